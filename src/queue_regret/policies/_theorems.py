"""π1, π2 and π3: the policies that prove Theorems 2, 3 and 4 (Section IV)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import assumptions, parsing
from .._base.arrays import Bools, Counts, Servers
from .._base.problem import Problem
from .._engine.policy import Choice, Policy
from .._engine.state import IDLE, State
from .._primitives.periods import as_time_out, by_period
from .._primitives.probing import Mixture, Prober
from ._learner import Learner, Schedule


class _OneSamplePerPeriod(Policy):
    """Learn from one uniform sample in each empty period, and serve with the leader."""

    samples_each_server_first = False

    def start(self, state: State) -> None:
        self._means = Prober(state)

    def choose(self, state: State) -> Servers:
        time_out = as_time_out(state, self.time_out(state))
        return by_period(
            state,
            empty=self._means.probe(state),
            busy=self._means.leader,
            timed_out=self._fallback(state, time_out),
            time_out=time_out,
        )

    def _learn(self, offered: Bools) -> None:
        self._means.record(offered)

    def time_out(self, state: State) -> Choice | int:
        """How many slots the leader is given: p in busy period p. Override it to experiment."""
        return state._period if type(self).time_out is _USUAL_TIME_OUT else state.period

    def _fallback(self, state: State, time_out: Counts) -> Servers:
        raise NotImplementedError

    def _actions(self, state: State, server: Choice) -> NDArray[np.str_]:
        kinds = [server == IDLE, state.empty, state.age >= self.time_out(state)]
        return np.select(kinds, ["idle", "explore", "fallback"], "exploit")


_USUAL_TIME_OUT = _OneSamplePerPeriod.time_out  # only an override needs a protective copy


class Pi1(_OneSamplePerPeriod):
    """Theorem 2's policy: one sample per empty period, then the leader until empty.

    Figure 2 of the paper.
    """

    def _fallback(self, state: State, time_out: Counts) -> Servers:
        return self._means.leader

    def _actions(self, state: State, server: Choice) -> NDArray[np.str_]:
        return np.where(state.empty, super()._actions(state, server), "exploit")

    @classmethod
    def _breach(cls, problem: Problem, parameters: dict[str, Any]) -> str | None:
        return assumptions.breach_of_assumption_1(problem)


class Pi2(_OneSamplePerPeriod):
    """Theorem 3's policy: as pi1, but a draw from alpha in each slot after the time-out.

    Figure 5 of the paper. Unless it is given, α is uniform.
    """

    def __init__(self, alpha: Iterable[float] | str | None = None) -> None:
        self.alpha = None if alpha is None else parsing.mixture(alpha)

    def start(self, state: State) -> None:
        super().start(state)
        self._mixture = Mixture(state, self.alpha or (1.0,) * state.servers)

    def _fallback(self, state: State, time_out: Counts) -> Servers:
        return self._mixture.draw(self._means.spare_bits)

    @classmethod
    def _breach(cls, problem: Problem, parameters: dict[str, Any]) -> str | None:
        alpha = assumptions.mixture_for(problem, parameters.get("alpha"))
        return assumptions.breach_of_assumption_2(problem, alpha)


class Pi3(_OneSamplePerPeriod):
    """Theorem 4's policy: as pi1, but a fresh learner takes over after the time-out.

    Figures 7 and 8 of the paper. The learner explores in its slots n = ⌊j^schedule⌋ for
    j = 0, 1, 2, ..., or in the slots n = schedule(j) if that is a function.
    """

    def __init__(self, schedule: Schedule = 2.0) -> None:
        self.schedule = schedule if callable(schedule) else parsing.number("schedule", schedule)
        if not callable(self.schedule) and not 1 < self.schedule <= 30:
            mend = "Give a power above 1 and at most 30; 2 explores at n = 0, 1, 4, 9, ..."
            raise parsing.refuse("schedule", schedule, mend)

    def start(self, state: State) -> None:
        super().start(state)
        self._learner = Learner(state, self.schedule)
        self._offered = np.zeros(state.runs, np.bool_)

    def _fallback(self, state: State, time_out: Counts) -> Servers:
        return self._learner.choose(state, time_out, self._offered)

    def _learn(self, offered: Bools) -> None:
        super()._learn(offered)
        self._offered = offered

    @classmethod
    def _breach(cls, problem: Problem, parameters: dict[str, Any]) -> str | None:
        return assumptions.breach_of_assumption_3(problem)
