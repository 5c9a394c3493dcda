"""Policies from the wider literature. None of them looks at the queue."""

import math

from .. import Policy, State
from .._system.arrays import Servers
from ..rules import kl_ucb, largest_bound, sometimes_uniform, thompson
from ._registry import built_in


@built_in("thompson")
class Thompson(Policy):
    """Thompson sampling: the largest draw from the servers' Beta posteriors.

    Each is Beta(s_i + 1, n_i - s_i + 1). From Thompson (1933), "On the likelihood that one
    unknown probability exceeds another in view of the evidence of two samples".
    """

    def choose(self, state: State) -> Servers:
        return thompson(state)


@built_in("kl-ucb")
class KLUCB(Policy):
    """The largest Kullback-Leibler upper confidence bound.

    The bound is the largest q ≥ μ̂_i with n_i KL(μ̂_i, q) ≤ ln(t+1). From Garivier and Cappé
    (2011), "The KL-UCB algorithm for bounded stochastic bandits and beyond".
    """

    def choose(self, state: State) -> Servers:
        return kl_ucb(state)


def _forced_exploration(state: State) -> float:
    """min(1, 3N ln²τ / τ), with τ = t + 1."""
    tau = state.t + 1
    return min(1.0, 3 * state.servers * math.log(tau) ** 2 / tau)


@built_in("q-ucb")
class QUCB(Policy):
    """Forced uniform exploration at a falling rate, else an upper confidence bound.

    The bound is μ̂_i + √(ln²(t+1) / (2 n_i)). From Krishnasamy, Sen, Johari and Shakkottai
    (2016), "Regret of queueing bandits".
    """

    def choose(self, state: State) -> Servers:
        optimist = largest_bound(state, math.log(state.t + 1) ** 2 / 2)
        return sometimes_uniform(state, _forced_exploration(state), otherwise=optimist)


@built_in("q-ths")
class QThS(Policy):
    """Forced uniform exploration at a falling rate, else Thompson sampling.

    From Krishnasamy, Sen, Johari and Shakkottai (2016), "Regret of queueing bandits".
    """

    def choose(self, state: State) -> Servers:
        return sometimes_uniform(state, _forced_exploration(state), otherwise=thompson)
