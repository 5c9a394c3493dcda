"""The distribution of the leader of π1, π2 and π3 after p probes of uniformly drawn servers.

The numbers of probes of the servers are multinomial, so a direct sum has about p^(2N) terms. We use
Poissonisation instead. If the total number of probes is Poisson with mean z, the servers are
independent, and one pass over the possible sample means gives::

    F(z) = Σ_p P(server i leads at p) e^(-z) z^p / p!

Evaluating F on a circle of complex z, and taking a Fourier transform, recovers the coefficients.
Each circle serves one window of p. Its radius makes the terms of that window the largest ones, so
that small probabilities keep their relative accuracy.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, rel_entr, xlog1py, xlogy

from .._errors import InputError
from .._model.problem import Problem
from .._system.arrays import Floats, Integers
from .._system.compilation import kernel
from ._scope import period_count, require_one_best

Complexes = NDArray[np.complex128]

_NEGLIGIBLE = 36.0  # outcomes below e^-36 of the total are left out
_UNDERFLOW = 600.0  # a window whose terms are below about e^-600 is returned as zeros
_MAX_WORK = 2e8  # the limit on N × periods², which takes about half a minute


def _divergence(x: float, rate: float) -> float:
    """Return the Kullback-Leibler divergence KL(x, rate) between Bernoulli distributions."""
    return float(rel_entr(x, rate) + rel_entr(1 - x, 1 - rate))


def wrong_leader_decay(problem: Problem) -> float:
    """Return the asymptotic factor by which P(a suboptimal server leads) falls in each period.

    By large deviations, it is the maximum of (N - 2 + e^-KL(x, μ*) + e^-KL(x, μ_i)) / N over the
    suboptimal servers i, and over the values x at which the two sample means could meet.
    """
    second, best = sorted(problem.service_rates)[-2:]

    def weight(x: float) -> float:
        return math.exp(-_divergence(x, best)) + math.exp(-_divergence(x, second))

    # The weight can have two local maxima, so a grid search finds the higher one first.
    grid = np.linspace(second, best, 201)
    peak = int(np.argmax([weight(x) for x in grid]))
    bounds = grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)]
    refined = minimize_scalar(lambda x: -weight(x), bounds=bounds, options={"xatol": 1e-12})
    return (problem.servers - 2 + max(weight(grid[peak]), -float(refined.fun))) / problem.servers


def _outcomes(
    rates: tuple[float, ...], mean_samples: float, depth: float
) -> tuple[Integers, Integers, Floats]:
    """List the outcomes of probing each server a Poisson(`mean_samples`) number of times.

    An outcome is a number of samples and of successes. Return the server, the number of samples
    and the probability of each outcome whose probability exceeds e^-depth. The outcomes are in
    increasing order of sample mean, so that each one loses to all later ones.
    """
    counts = np.arange(int(mean_samples + 12 * math.sqrt(mean_samples)) + 40)
    log_factorial = gammaln(counts + 1)
    n, s = np.tril_indices(len(counts))
    shared = n * math.log(mean_samples) - mean_samples - log_factorial[s] - log_factorial[n - s]
    parts = []
    for server, rate in enumerate(rates):
        log_probability = shared + xlogy(counts, rate)[s] + xlog1py(counts, -rate)[n - s]
        kept = np.flatnonzero(log_probability > -depth)
        means = s[kept] / np.maximum(n[kept], 1)
        parts.append((np.full(len(kept), server), n[kept], np.exp(log_probability[kept]), means))
    servers, samples, probabilities, means = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((-servers, means))  # among equal means, the lowest index comes last
    return servers[order], samples[order], probabilities[order]


@kernel
def _sweep(
    servers: Integers,
    samples: Integers,
    probabilities: Floats,
    phases: Complexes,
    count: int,
    best: int,
) -> Complexes:
    """Return F(z) for each of the `count` servers, at each point z of a circle.

    F is the sum, over a server's outcomes, of the outcome's weight times the total weight of the
    outcomes in which all other servers rank lower. A weight is a probability times the phase for
    its number of samples. The row of the server `best` is left at zero.
    """
    nodes = phases.shape[1]
    below, leads = np.zeros((count, nodes), np.complex128), np.zeros((count, nodes), np.complex128)
    pending = np.zeros(nodes, np.complex128)
    for outcome in range(len(servers)):
        server, phase, probability = (
            servers[outcome],
            phases[samples[outcome]],
            probabilities[outcome],
        )
        for k in range(nodes):
            pending[k] += complex(probability * phase[k].real, probability * phase[k].imag)
        if outcome + 1 < len(servers) and servers[outcome + 1] == server:
            continue
        for k in range(nodes):
            below[server, k] += pending[k]
        if server != best:
            for other in range(count):
                if other != server:
                    for k in range(nodes):
                        pending[k] *= below[other, k]
            for k in range(nodes):
                leads[server, k] += pending[k]
        pending[:] = 0
    return leads


# Cached, because R(∞) is retried with more and more periods, and the result does not depend on λ.
@lru_cache(maxsize=256)
def _on_circle(rates: tuple[float, ...], periods: range, decay: float) -> Floats:
    """Return P(server i leads at p) for one window of periods, with zeros for the best server."""
    window, best = np.array(periods), rates.index(max(rates))
    centre = float(window.mean())
    radius = centre / decay
    if radius - centre > _UNDERFLOW:
        return np.zeros((len(window), len(rates)))
    depth = _NEGLIGIBLE + radius - centre
    servers, samples, probabilities = _outcomes(rates, radius / len(rates), depth)
    nodes = 2 * int(5.5 * math.sqrt(centre) + 10)
    angles = np.outer(np.arange(samples.max() + 1), np.arange(nodes // 2 + 1)) % nodes
    phases = np.exp(-2j * np.pi * angles / nodes)
    leads = _sweep(servers, samples, probabilities, phases, len(rates), best)
    coefficients = np.fft.irfft(leads, nodes)[:, window % nodes]
    poisson = np.exp(window * math.log(radius) - radius - gammaln(window + 1))
    return np.asarray(np.maximum(coefficients / poisson, 0).T)


def affordable_periods(problem: Problem) -> int:
    """Return the largest number of periods for which the leader's distribution is computed."""
    return int(math.sqrt(_MAX_WORK / (problem.servers * max(1, problem.servers / 6))))


def wrong_leaders(problem: Problem, periods: int) -> Floats:
    """Return P(server i leads at p), of shape (periods, servers), with 0 for the best server."""
    require_one_best(problem)
    count = period_count(periods)
    if count > affordable_periods(problem):
        raise InputError(
            f"The exact distribution of the leader in {count:,} periods is too costly to compute "
            f"with {problem.servers} servers. Ask for at most {affordable_periods(problem):,} "
            "periods, or simulate."
        )
    decay, rows, first = wrong_leader_decay(problem), [], 1
    while first <= count:
        window = range(first, first + int(6 * math.sqrt(first)))
        rows.append(_on_circle(problem.service_rates, window, decay))
        first += len(window)
    return np.concatenate(rows)[:count]


def leader_probabilities(problem: Problem, periods: int) -> Floats:
    """Return the probability that each server is the leader at the start of busy period p.

    Before busy period p, the policies π1, π2 and π3 have made p probes, each of a uniformly drawn
    server. The leader is the server with the largest mean μ̂_i of its probes. A server without a
    probe has the mean 0, and the lowest-numbered server wins a tie. Lemma 4 (Appendix D) bounds the
    expected number of the first P busy periods that π1 gives to a suboptimal server i, which is::

        E[S_i(P)] = Σ_{p≤P} P(server i leads at p)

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
        The probabilities, with shape (periods, servers). Row 0 is for p = 1.

    Notes
    -----
    The result does not depend on λ. Rounding errors are below 1e-9 times the probability that some
    suboptimal server leads. If that probability is below 1e-170, it may be returned as 0.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.leader_probabilities(problem, 2).round(4).tolist()
    [[0.65, 0.35], [0.5275, 0.4725]]
    """
    distribution = wrong_leaders(problem, periods)
    distribution[:, problem.best_server] = 1 - distribution.sum(axis=1)
    return distribution
