"""Baselines for channels that change. None of them looks at the queue."""

import numpy as np

from .. import Policy, State
from .._settings import parsing
from .._system.arrays import Servers
from ..rules import Discounted
from ..rules._discounted import checked_discount
from ._registry import built_in


@built_in("fixed")
class Fixed(Policy):
    """One server in every slot, with no opening round. Servers are numbered from 0."""

    samples_each_server_first = False

    def __init__(self, server: int = 0) -> None:
        self.server = parsing.whole("server", server, 0, parsing.MAX_SERVERS - 1)

    def start(self, state: State) -> None:
        parsing.whole("server", self.server, 0, state.servers - 1)

    def choose(self, state: State) -> Servers:
        return np.full(state.runs, self.server, np.int32)


class _Discounting(Policy):
    def __init__(self, discount: float = 0.999) -> None:
        self.discount = checked_discount(discount)

    def start(self, state: State) -> None:
        self._counts = Discounted(state, self.discount)


@built_in("d-thompson")
class DThompson(_Discounting):
    """Thompson sampling on counts that shrink by the discount in every slot.

    After Raj and Kalyani (2017), "Taming non-stationary bandits: a Bayesian approach".
    """

    def choose(self, state: State) -> Servers:
        return self._counts.thompson(state)


@built_in("d-ucb")
class DUCB(_Discounting):
    """An upper confidence bound on counts that shrink by the discount in every slot.

    The bound is s_i/n_i + √(ln(Σ n_j) / (2 n_i)). After Garivier and Moulines (2011), "On
    upper-confidence bound policies for switching bandit problems", with half their radius.
    """

    def choose(self, state: State) -> Servers:
        return self._counts.ucb(state)
