"""π1, π2 and π3: the policies in the proofs of Theorems 2, 3 and 4 (Section IV)."""

from collections.abc import Iterable

from .. import Policy, State
from .._engine.policy import Choice
from .._errors import warn
from .._settings import parsing
from .._system.arrays import Servers
from ..rules import Learner, Probes, by_period
from ..rules._arguments import returns_the_period
from ..rules._learner import Schedule, checked_schedule
from ._registry import built_in


class _OneSamplePerPeriod(Policy):
    """The base class of π1, π2 and π3, which probe one server in each empty period."""

    samples_each_server_first = False

    def start(self, state: State) -> None:
        self._probes = Probes(state)

    def time_out(self, state: State) -> Choice | int:
        """Return the number of slots for which the leader is used in the current busy period.

        It is p in busy period p, as in the paper. Override it in a subclass of `Pi2` or `Pi3` to
        try another time-out. `Pi1` never times out, and ignores this method.

        Parameters
        ----------
        state
            The `State` of the current slot.

        Returns
        -------
        numpy.ndarray or int
            The number of slots for each run, with shape (runs,), or one number for all runs.
        """
        return state.period

    def _overrides_the_time_out(self) -> bool:
        return getattr(self.time_out, "__func__", None) is not _OneSamplePerPeriod.time_out


@built_in("pi1")
class Pi1(_OneSamplePerPeriod):
    """Theorem 2's policy: probe once per empty period, and use the leader while busy.

    Its name is ``"pi1"``. It is π1 of the paper (Section IV-A, Figure 2). By Theorem 2, its queue
    length regret is O(1) under Assumption 1, which says that μ_i > λ for every server i. It has no
    opening round, and chooses as follows.

    - In the first slot of each empty period, *probe*: sample a uniformly drawn server. Idle in the
      other slots of that period. Let μ̂_i be the mean of the probes of server i, initially 0.
    - Throughout each busy period, choose the leader, the server with the largest μ̂_i.

    For the same policy in plain Python, see ``pi1`` in ``notebooks/reference.py``.

    See Also
    --------
    queue_regret.theory.pi1_regret_limit : The exact limit of its regret.

    Notes
    -----
    A simulation gives an `AssumptionWarning` if the problem breaks Assumption 1. It also gives one
    with ``feedback="busy"``, because the probes then observe nothing.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> print(qr.simulate(problem, "pi1", horizon=100, runs=1000).at())
    20.9 ± 1.1
    """

    def start(self, state: State) -> None:
        super().start(state)
        if self._overrides_the_time_out() and type(self).choose is Pi1.choose:
            warn("Pi1 never times out, so it ignores time_out. Subclass Pi2 or Pi3 instead.")

    def choose(self, state: State) -> Servers:
        return by_period(state, empty=self._probes.probe, busy=self._probes.leader)


class _WithTimeOut(_OneSamplePerPeriod):
    """The base class of π2 and π3, which pass `_time_out` to their rules."""

    def start(self, state: State) -> None:
        super().start(state)
        is_default = not self._overrides_the_time_out() and returns_the_period(self.time_out)
        # The rules take None for the paper's time-out p, and then need no copy of it per slot.
        self._time_out = None if is_default else self.time_out


@built_in("pi2")
class Pi2(_WithTimeOut):
    """Theorem 3's policy: follow the leader, and after a time-out draw servers from alpha.

    Its name is ``"pi2"``. It is π2 of the paper (Section IV-B, Figure 5). By Theorem 3, its queue
    length regret is O(1) under Assumption 2, which says that Σ α_i μ_i > λ. It has no opening
    round, and chooses as follows.

    - In the first slot of each empty period, *probe*: sample a uniformly drawn server. Idle in the
      other slots of that period. Let μ̂_i be the mean of the probes of server i, initially 0.
    - In the first p slots of busy period p, choose the leader, the server with the largest μ̂_i.
    - After this time-out, and until the queue empties, choose server i with probability α_i in each
      slot.

    For the same policy in plain Python, see ``pi2`` in ``notebooks/reference.py``.

    Parameters
    ----------
    alpha
        The probabilities α_i, one for each server, as a sequence or as text such as ``"0.3,0.7"``.
        They must sum to 1. ``None`` means the uniform distribution.

    See Also
    --------
    queue_regret.theory.pi2_regret_limit : The exact limit of its regret.

    Notes
    -----
    A simulation gives an `AssumptionWarning` if the problem breaks Assumption 2. It also gives one
    with ``feedback="busy"``, because the probes then observe nothing.

    A subclass may override `time_out` to give the leader another number of slots.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> print(qr.simulate(problem, "pi2(alpha=[0.3, 0.7])", horizon=100, runs=1000).at())
    46.0 ± 1.9
    """

    def __init__(self, alpha: Iterable[float] | str | None = None) -> None:
        self.alpha = None if alpha is None else parsing.mixture(alpha)

    def start(self, state: State) -> None:
        super().start(state)
        if self.alpha is not None:  # check the length here, rather than at the first time-out
            parsing.mixture(self.alpha, state.servers)

    def choose(self, state: State) -> Servers:
        return by_period(
            state,
            empty=self._probes.probe,
            busy=self._probes.leader,
            timed_out=lambda state: self._probes.draw(state, self.alpha),
            time_out=self._time_out,
        )


@built_in("pi3")
class Pi3(_WithTimeOut):
    """Theorem 4's policy: follow the leader, and after a time-out learn the rates afresh.

    Its name is ``"pi3"``. It is π3 of the paper (Section IV-C, Figures 7 and 8). By Theorem 4, its
    queue length regret is O(1) under Assumption 3, which says that μ* > λ. It has no opening round,
    and chooses as follows.

    - In the first slot of each empty period, *probe*: sample a uniformly drawn server. Idle in the
      other slots of that period. Let μ̂_i be the mean of the probes of server i, initially 0.
    - In the first p slots of busy period p, choose the leader, the server with the largest μ̂_i.
    - After this time-out, and until the queue empties, follow a new learner.

    The learner counts its slots n from 0, and has its own sample means, which start at 0. In an
    exploration slot it samples a uniformly drawn server, and updates that server's mean. In every
    other slot it chooses the server with the largest of these means, and updates nothing.

    For the same policy in plain Python, see ``pi3`` in ``notebooks/reference.py``.

    Parameters
    ----------
    schedule
        The learner's exploration slots. A number above 1 and at most 30 gives the slots
        n = ⌊j^schedule⌋ for j = 0, 1, 2, ... The default gives 0, 1, 4, 9, ..., the paper's own
        example. In Python it may also be a function from j to n, whose values are strictly
        increasing whole numbers from 0 up. Theorem 4 needs the number of explorations in the first
        n slots to be r n^ε, up to an additive constant, for some r > 0 and 0 < ε < 1. Every allowed
        number meets this condition. A function is not checked, and may give unbounded regret.

    See Also
    --------
    queue_regret.estimate_pi3_limit : An estimate of the limit of its regret.

    Notes
    -----
    A simulation gives an `AssumptionWarning` if the problem breaks Assumption 3. It also gives one
    with ``feedback="busy"``, because the probes then observe nothing.

    A subclass may override `time_out` to give the leader another number of slots.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> print(qr.simulate(problem, "pi3", horizon=100, runs=1000).at())
    115.1 ± 5.5
    """

    def __init__(self, schedule: Schedule = 2.0) -> None:
        self.schedule = checked_schedule(schedule)

    def start(self, state: State) -> None:
        super().start(state)
        self._learner = Learner(state, self.schedule, self._time_out)

    def choose(self, state: State) -> Servers:
        return by_period(
            state,
            empty=self._probes.probe,
            busy=self._probes.leader,
            timed_out=self._learner.choose,
            time_out=self._time_out,
        )
