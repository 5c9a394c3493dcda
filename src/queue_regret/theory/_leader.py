"""The law of the leader of π1, π2 and π3 after p uniformly assigned samples.

The counts are multinomial, so a direct sum has about p^(2N) terms. If the number of samples
is instead Poisson with mean z, the servers are independent, and one sweep through the
possible sample means gives F(z) = Σ_p P(leader at p) e^(-z) z^p / p!. Evaluating F on a
circle of complex z, and taking a Fourier transform, recovers the coefficients. Each circle
is placed where the coefficients it is to give are largest, so small ones stay accurate.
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
_UNDERFLOW = 600.0
_MAX_WORK = 2e8  # N × periods², about half a minute


def _divergence(x: float, rate: float) -> float:
    return float(rel_entr(x, rate) + rel_entr(1 - x, 1 - rate))


def wrong_leader_decay(problem: Problem) -> float:
    """The factor by which P(a wrong server leads) falls per period, by large deviations.

    It is the largest (N - 2 + e^-KL(x, μ*) + e^-KL(x, μ_i)) / N over wrong servers i and over
    the values x at which the two sample means could meet.
    """
    second, best = sorted(problem.service_rates)[-2:]

    def weight(x: float) -> float:
        return math.exp(-_divergence(x, best)) + math.exp(-_divergence(x, second))

    # The weight can have two humps, so a grid finds the higher before it is refined.
    grid = np.linspace(second, best, 201)
    peak = int(np.argmax([weight(x) for x in grid]))
    bounds = grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)]
    refined = minimize_scalar(lambda x: -weight(x), bounds=bounds, options={"xatol": 1e-12})
    return (problem.servers - 2 + max(weight(grid[peak]), -float(refined.fun))) / problem.servers


def _outcomes(
    rates: tuple[float, ...], load: float, depth: float
) -> tuple[Integers, Integers, Floats]:
    """Each server's (count, successes) with a chance above e^-depth, worst leader first."""
    counts = np.arange(int(load + 12 * math.sqrt(load)) + 40)
    log_factorial = gammaln(counts + 1)
    n, s = np.tril_indices(len(counts))
    shared = n * math.log(load) - load - log_factorial[s] - log_factorial[n - s]
    parts = []
    for server, rate in enumerate(rates):
        log_chance = shared + xlogy(counts, rate)[s] + xlog1py(counts, -rate)[n - s]
        kept = np.flatnonzero(log_chance > -depth)
        means = s[kept] / np.maximum(n[kept], 1)
        parts.append((np.full(len(kept), server), n[kept], np.exp(log_chance[kept]), means))
    servers, samples, chances, means = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((-servers, means))  # among equal means, the lowest index comes last
    return servers[order], samples[order], chances[order]


@kernel
def _sweep(
    servers: Integers, samples: Integers, chances: Floats, turns: Complexes, count: int, best: int
) -> Complexes:
    """Σ over a server's outcomes of their weight times that of all rivals falling below."""
    nodes = turns.shape[1]
    below, leads = np.zeros((count, nodes), np.complex128), np.zeros((count, nodes), np.complex128)
    streak = np.zeros(nodes, np.complex128)
    for outcome in range(len(servers)):
        server, turn, chance = servers[outcome], turns[samples[outcome]], chances[outcome]
        for k in range(nodes):
            streak[k] += complex(chance * turn[k].real, chance * turn[k].imag)
        if outcome + 1 < len(servers) and servers[outcome + 1] == server:
            continue
        for k in range(nodes):
            below[server, k] += streak[k]
        if server != best:
            for rival in range(count):
                if rival != server:
                    for k in range(nodes):
                        streak[k] *= below[rival, k]
            for k in range(nodes):
                leads[server, k] += streak[k]
        streak[:] = 0
    return leads


@lru_cache(maxsize=256)  # a limit asks again for ever more periods, and each λ for the same ones
def _on_circle(rates: tuple[float, ...], periods: range, decay: float) -> Floats:
    """P(wrong server i leads at p) for the p of one window."""
    window, best = np.array(periods), rates.index(max(rates))
    centre = float(window.mean())
    radius = centre / decay
    if radius - centre > _UNDERFLOW:
        return np.zeros((len(window), len(rates)))
    depth = _NEGLIGIBLE + radius - centre
    servers, samples, chances = _outcomes(rates, radius / len(rates), depth)
    nodes = 2 * int(5.5 * math.sqrt(centre) + 10)
    angles = np.outer(np.arange(samples.max() + 1), np.arange(nodes // 2 + 1)) % nodes
    turns = np.exp(-2j * np.pi * angles / nodes)
    leads = _sweep(servers, samples, chances, turns, len(rates), best)
    coefficients = np.fft.irfft(leads, nodes)[:, window % nodes]
    poisson = np.exp(window * math.log(radius) - radius - gammaln(window + 1))
    return np.asarray(np.maximum(coefficients / poisson, 0).T)


def affordable_periods(problem: Problem) -> int:
    return int(math.sqrt(_MAX_WORK / (problem.servers * max(1, problem.servers / 6))))


def wrong_leaders(problem: Problem, periods: int) -> Floats:
    """`leader_probabilities`, with zeros for the best server."""
    require_one_best(problem)
    count = period_count(periods)
    if count > affordable_periods(problem):
        raise InputError(
            f"The exact law of {count:,} periods is too costly with {problem.servers} servers. "
            f"Ask for at most {affordable_periods(problem):,}, or simulate."
        )
    decay, rows, first = wrong_leader_decay(problem), [], 1
    while first <= count:
        window = range(first, first + int(6 * math.sqrt(first)))
        rows.append(_on_circle(problem.service_rates, window, decay))
        first += len(window)
    return np.concatenate(rows)[:count]


def leader_probabilities(problem: Problem, periods: int) -> Floats:
    """P(server i leads at the start of busy period p), of shape (periods, servers).

    Rounding errors are below 1e-9 of P(a wrong server leads); under 1e-170 that may be 0.
    """
    law = wrong_leaders(problem, periods)
    law[:, problem.best_server] = 1 - law.sum(axis=1)
    return law
