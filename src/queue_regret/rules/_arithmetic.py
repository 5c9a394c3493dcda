"""Small arithmetic helpers for kernels. Unlike calls to the C library, they vectorise."""

import numpy as np

from .._system.arrays import Bools, Counts, Servers, Singles
from .._system.compilation import inlined

f32 = np.float32
ZERO, HALF, ONE, TWO = f32(0), f32(0.5), f32(1), f32(2)
INFINITY = f32(np.inf)

_BITS_OF_ROOT_HALF = 0x3F3504F3  # √½ in single precision


@inlined
def sample_mean(successes: np.int32, samples: np.int32) -> f32:
    """Return successes / samples in single precision, or 0 if there are no samples."""
    return f32(successes) / max(f32(samples), ONE)


@inlined
def discounted_count(count: f32, discount: f32) -> f32:
    """Return count · discount, or 0 if the count is tiny, since subnormal numbers are slow."""
    return count * discount if count > f32(1e-25) else ZERO


@inlined
def new_argmax(runs: int) -> tuple[Singles, Servers]:
    """Return the initial best score (-∞) and best server (0) of each run, for `update_argmax`."""
    return np.full(runs, -np.inf, f32), np.zeros(runs, np.int32)


@inlined
def update_argmax(
    best: Singles, winner: Servers, run: int, server: int | np.int32, score: f32
) -> None:
    """Make `server` a run's `winner` if its score exceeds that run's `best` score so far.

    This is one step of an argmax. Call it for the servers in increasing order, so that ties go to
    the lowest number.
    """
    best_score, best_server = best[run], winner[run]
    better = score > best_score
    best[run] = score if better else best_score
    winner[run] = np.int32(server) if better else best_server


@inlined
def larger_mean(s: np.int32, n: np.int32, other_s: np.int32, other_n: np.int32) -> tuple[bool, f32]:
    """Compare the sample means s / n and other_s / other_n, using only one division.

    Return whether the second mean is strictly larger, and the larger of the two means.
    """
    denominator, other_denominator = max(f32(n), ONE), max(f32(other_n), ONE)
    other = f32(other_s) * denominator > f32(s) * other_denominator
    return bool(other), (f32(other_s) if other else f32(s)) / (
        other_denominator if other else denominator
    )


@inlined
def sparse_nonzero(flags: Bools) -> Counts:
    """Return the indices of the true flags. This is fast if few of them are true.

    The flags are read eight at a time, so the length of `flags` must be a multiple of 8.
    """
    places, count, words = np.empty(flags.size + 1, np.int32), 0, flags.view(np.uint64)
    for word in range(words.size):
        if words[word]:
            for place in range(8 * word, 8 * word + 8):
                places[count] = place
                count += flags[place]
    return places[:count]


@inlined
def log(x: f32) -> f32:
    """Return ln x for x > 0, in single precision.

    It writes x = 2^e · m, and sums the series of ln m = 2 artanh((m - 1) / (m + 1)).
    """
    bits = f32(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> 23)
    mantissa = np.int32(bits - (exponent << 23)).view(f32)
    z = (mantissa - ONE) / (mantissa + ONE)
    zz = z * z
    series = TWO + zz * (f32(2 / 3) + zz * (f32(2 / 5) + zz * (f32(2 / 7) + zz * f32(2 / 9))))
    return f32(exponent) * f32(0.6931471805599453) + z * series


@inlined
def circle_point(bits: np.uint32) -> tuple[f32, f32]:
    """Return the cosine and sine of a uniformly random angle, given 32 random bits.

    Taylor series cover a half circle, and the lowest bit sets the sign of the cosine.
    """
    angle = f32(np.int32(bits)) * f32(np.pi / 2**32)
    a = angle * angle
    sine = f32(-1 / 5040) + a * (f32(1 / 362880) + a * f32(-1 / 39916800))
    sine = angle * (ONE + a * (f32(-1 / 6) + a * (f32(1 / 120) + a * sine)))
    cosine = f32(1 / 40320) + a * (f32(-1 / 3628800) + a * f32(1 / 479001600))
    cosine = ONE + a * (-HALF + a * (f32(1 / 24) + a * (f32(-1 / 720) + a * cosine)))
    return (cosine if bits & np.uint32(1) else -cosine), sine
