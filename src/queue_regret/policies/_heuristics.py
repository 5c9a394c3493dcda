"""UCB1 and the paper's three heuristics (Section VI, Figure 9)."""

from functools import partial

from .. import Policy, State
from .._base import parsing
from .._base.arrays import Servers
from ..rules import by_period, leader, least_sampled, server_by_mean, ucb1, uniform_server
from ._registry import built_in


@built_in("ucb1")
class UCB1(Policy):
    """The largest upper confidence bound, blind to the queue.

    The bound is μ̂_i + √(2 ln(t+1) / n_i), from Auer, Cesa-Bianchi and Fischer (2002).
    """

    def choose(self, state: State) -> Servers:
        return ucb1(state)


@built_in("ucb-le")
class UCBLE(Policy):
    """The paper's heuristic that samples the least explored server while empty."""

    def choose(self, state: State) -> Servers:
        return by_period(state, empty=least_sampled, busy=leader, timed_out=ucb1)


@built_in("ucb-ue")
class UCBUE(Policy):
    """The paper's heuristic that samples a uniformly drawn server while empty."""

    def choose(self, state: State) -> Servers:
        return by_period(state, empty=uniform_server, busy=leader, timed_out=ucb1)


@built_in("ucb-we")
class UCBWE(Policy):
    """The paper's heuristic that samples in proportion to mean + b while empty."""

    def __init__(self, b: float = 0.1) -> None:
        self.b = parsing.number("b", b)
        if not 1e-9 <= self.b <= 1e9:
            raise parsing.refuse("b", b, "Give a number from 1e-9 to 1e9; the paper has 0.1.")

    def choose(self, state: State) -> Servers:
        weighted = partial(server_by_mean, bonus=self.b)
        return by_period(state, empty=weighted, busy=leader, timed_out=ucb1)
