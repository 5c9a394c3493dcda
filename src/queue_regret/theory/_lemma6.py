"""Lemma 6: the probability that busy period p of π2 or π3 is bad. Arrays start at p = 1.

A period is bad, C(p) = 1, if it starts with a suboptimal server or if it times out.
"""

import math

import numpy as np

from .._model.problem import Problem
from .._system.arrays import Floats
from ._leader import wrong_leader_decay, wrong_leaders
from ._scope import period_count, require_stabilizing_best
from ._single_server import busy_period_decay, busy_period_tail


def wrong_leader_probability(problem: Problem, periods: int) -> Floats:
    """Return the probability that busy period p starts with a suboptimal server.

    It applies to π1, π2 and π3, and is the sum of `leader_probabilities` over the suboptimal
    servers::

        Σ_{i ≠ i*} P(server i leads at p)

    The proofs of Lemmas 4 and 6 (Appendices D and F) show that it falls exponentially in p.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server.
    periods
        The number of busy periods. The limit is 10,000 with two servers, and lower with more.

    Returns
    -------
    numpy.ndarray
        The probability for p = 1, ..., `periods`, with shape (periods,).

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.wrong_leader_probability(problem, 2).round(4).tolist()
    [0.65, 0.5275]
    """
    return np.asarray(wrong_leaders(problem, periods).sum(axis=1))


def time_out_probability(problem: Problem, periods: int) -> Floats:
    """Return the probability that busy period p times out, given that the best server leads.

    It applies to π2 and π3, and equals P(X > p), where X is the length of a busy period on the best
    server. `busy_period_tail` computes that. The proof of Lemma 6 (Appendix F) bounds it by
    Hoeffding's inequality.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, with μ* > λ.
    periods
        The number of busy periods, from 1 to 20,000.

    Returns
    -------
    numpy.ndarray
        The probability for p = 1, ..., `periods`, with shape (periods,).

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.time_out_probability(problem, 3).round(4).tolist()
    [0.58, 0.3868, 0.2768]
    """
    require_stabilizing_best(problem)
    return busy_period_tail(problem.arrival_rate, problem.best_rate, periods)


def lemma6_probability(problem: Problem, periods: int) -> Floats:
    """Return the exact probability P(C(p) = 1) that busy period p of π2 or π3 is bad.

    A busy period is bad if it starts with a suboptimal server or if it times out. Lemma 6 says
    that this probability falls exponentially in p. It equals::

        P(C(p) = 1) = 1 - (1 - W(p)) (1 - H(p))

    where W is `wrong_leader_probability` and H is `time_out_probability`.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, with μ* > λ.
    periods
        The number of busy periods. The limit is 10,000 with two servers, and lower with more.

    Returns
    -------
    numpy.ndarray
        The probability for p = 1, ..., `periods`, with shape (periods,).

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.lemma6_probability(problem, 3).round(4).tolist()
    [0.853, 0.7103, 0.5665]
    """
    require_stabilizing_best(problem)
    wrong = wrong_leader_probability(problem, periods)
    return wrong + (1 - wrong) * time_out_probability(problem, periods)


def bad_period_decay(problem: Problem) -> float:
    """Return the asymptotic factor e^-χ by which P(C(p) = 1) falls in each period."""
    slow_queue = busy_period_decay(problem.arrival_rate, problem.best_rate)
    return max(wrong_leader_decay(problem), slow_queue)


def lemma6_constants(problem: Problem, periods: int = 500) -> tuple[float, float]:
    """Return the constants M₀ and χ in Lemma 6's bound P(C(p) = 1) ≤ M₀ e^(-χp).

    The paper shows only that such constants exist. Here χ is the asymptotic rate of decay, so no
    larger value is possible. The factor e^(-χ) is the larger of these two::

        (√(λμ*) + √((1 - λ)(1 - μ*)))²
        max (N - 2 + e^(-KL(x, μ*)) + e^(-KL(x, μ_i))) / N

    The first is for a time-out, and the second for a suboptimal leader. The maximum is over the
    suboptimal servers i and over μ_i ≤ x ≤ μ*. KL is the divergence between Bernoulli
    distributions.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, with μ* > λ.
    periods
        The number of busy periods on which M₀ is fitted. It does not affect χ. The limit is 10,000
        with two servers, and lower with more.

    Returns
    -------
    m0 : float
        The smallest M₀ for which the bound holds for every p ≤ `periods`.
    chi : float
        The rate of decay χ.

    Examples
    --------
    >>> import queue_regret as qr
    >>> m0, chi = qr.theory.lemma6_constants(qr.Problem(0.4, [0.3, 0.7]), periods=50)
    >>> round(m0, 3), round(chi, 5)
    (0.931, 0.08718)
    """
    exact = lemma6_probability(problem, periods)
    chi = -math.log(bad_period_decay(problem))
    p = np.flatnonzero(exact) + 1
    return float(np.exp(np.log(exact[p - 1]) + chi * p).max(initial=0)), chi


def lemma6_bound(problem: Problem, periods: int) -> Floats:
    """Return the upper bound on P(C(p) = 1) from the proof of Lemma 6.

    P(C(p) = 1) is the probability that busy period p of π2 or π3 starts with a suboptimal server or
    times out. For any δ between 0 and μ* - λ, and for p ≥ 1 / (μ* - λ - δ), Appendix F bounds it
    by::

        e^(-pδ² / 2) + 2 (N - 1) (e^(-p / (2N²)) + e^(-pγ² / N))

    Here γ is half the gap between the two best rates. We take δ = (μ* - λ) / 2, so the condition is
    p ≥ 1 / δ. For smaller p the proof claims nothing about the time-out, so the first term is
    replaced by 1.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, with μ* > λ.
    periods
        The number of busy periods, from 1 to 20,000.

    Returns
    -------
    numpy.ndarray
        The bound for p = 1, ..., `periods`, with shape (periods,). It is not capped at 1.

    See Also
    --------
    lemma6_probability : The exact probability.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.lemma6_bound(problem, 500)[[9, 99, 499]].round(4).tolist()
    [3.1041, 0.5953, 0.0037]
    """
    require_stabilizing_best(problem)
    p, n = np.arange(1, period_count(periods) + 1), problem.servers
    second, best = sorted(problem.service_rates)[-2:]
    delta, gamma = (best - problem.arrival_rate) / 2, (best - second) / 2
    time_out = np.where(p >= 1 / delta, np.exp(-p * delta**2 / 2), 1)
    return np.asarray(
        time_out + 2 * (n - 1) * (np.exp(-p / (2 * n**2)) + np.exp(-p * gamma**2 / n))
    )
