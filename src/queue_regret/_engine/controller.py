"""Calls a policy's hooks in turn, for a simulated queue or a real one.

What runs in every slot is written flat: a Python call costs as much as fifty runs do.
"""

from typing import Any, NoReturn

import numpy as np

from .._system.arrays import INT32, Servers
from .._user_code.copying import copy_for_a_block
from . import faults
from .history import LAST_OFFERED, LAST_SERVER, History
from .nesting import unannounced
from .policy import Policy, observes
from .state import State, frozen
from .streams import RandomStreams
from .watch import Watch


class Controller:
    """In each slot: `choose`, record the slot in `history`, and `observe`."""

    def __init__(
        self, policy: Policy, servers: int, randomness: RandomStreams, watch: Watch, queues: int = 1
    ) -> None:
        self.history, self.policy = History(servers, randomness, queues), policy
        rng = watch.generator(
            randomness.of_the_policy(), self.history, servers, randomness.runs, queues
        )
        try:
            own = self.policy = copy_for_a_block(policy)
            nesting = watch.nesting(own)
            self.state = State(self.history, rng, nesting)
            nesting.start(own, self.history.followers, lambda: own.start(self.state))
        except (Exception, SystemExit) as error:
            self._blame(error)
        self._choose, self._observes = unannounced(own.choose), observes(own)
        self._opening_slots = servers if nesting.member(own).opens else 0

    def choose(self) -> Servers:
        """u(t) for each run. If one is no known server, the caller must `refuse` it."""
        history, shape = self.history, self.history.shape
        try:
            if history.t < self._opening_slots:
                server = self._opening()
            else:
                server = self._choose(self.state)
            if not (type(server) is np.ndarray and server.dtype == INT32 and server.shape == shape):
                server = faults.as_servers(server, shape, "returned")
            if history.followers_behind:  # memories that the policy has not used in this slot
                history.update_memories()
        except (Exception, SystemExit) as error:
            self._blame(error)
        return server

    def _opening(self) -> Servers:
        """Queue u asks for server (t + u) mod N, so a single queue for server t."""
        history = self.history
        wishes = (history.t + np.arange(history.queues)) % history.servers
        return wishes.astype(INT32).repeat(history.runs // history.queues)

    def observe(self, any_timed_out: bool) -> None:
        """Move on to the next slot, and tell the policy of the last."""
        history = self.history
        history.t += 1
        history.any_timed_out, history.followers_behind = any_timed_out, len(history.followers)
        if history.t == history.servers:
            history.queue_after_opening = history.queue.copy()
        if history.splits:  # which only a trace keeps
            history.splits = []
        if self._observes:
            server = frozen(history.row(LAST_SERVER).astype(np.int64))
            offered = frozen(history.row(LAST_OFFERED) != 0)
            self.state._nesting.observation = server, offered
            try:
                self.policy.observe(self.state, server, offered)
            except (Exception, SystemExit) as error:
                self._blame(error, before_any_choice=history.t <= self._opening_slots)
        self.state._nesting.hear_of_a_new_slot(history.t)

    def play(self, stop: int, world: tuple[Any, ...]) -> None:
        """Let a compiled policy play one or more of the slots before `stop`."""
        try:
            self.policy._play(self.state, stop, world)  # type: ignore[attr-defined]
        except Exception as error:
            self._blame(error)

    @property
    def opens(self) -> bool:
        return self._opening_slots > 0

    @property
    def in_opening(self) -> bool:
        return self.history.t < self._opening_slots

    def refuse(self, server: Servers) -> NoReturn:
        self._blame(faults.unknown_server(server, self.history.servers))

    def _blame(self, error: BaseException, before_any_choice: bool = False) -> NoReturn:
        faults.blame(self.policy, self.history.t, error, before_any_choice)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_choose": None}  # else the method's code would be stored

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved, _choose=unannounced(saved["policy"].choose))
