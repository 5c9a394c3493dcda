"""Baselines from the literature for constant rates. None of them looks at the queue."""

import math

from .. import Policy, State
from .._system.arrays import Servers
from ..rules import kl_ucb, largest_bound, sometimes_uniform, thompson
from ._registry import built_in


@built_in("thompson")
class Thompson(Policy):
    """Thompson sampling: choose the server with the largest draw from its Beta posterior.

    Its name is ``"thompson"``. It samples each server once. Then, in each slot, it draws one value
    for each server i from::

        Beta(s_i + 1, n_i - s_i + 1)

    and chooses the server with the largest value. Here n_i and s_i count the samples and successes
    of server i. It does not look at the queue.

    It is not one of the paper's policies. It is from Thompson (1933), "On the likelihood that one
    unknown probability exceeds another in view of the evidence of two samples".

    Notes
    -----
    Over very long horizons, rare runs can dominate its regret. If the first samples of the best
    server all fail, it avoids that server for a long time while the queue grows. A heuristic
    argument suggests that the regret then grows as a power of T, if the second best rate μ has
    μ < λ < μ* and (1 - μ)² < 1 - μ*. A plain simulation is likely to miss these runs.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "thompson", horizon=100, runs=1000).at())
    20.7 ± 1.1
    """

    def choose(self, state: State) -> Servers:
        return thompson(state)


@built_in("kl-ucb")
class KLUCB(Policy):
    """KL-UCB: choose the server with the largest Kullback-Leibler upper confidence bound.

    Its name is ``"kl-ucb"``. It samples each server once. From then on, the bound of server i in
    slot t is the largest q ≥ μ̂_i with::

        n_i KL(μ̂_i, q) ≤ ln(t + 1)

    Here μ̂_i is the mean of the server's n_i samples, and KL is the divergence between two Bernoulli
    distributions. It does not look at the queue.

    It is not one of the paper's policies. It is from Garivier and Cappé (2011), "The KL-UCB
    algorithm for bounded stochastic bandits and beyond".

    Notes
    -----
    Over very long horizons, rare runs can dominate its regret. The Notes of `Thompson` say when.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "kl-ucb", horizon=100, runs=1000).at())
    18.85 ± 0.87
    """

    def choose(self, state: State) -> Servers:
        return kl_ucb(state)


def _forced_exploration(state: State) -> float:
    """Return the probability that Q-UCB and Q-ThS explore: min(1, 3N ln²τ / τ), with τ = t + 1."""
    tau = state.t + 1
    return min(1.0, 3 * state.servers * math.log(tau) ** 2 / tau)


@built_in("q-ucb")
class QUCB(Policy):
    """Q-UCB: explore uniformly with a falling probability, else use a confidence bound.

    Its name is ``"q-ucb"``. It samples each of the N servers once. Then, in slot t and with
    τ = t + 1, it chooses a uniformly drawn server with probability min(1, 3N ln²τ / τ). Otherwise
    it chooses the server with the largest::

        μ̂_i + √(ln²τ / (2 n_i))

    Here μ̂_i is the mean of the n_i samples of server i. It does not look at the queue.

    It is not one of the paper's policies. It is from Krishnasamy, Sen, Johari and Shakkottai
    (2016), "Regret of queueing bandits".

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "q-ucb", horizon=100, runs=1000).at())
    29.5 ± 1.1
    """

    def choose(self, state: State) -> Servers:
        by_bound = largest_bound(state, math.log(state.t + 1) ** 2 / 2)
        return sometimes_uniform(state, _forced_exploration(state), otherwise=by_bound)


@built_in("q-ths")
class QThS(Policy):
    """Q-ThS: explore uniformly with a falling probability, else use Thompson sampling.

    Its name is ``"q-ths"``. It samples each of the N servers once. Then, in slot t and with
    τ = t + 1, it chooses a uniformly drawn server with probability min(1, 3N ln²τ / τ). Otherwise
    it chooses the server with the largest draw from::

        Beta(s_i + 1, n_i - s_i + 1)

    Here n_i and s_i count the samples and successes of server i. It does not look at the queue.

    It is not one of the paper's policies. It is from Krishnasamy, Sen, Johari and Shakkottai
    (2016), "Regret of queueing bandits".

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "q-ths", horizon=100, runs=1000).at())
    29.7 ± 1.1
    """

    def choose(self, state: State) -> Servers:
        return sometimes_uniform(state, _forced_exploration(state), otherwise=thompson)
