"""The index of KL-UCB: the largest q with KL(p, q) ≤ c, found by a few vectorised Newton steps.

The unknown is the gain g = q - p, which is stored as the odds g / (1 - q). Newton's method runs in
the variable -ln(1 - q), in which KL is convex and nearly linear. The first guess comes from the
bound KL ≥ g² / (2 V(p + 2g/3)) with V(x) = x(1 - x), which follows from Jensen's inequality and is
tight to third order in g. In the code, c is called `level`.
"""

import math

import numpy as np

from .._engine.history import SAMPLES, SUCCESSES
from .._engine.state import State, history_of
from .._system.arrays import Counts, Servers, Singles
from .._system.compilation import inlined, kernel
from ._arithmetic import HALF, INFINITY, ONE, TWO, ZERO, f32, log, new_argmax, update_argmax

_NEWTON_STEPS = 3
_TINY = f32(1e-30)


@inlined
def _log1p(x: f32) -> f32:
    """Return ln(1 + x), with a correction that keeps it accurate for small x."""
    rounded = ONE + x
    return log(rounded) + (x - (rounded - ONE)) / rounded


@inlined
def _first_guess(p: f32, level: f32) -> f32:
    """Return a starting value for Newton's method on KL(p, q) = level, as the odds g / (1 - q).

    Here g = q - p. The odds keep both g and 1 - q accurate when either is small.
    """
    a, b = ONE + f32(8 / 9) * level, f32(2 / 3) * level * (ONE - TWO * p)
    gain = (b + np.sqrt(b * b + TWO * a * level * p * (ONE - p))) / a
    failing = max(ONE - p, _TINY)
    # Near q = 1 that bound is useless; there KL ≤ (1 - p) ln(1 + odds) gives odds ≥ e^x - 1.
    x = min(level / failing, f32(40))
    expm1_series = x * (ONE + x * (HALF + x * (f32(1 / 6) + x * f32(1 / 24))))
    odds = gain / max(failing - gain, _TINY)
    return max(min(odds, f32(2.72) * expm1_series + f32(1.72)), _TINY)


@inlined
def _newton_step(p: f32, level: f32, odds: f32) -> f32:
    """Return the odds (q - p) / (1 - q) after one Newton step towards KL(p, q) = level."""
    gain = (ONE - p) * odds / (ONE + odds)
    divergence = (ONE - p) * _log1p(odds) - p * _log1p(gain / max(p, _TINY))
    step = (level - divergence) * (p + gain) / max(gain, _TINY)
    # Any growth that matches e^step to second order keeps Newton's rate and fixed point.
    size = min(abs(step), f32(20))
    growth = size * (ONE + size * (HALF + size * (f32(1 / 6) + size * f32(1 / 24))))
    change = growth if step > ZERO else -growth / (ONE + growth)
    return min(max(odds + (ONE + odds) * change, _TINY), f32(1e20))


@kernel
def kl_shortfalls(samples: Counts, successes: Counts, budget: float) -> Singles:
    """Return 1 - q for one server in each run, where q is its KL-UCB index.

    With n samples and s successes, q is the largest value with n KL(s/n, q) ≤ budget.
    """
    runs = samples.size
    p, level, odds = np.empty(runs, f32), np.empty(runs, f32), np.empty(runs, f32)
    for run in range(runs):
        p[run] = f32(successes[run]) / f32(samples[run])
        level[run] = f32(budget) / f32(samples[run])
    for run in range(runs):
        odds[run] = _first_guess(p[run], level[run])
    for _ in range(_NEWTON_STEPS):
        for run in range(runs):
            odds[run] = _newton_step(p[run], level[run], odds[run])
    for run in range(runs):
        odds[run] = (ONE - p[run]) / (ONE + odds[run])
    return odds


@kernel
def _largest_kl_bound(counts: Counts, runs: int, budget: float) -> Servers:
    """Return each run's server with the largest KL-UCB index, which is infinite if unsampled."""
    best, winner = new_argmax(runs)
    for i in range(counts.shape[1]):
        samples = counts[SAMPLES, i][:runs]
        shortfalls = kl_shortfalls(samples, counts[SUCCESSES, i][:runs], budget)
        for run in range(runs):
            score = -shortfalls[run]
            update_argmax(best, winner, run, i, score if samples[run] else INFINITY)
    return winner


def kl_ucb(state: State) -> Servers:
    """Return the server with the largest KL-UCB index.

    The index of server i is the largest q ≥ μ̂_i with n_i KL(μ̂_i, q) ≤ ln(t + 1), where KL is the
    Kullback-Leibler divergence between Bernoulli distributions. It is computed by three Newton
    steps, and is infinite for a server with no samples. The paper does not use this rule.

    Parameters
    ----------
    state
        The `State` of a block of runs.

    Returns
    -------
    numpy.ndarray
        The chosen server of each run, of shape (runs,).
    """
    history = history_of(state)
    return _largest_kl_bound(history.counts, history.runs, math.log(history.t + 1))
