"""`Scheduler`, which applies any policy to a queue in the user's own program."""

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

PICKLE_VERSION = 3  # earlier versions load through _former_names.py and State._audit


class Scheduler:
    """A policy that schedules a queue in your own program, one slot at a time.

    Your program keeps the queue and the servers. In each slot, call `choose` with the backlog to
    get a server, and then call `report` with that server's outcome.

    Parameters
    ----------
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    servers
        The number of servers N, from 2 to 1,000.
    seed
        The seed of the policy's random choices.

    Warns
    -----
    AssumptionWarning
        If an empty slot gives no sample although the policy relies on such samples. See the Notes.

    See Also
    --------
    simulate : Run a policy on a simulated queue.
    trace : Record one simulated run slot by slot.

    Notes
    -----
    Given the backlogs and outcomes of a `trace` with the same seed, and None for each outcome
    that was not observed, a scheduler makes the same choices as that trace.

    The backlog may change by any amount between slots. The policy's ``state.arrivals`` is inferred
    from these changes, so a dropped packet can hide an arrival. The policy's ``observe`` for a
    slot is called by the next `choose`, which supplies the new backlog.

    π1, π2 and π3 find their leader from the samples of empty slots, so they warn once if an empty
    slot gives none. ``"q-imed"`` needs one kind of feedback throughout. If empty slots will give
    no samples later, report None for them from the start. It warns once if an empty slot gives no
    sample after an earlier one did.

    Unlike `simulate`, a scheduler does not warn of draws from ``np.random``, because your program
    may use that generator for other purposes.

    A scheduler lasts for 10⁹ slots. It can be pickled at any point, and the copy continues exactly
    as the original would. The code of a policy from ``"FILE.py:NAME"`` or from a notebook is
    stored in the pickle, which then loads only under the same version of Python. Load only
    pickles that you trust.

    Examples
    --------
    Here a packet arrives in every second slot, and only server 1 works.

    >>> import queue_regret as qr
    >>> scheduler = qr.Scheduler("ucb1", servers=2)
    >>> backlog, chosen = 0, []
    >>> for t in range(8):
    ...     server = scheduler.choose(backlog)
    ...     offered = server == 1
    ...     scheduler.report(offered)
    ...     backlog = max(backlog - offered, 0) + t % 2
    ...     chosen.append(server)
    >>> chosen
    [0, 1, 1, 1, 1, 1, 0, 1]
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
        """Return the server to use in this slot.

        Parameters
        ----------
        backlog
            The number of packets Q(t) that are waiting at the start of the slot. Any integer from 0
            up is accepted. The policy sees at most 2³¹ - 1.

        Returns
        -------
        int
            A server from 0 to N - 1, or `IDLE` if the policy chooses none.

        Raises
        ------
        InputError
            If the backlog is invalid, or `report` was not called for the previous slot.
        PolicyError
            If the policy raises an exception or returns an invalid server.
        """
        if self._chosen is not None and self._offered is None:
            raise InputError(
                "choose was called twice in a row. Call report(offered) between the two, "
                "and report(False) after IDLE."
            )
        waiting = min(_packets(backlog), LARGEST_COUNT)
        controller, history = self._controller, self._controller.history
        if history.t >= parsing.MAX_HORIZON:
            raise InputError(f"A scheduler lasts {parsing.MAX_HORIZON:,} slots. Make a new one.")
        # Record the previous slot only now, because the policy observes it with the new backlog.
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
        """Report the outcome of the server that `choose` returned for this slot.

        Call it once in every slot, also after `IDLE`.

        Parameters
        ----------
        offered
            True if the server offered service, False if it did not, or None if nothing was
            observed. An empty slot can have an outcome too. After `IDLE`, give False.

        Raises
        ------
        InputError
            If `offered` is invalid, or `choose` has not been called since the last report.
        """
        if self._chosen is None or self._offered is not None:
            raise InputError("report must follow a call to choose. Call choose(backlog) first.")
        if offered is not None and (np.ndim(offered) or not _is_true_or_false(offered)):
            raise parsing.refuse("offered", offered, "Give True, False, or None for no outcome.")
        if offered and self._chosen == IDLE:
            raise parsing.refuse("offered", offered, "No server was chosen, so give False.")
        self._offered, self._observed = bool(offered), offered is not None
        if offered is None and self._chosen != IDLE:
            self._warn_of_a_missing_sample()

    def _warn_of_a_missing_sample(self) -> None:
        """Warn if this empty slot gave no sample and the policy relies on one, once per cause."""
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
                "q-imed got a sample in an earlier empty slot and expects more, but this empty "
                "slot gave none. If no more come, it can stay on a suboptimal server forever. In "
                "that case, report None in all empty slots from the start.",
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
    except TypeError:  # pandas.NA has no truth value
        return False


def _packets(backlog: Any) -> int:
    """Return the backlog as an int, or raise `InputError` unless it is a non-negative integer."""
    if type(backlog) is int and backlog >= 0:
        return backlog
    is_number = isinstance(backlog, Real) and not isinstance(backlog, bool)
    if not (is_number and backlog >= 0 and backlog % 1 == 0):
        raise parsing.refuse("backlog", backlog, "Give the number of waiting packets, from 0 up.")
    return int(backlog)
