"""Exact Beta draws for Thompson sampling, as G_a / (G_a + G_b) with Gamma variables.

The Gamma method is Marsaglia and Tsang's (2000): with d = shape - 1/3, a normal x and
y = x / √(9d), accept d(1 + y)³ with probability exp(3d (ln(1 + y) - y + y²/2 - y³/3)).
That is at least 1 - 3d y⁴ / (4 min(1, 1 + y)), so a vectorised pass accepts all but about
3% / shape of the draws. A scalar pass gives the rest the full test.
"""

import math

import numpy as np

from .._engine.history import SAMPLES, SUCCESSES
from .._engine.state import State, history_of
from .._engine.streams import next_halves, top_bits
from .._system.arrays import Counts, Servers, Singles, Words
from .._system.compilation import inlined, kernel
from ._arithmetic import (
    HALF,
    ONE,
    TWO,
    ZERO,
    circle_point,
    f32,
    log,
    new_argmax,
    sparse_nonzero,
    update_argmax,
)

_OFFSET = f32(2 / 3)  # d = (count + 1) - 1/3
_UNDECIDED = f32(-1)


@inlined
def _unit(half: np.uint32) -> f32:
    """Map 32 random bits to a uniform number in (0, 1]."""
    return (f32(np.int32(top_bits(half))) + HALF) * f32(2.0**-31)


@inlined
def _radius(half: np.uint32) -> f32:
    """Return the radius √(-2 ln U) of the Box-Muller transform, given 32 random bits for U."""
    return f32(np.sqrt(-TWO * log(_unit(half))))


@inlined
def _one_normal(streams: Words, run: int) -> f32:
    """Draw one standard normal number from a run's stream."""
    for_radius, for_angle = next_halves(streams, run)
    return _radius(for_radius) * circle_point(for_angle)[0]


@inlined
def _normal_pairs(streams: Words, runs: int) -> Singles:
    """Draw two independent standard normal numbers for each run, of shape (2, runs).

    There are three loops, since 64-bit words in a loop would halve the vector width of its 32-bit
    arithmetic.
    """
    halves, normals = np.empty((2, runs), np.uint32), np.empty((2, runs), f32)
    for run in range(runs):
        halves[0, run], halves[1, run] = next_halves(streams, run)
    for run in range(runs):
        normals[0, run] = _radius(halves[0, run])
    for run in range(runs):
        radius, (cosine, sine) = normals[0, run], circle_point(halves[1, run])
        normals[0, run], normals[1, run] = radius * cosine, radius * sine
    return normals


@inlined
def _quick_gamma(count: np.int32 | f32, normal: f32, uniform: f32) -> f32:
    """Return a Gamma(count + 1) draw if the quick test accepts it, and otherwise `_UNDECIDED`."""
    d = f32(count) + _OFFSET
    y = normal / np.sqrt(f32(9) * d)
    root = ONE + y
    sure = f32(0.75) * d * (y * y) * (y * y) < (ONE - uniform) * min(ONE, root)
    return d * root * root * root if sure else _UNDECIDED


@inlined
def _exact_gamma(count: np.int32 | f32, normal: f32, uniform: f32, streams: Words, run: int) -> f32:
    """Return a Gamma(count + 1) draw by rejection sampling with the full acceptance test.

    The first proposal uses `normal` and `uniform`, and any later ones use the run's stream.
    """
    d = count + 2 / 3
    while True:
        y = normal / math.sqrt(9 * d)
        if y > -1 and math.log(uniform) < 3 * d * (math.log1p(y) - y + y * y / 2 - y**3 / 3):
            return f32(d * (1 + y) ** 3)
        normal, uniform = _one_normal(streams, run), _unit(next_halves(streams, run)[0])


@kernel
def beta_draws(streams: Words, samples: Counts | Singles, successes: Counts | Singles) -> Singles:
    """Draw from Beta(s + 1, n - s + 1) in each run, given one server's samples and successes."""
    runs = samples.size
    normals, uniforms = _normal_pairs(streams, runs), np.empty((2, runs), f32)
    draws, count = np.empty(runs, f32), samples.dtype.type
    for run in range(runs):
        high, low = next_halves(streams, run)
        uniforms[0, run], uniforms[1, run] = _unit(high), _unit(low)
    for run in range(runs):
        failures = count(samples[run] - successes[run])
        up = _quick_gamma(successes[run], normals[0, run], uniforms[0, run])
        down = _quick_gamma(failures, normals[1, run], uniforms[1, run])
        draws[run] = up / (up + down) if min(up, down) > ZERO else _UNDECIDED
    undecided = np.zeros(8 * (runs // 8 + 1), np.bool_)
    for run in range(runs):
        undecided[run] = draws[run] < ZERO
    for run in sparse_nonzero(undecided):
        failures = count(samples[run] - successes[run])
        up = _exact_gamma(successes[run], normals[0, run], uniforms[0, run], streams, run)
        down = _exact_gamma(failures, normals[1, run], uniforms[1, run], streams, run)
        draws[run] = up / (up + down)
    return draws


@kernel
def largest_draw(streams: Words, counts: Counts | Singles, runs: int) -> Servers:
    """Return each run's server with the largest draw from Beta(s_i + 1, n_i - s_i + 1)."""
    best, winner = new_argmax(runs)
    for i in range(counts.shape[1]):
        draws = beta_draws(streams, counts[SAMPLES, i][:runs], counts[SUCCESSES, i][:runs])
        for run in range(runs):
            update_argmax(best, winner, run, i, draws[run])
    return winner


def thompson(state: State) -> Servers:
    """Return the server that Thompson sampling chooses.

    That is the server with the largest draw from Beta(s_i + 1, n_i - s_i + 1), the posterior
    distribution of its rate under a uniform prior. Server i has s_i successes in n_i samples. Each
    call makes new draws for each run. The paper does not use this rule.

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
    return largest_draw(history.streams_to_draw_from(), history.counts, history.runs)
