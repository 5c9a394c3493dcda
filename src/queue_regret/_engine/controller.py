"""Calls a policy's hooks in order, for a simulated queue or a real one.

The code that runs in every slot avoids helper functions, since one Python call takes as long as
simulating a slot of fifty runs.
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
    """Holds a copy of a policy with its `History` and `State`, and calls the policy's hooks.

    In each slot, the owner calls `choose`, records the slot's outcome in `history`, and then calls
    `observe`.
    """

    _name = ""  # for error messages. Pickles leave it out, so that their format stays the same.

    def __init__(
        self, policy: Policy, servers: int, randomness: RandomStreams, watch: Watch, queues: int = 1
    ) -> None:
        self.history, self.policy = History(servers, randomness, queues), policy
        self._name = faults.name_of(policy)  # before the policy can change its own parameters
        rng = watch.generator(
            randomness.policy_bit_generator(), self.history, servers, randomness.runs, queues
        )
        try:
            own = self.policy = copy_for_a_block(policy)
            nesting = watch.nesting(own)
            self.state = State(self.history, rng, nesting)
            nesting.start(own, self.history.followers, lambda: own.start(self.state))
        except (Exception, SystemExit) as error:
            self._raise_policy_error(error)
        self._choose, self._observes = unannounced(own.choose), observes(own)
        self._opening_slots = servers if nesting.member(own).opens else 0

    def choose(self) -> Servers:
        """Return the policy's server u(t) for each run, and update any memory that is behind.

        The range of the servers is not checked here. If one is invalid, the caller must call
        `refuse`.
        """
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
            self._raise_policy_error(error)
        return server

    def _opening(self) -> Servers:
        """Return the servers of the opening round, in which queue u requests (t + u) mod N."""
        history = self.history
        requests = (history.t + np.arange(history.queues)) % history.servers
        return requests.astype(INT32).repeat(history.runs // history.queues)

    def observe(self, any_timed_out: bool) -> None:
        """Advance to the next slot, and pass the outcome of the finished one to the policy."""
        history = self.history
        history.t += 1
        history.any_timed_out, history.followers_behind = any_timed_out, len(history.followers)
        if history.t == history.servers:
            history.queue_after_opening = history.queue.copy()
        if history.splits:  # non-empty only while a measurement records `by_period`
            history.splits = []
        if self._observes:
            server = frozen(history.row(LAST_SERVER).astype(np.int64))
            offered = frozen(history.row(LAST_OFFERED) != 0)
            self.state._nesting.observation = server, offered
            try:
                self.policy.observe(self.state, server, offered)
            except (Exception, SystemExit) as error:
                self._raise_policy_error(error, before_any_choice=history.t <= self._opening_slots)
        self.state._nesting.hear_of_a_new_slot(history.t)

    def play(self, stop: int, world: tuple[Any, ...]) -> None:
        """Let a compiled policy play one or more of the slots before `stop`.

        `world` holds the arguments of `dynamics.advance` that describe the environment.
        """
        try:
            self.policy._play(self.state, stop, world)  # type: ignore[attr-defined]
        except Exception as error:
            self._raise_policy_error(error)

    @property
    def opens(self) -> bool:
        """Whether the policy has an opening round, in which each server is sampled once."""
        return self._opening_slots > 0

    @property
    def in_opening(self) -> bool:
        return self.history.t < self._opening_slots

    def refuse(self, server: Servers) -> NoReturn:
        """Raise a `PolicyError` that names the first invalid server in `server`."""
        self._raise_policy_error(faults.unknown_server(server, self.history.servers))

    def _raise_policy_error(
        self, error: BaseException, before_any_choice: bool = False
    ) -> NoReturn:
        name = self._name or type(self.policy).__name__
        faults.raise_policy_error(self.policy, name, self.history.t, error, before_any_choice)

    def __getstate__(self) -> dict[str, Any]:
        saved = {key: value for key, value in vars(self).items() if key != "_name"}
        return saved | {"_choose": None}  # keep the method's code out of the pickle

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved, _choose=unannounced(saved["policy"].choose))
