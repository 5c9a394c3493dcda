"""UCB1 and the paper's three heuristics (Section VI, Figure 9)."""

import math

import numpy as np
from numpy.typing import NDArray

from .._base import parsing
from .._base.arrays import Servers
from .._engine.policy import Choice, Policy
from .._engine.state import State
from .._primitives.draws import server_by_mean, uniform_server
from .._primitives.indexes import largest_bound, largest_mean, least_sampled
from .._primitives.periods import by_period, if_needed


def _ucb1(state: State) -> Servers:
    return largest_bound(state, 2 * math.log(state.t + 1))


class UCB1(Policy):
    """The largest upper confidence bound, blind to the queue.

    The bound is μ̂_i + √(2 ln(t+1) / n_i), from Auer, Cesa-Bianchi and Fischer (2002).
    """

    def choose(self, state: State) -> Servers:
        return _ucb1(state)


class _Heuristic(Policy):
    """Figure 9: explore while empty, exploit while busy, and use UCB1 after the time-out."""

    def _explore(self, state: State) -> Servers:
        raise NotImplementedError

    def choose(self, state: State) -> Servers:
        return by_period(
            state,
            empty=self._explore(state),
            busy=largest_mean(state),
            timed_out=if_needed(state, _ucb1),
        )

    def _actions(self, state: State, server: Choice) -> NDArray[np.str_]:
        opening = state.t < state.servers
        exploring = state.empty | opening
        return np.select([exploring, state.timed_out], ["explore", "fallback"], "exploit")


class UCBLE(_Heuristic):
    """The paper's heuristic that samples the least explored server while empty."""

    def _explore(self, state: State) -> Servers:
        return least_sampled(state)


class UCBUE(_Heuristic):
    """The paper's heuristic that samples a uniformly drawn server while empty."""

    def _explore(self, state: State) -> Servers:
        return uniform_server(state)


class UCBWE(_Heuristic):
    """The paper's heuristic that samples in proportion to mean + b while empty."""

    def __init__(self, b: float = 0.1) -> None:
        self.b = parsing.number("b", b)
        if not 1e-9 <= self.b <= 1e9:
            raise parsing.refuse("b", b, "Give a number from 1e-9 to 1e9; the paper has 0.1.")

    def _explore(self, state: State) -> Servers:
        return server_by_mean(state, self.b)
