"""Calls a policy's hooks in turn, for a simulated queue or a real one.

What runs in every slot is written flat: a Python call costs as much as fifty runs do.
"""

from typing import Any, NoReturn

import numpy as np

from .._errors import InputError
from .._system.arrays import INT32, Servers
from .._user_code.copying import copy_for_a_block
from . import faults, streams
from .history import LAST_OFFERED, LAST_SERVER, History
from .hooks import Audit, unaudited
from .policy import Policy
from .randomness import Draws, WatchedGenerator
from .state import State, frozen


class Controller:
    """In each slot: `choose`, record the slot in `history`, and `observe`."""

    def __init__(
        self,
        policy: Policy,
        servers: int,
        runs: int,
        seed: int,
        block: int = 0,
        watched: bool = False,
    ) -> None:
        self.history, self.policy = History(servers, runs, seed, block), policy
        bits = np.random.PCG64(streams.seed_sequence(seed, block, streams.POLICY_NUMPY))
        rng = np.random.Generator(bits)
        if watched:
            self.draws = Draws(self.history, runs, servers)
            rng = WatchedGenerator(bits, self.draws)
        try:
            own = self.policy = copy_for_a_block(policy)
            self._observes = getattr(own.observe, "__func__", None) is not Policy.observe
            self._audit = Audit(own, self._observes)
            self.state = State(self.history, rng, self._audit)
            self._audit.start(own, self.history.followers, lambda: own.start(self.state))
        except (Exception, SystemExit) as error:
            self._blame(error)
        self._choose = unaudited(own.choose)
        self._opening_slots = servers if self._audit.calls_to(own).opens else 0

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_choose": None}  # else the method's code would be stored

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved, _choose=unaudited(saved["policy"].choose))

    def _blame(self, error: BaseException) -> NoReturn:
        if isinstance(error, InputError):
            raise error
        if isinstance(error, faults.BadChoice):
            raise faults.fault(self.policy, self.history.t, str(error)) from None
        raise faults.crash(error, self.policy, self.history.t) from error

    @property
    def opens(self) -> bool:
        return self._opening_slots > 0

    @property
    def in_opening(self) -> bool:
        return self.history.t < self._opening_slots

    def choose(self) -> Servers:
        """u(t) for each run. If one is no known server, the caller must `refuse` it."""
        history, shape = self.history, self.history.shape
        try:
            server: Any  # whatever a policy returns
            if history.t < self._opening_slots:
                server = np.full(shape, history.t, INT32)
            else:
                server = self._choose(self.state)
            if not (type(server) is np.ndarray and server.dtype is INT32 and server.shape == shape):
                server = faults.as_servers(server, shape, "returned")
            if history.followers_behind:
                history.update_followers()
        except (Exception, SystemExit) as error:
            self._blame(error)
        checked: Servers = server
        return checked

    def refuse(self, server: Servers) -> NoReturn:
        self._blame(faults.unknown_server(server, self.history.servers))

    def observe(self, any_timed_out: bool) -> None:
        """Move on to the next slot, and tell the policy of the last."""
        history = self.history
        history.t += 1
        history.any_timed_out, history.followers_behind = any_timed_out, len(history.followers)
        if history.t == history.servers:
            history.queue_after_opening = history.queue.copy()
        if history.splits:
            history.splits = []
        if self._observes:
            server = frozen(history.row(LAST_SERVER).astype(np.int64))
            try:
                self.policy.observe(self.state, server, frozen(history.row(LAST_OFFERED) != 0))
            except (Exception, SystemExit) as error:
                self._blame(error)
        if self._audit.unobserved:
            self._audit.require_observations(history.t)

    def play(self, stop: int, world: tuple[Any, ...]) -> None:
        """Let a compiled policy play one or more of the slots before `stop`."""
        try:
            self.policy._play(self.state, stop, world)  # type: ignore[attr-defined]
        except Exception as error:
            self._blame(error)

    def finish(self) -> None:
        self._audit.require_observations(self.history.t, finished=True)
        self._audit.note_missing_observations(self.history.t)
