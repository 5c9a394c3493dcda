"""π1, π2 and π3: the policies that prove Theorems 2, 3 and 4 (Section IV)."""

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
    samples_each_server_first = False

    def start(self, state: State) -> None:
        self._probes = Probes(state)

    def time_out(self, state: State) -> Choice | int:
        """How many slots π2 and π3 give the leader: p in period p. Override it to experiment."""
        return state.period

    def _overrides_the_time_out(self) -> bool:
        return getattr(self.time_out, "__func__", None) is not _OneSamplePerPeriod.time_out


@built_in("pi1")
class Pi1(_OneSamplePerPeriod):
    """Theorem 2's policy: one sample per empty period, then the leader until empty.

    Figure 2 of the paper.
    """

    def start(self, state: State) -> None:
        super().start(state)
        if self._overrides_the_time_out() and type(self).choose is Pi1.choose:
            warn("Pi1 never times out. For a time_out, subclass Pi2 or Pi3.")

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
    """Theorem 3's policy: as pi1, but a draw from alpha in each slot after the time-out.

    Figure 5 of the paper. Unless it is given, α is uniform.
    """

    def __init__(self, alpha: Iterable[float] | str | None = None) -> None:
        self.alpha = None if alpha is None else parsing.mixture(alpha)

    def start(self, state: State) -> None:
        super().start(state)
        if self.alpha is not None:  # else a wrong length would show only at the first time-out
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
    """Theorem 4's policy: as pi1, but a fresh learner takes over after the time-out.

    Figures 7 and 8 of the paper. The learner explores in its slots n = ⌊j^schedule⌋ for
    j = 0, 1, 2, ..., or in the slots n = schedule(j) if that is a function.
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
