"""UCB1 and the paper's three heuristics (Section VI, Figure 9)."""

from collections.abc import Callable
from functools import partial

from .. import Policy, State
from .._settings import parsing
from .._system.arrays import Servers
from ..rules import (
    by_period,
    kl_ucb,
    leader,
    least_sampled,
    server_by_mean,
    thompson,
    ucb1,
    uniform_server,
)
from ._registry import built_in

Fallback = str | Callable[[State], Servers]

_FALLBACKS = {"ucb1": ucb1, "thompson": thompson, "kl-ucb": kl_ucb}


@built_in("ucb1")
class UCB1(Policy):
    """The largest upper confidence bound, blind to the queue.

    The bound is μ̂_i + √(2 ln(t+1) / n_i), from Auer, Cesa-Bianchi and Fischer (2002).
    """

    def choose(self, state: State) -> Servers:
        return ucb1(state)


class _Heuristic(Policy):
    """After the time-out the paper uses UCB1. `fallback` may name another, or be any rule."""

    fallback: Fallback = "ucb1"

    def __init__(self, fallback: Fallback = "ucb1") -> None:
        known = fallback if callable(fallback) else parsing.spelt_as(str(fallback), _FALLBACKS)
        if known is None:
            raise parsing.refuse(
                "fallback", fallback, parsing.suggestion(str(fallback), _FALLBACKS)
            )
        if known != "ucb1":  # so that the paper's policies keep the parameters that they had
            self.fallback = known

    def _fall_back(self, state: State) -> Servers:
        return (self.fallback if callable(self.fallback) else _FALLBACKS[self.fallback])(state)


@built_in("ucb-le")
class UCBLE(_Heuristic):
    """The paper's heuristic that samples the least explored server while empty."""

    def choose(self, state: State) -> Servers:
        return by_period(state, empty=least_sampled, busy=leader, timed_out=self._fall_back)


@built_in("ucb-ue")
class UCBUE(_Heuristic):
    """The paper's heuristic that samples a uniformly drawn server while empty."""

    def choose(self, state: State) -> Servers:
        return by_period(state, empty=uniform_server, busy=leader, timed_out=self._fall_back)


@built_in("ucb-we")
class UCBWE(_Heuristic):
    """The paper's heuristic that samples in proportion to mean + b while empty."""

    def __init__(self, b: float = 0.1, fallback: Fallback = "ucb1") -> None:
        super().__init__(fallback)
        self.b = parsing.number("b", b)
        if not 1e-9 <= self.b <= 1e9:
            raise parsing.refuse("b", b, "Give a number from 1e-9 to 1e9; the paper has 0.1.")

    def choose(self, state: State) -> Servers:
        weighted = partial(server_by_mean, bonus=self.b)
        return by_period(state, empty=weighted, busy=leader, timed_out=self._fall_back)
