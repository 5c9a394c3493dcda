"""Any policy, in charge of a queue that lives in the user's own program."""

from numbers import Real
from typing import Any

import numpy as np

from .._engine.controller import Controller
from .._engine.history import BACKLOG, IDLE
from .._engine.policy import held_by
from .._engine.reports import LARGEST_COUNT, record_slot
from .._engine.streams import RandomStreams
from .._errors import AssumptionWarning, InputError, warn
from .._guards.feedback import warn_of_needing_empty_slots
from .._guards.running import WatchOnHooks
from .._settings import parsing
from .._system.pythons import warn_once_if_untested
from .._user_code import pickling
from ..policies._q_imed import QIMED
from ..policies._registry import PolicyLike, label_of, make

PICKLE_VERSION = 3  # earlier ones open through _former_names.py and State._audit


class Scheduler:
    """In each slot, call `choose` with the backlog, and then `report` with the outcome.

    Given the backlogs and outcomes of a `trace` with the same seed, and None for each outcome
    that was not observed, it makes that trace's choices. It can be pickled at any point, and goes
    on as if it had not been. It does not warn of draws from `np.random`, which the program around
    it may use for itself.
    """

    _observed = True
    _missed_an_empty_slot = _warned_of_mixed_feedback = False

    def __init__(self, policy: PolicyLike, servers: int, *, seed: int = 1) -> None:
        warn_once_if_untested()
        made, count = make(policy), parsing.whole("servers", servers, 2, parsing.MAX_SERVERS)
        self._label = label_of(made)
        randomness = RandomStreams([parsing.seed(seed)], block=0, runs=1)
        self._controller = Controller(made, count, randomness, WatchOnHooks())
        self._chosen: int | None = None
        self._offered: bool | None = None

    def choose(self, backlog: int) -> int:
        """The server for this slot, or `IDLE`, given the number of packets that are waiting."""
        if self._chosen is not None and self._offered is None:
            raise InputError(
                "choose was called twice in a row. Call report(offered) between the two, "
                "and report(False) after IDLE."
            )
        waiting = min(_packets(backlog), LARGEST_COUNT)
        controller, history = self._controller, self._controller.history
        if history.t >= parsing.MAX_HORIZON:
            raise InputError(f"A scheduler lasts {parsing.MAX_HORIZON:,} slots. Make a new one.")
        # The last slot is entered only now, since a policy learns of it with the new backlog.
        last, offered = self._chosen, self._offered
        self._chosen = self._offered = None
        if last is None:
            history.queue[BACKLOG, 0] = waiting
        else:
            history.withholds = not self._observed
            played = last if self._observed else IDLE
            late = record_slot(played, int(bool(offered)), waiting, history.queue, history.counts)
            controller.observe(late)
        servers = controller.choose()
        server = int(servers[0])
        if not (0 <= server < history.servers or server == IDLE):
            controller.refuse(servers)
        self._chosen = server
        return server

    def report(self, offered: bool | None) -> None:
        """Whether the chosen server offered service, or None if nothing was observed."""
        if self._chosen is None or self._offered is not None:
            raise InputError("report has no choice to report on. Call choose(backlog) first.")
        if offered is not None and (np.ndim(offered) or not _is_true_or_false(offered)):
            raise parsing.refuse("offered", offered, "Give True, False, or None for no outcome.")
        if offered and self._chosen == IDLE:
            raise parsing.refuse("offered", offered, "No server was chosen, so give False.")
        self._offered, self._observed = bool(offered), offered is not None
        if offered is None and self._chosen != IDLE:
            self._warn_of_a_missing_sample()

    def _warn_of_a_missing_sample(self) -> None:
        """Give each warning about an empty slot without a sample at most once."""
        state = self._controller.state
        if not state.empty[0]:
            return
        if not self._missed_an_empty_slot:
            self._missed_an_empty_slot = True
            warn_of_needing_empty_slots(self._controller)
        if self._warned_of_mixed_feedback or state.samples.sum() <= state.busy_slots[0]:
            return
        self._warned_of_mixed_feedback = True
        if any(isinstance(each, QIMED) for each in held_by(self._controller.policy)):
            warn(
                "q-imed had a sample in an empty slot, and so waits for more, but this empty slot "
                "gave none. If no more come, it can stay on a worse server for good. In that case "
                "report None in all empty slots.",
                AssumptionWarning,
            )

    def __repr__(self) -> str:
        history = self._controller.history
        slots = history.t + (self._offered is not None)
        return f"<Scheduler: {self._label} on {history.servers} servers, after {slots:,} slots>"

    def __getstate__(self) -> tuple[int, bytes]:
        return PICKLE_VERSION, pickling.dumps(vars(self))

    def __setstate__(self, saved: tuple[int, bytes]) -> None:
        if saved[0] > PICKLE_VERSION:
            raise InputError("This scheduler is from a later release. Upgrade queue-regret.")
        vars(self).update(pickling.loads(saved[1]))


def _is_true_or_false(value: object) -> bool:
    try:
        return value in (0, 1)
    except TypeError:  # pandas' missing value is neither
        return False


def _packets(backlog: Any) -> int:
    if type(backlog) is int and backlog >= 0:
        return backlog
    is_number = isinstance(backlog, Real) and not isinstance(backlog, bool)
    if not (is_number and backlog >= 0 and backlog % 1 == 0):
        raise parsing.refuse("backlog", backlog, "Give the number of waiting packets, from 0 up.")
    return int(backlog)
