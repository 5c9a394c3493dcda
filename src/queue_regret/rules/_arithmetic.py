"""Small helpers for kernels. They vectorise, where calls to the C library would not."""

import numpy as np

from .._system.arrays import Bools, Counts, Servers, Singles
from .._system.compilation import inlined

f32 = np.float32
ZERO, HALF, ONE, TWO = f32(0), f32(0.5), f32(1), f32(2)
INFINITY = f32(np.inf)

_BITS_OF_ROOT_HALF = 0x3F3504F3


@inlined
def sample_mean(successes: np.int32, samples: np.int32) -> f32:
    return f32(successes) / max(f32(samples), ONE)


@inlined
def faded(count: f32, discount: f32) -> f32:
    """Flushed to 0 before it becomes subnormal, which would be slow."""
    return count * discount if count > f32(1e-25) else ZERO


@inlined
def new_contest(runs: int) -> tuple[Singles, Servers]:
    """The best score so far and its server, for `enter` to fill in."""
    return np.full(runs, -np.inf, f32), np.zeros(runs, np.int32)


@inlined
def enter(best: Singles, winner: Servers, run: int, server: int | np.int32, score: f32) -> None:
    """One step of an arg-max over servers in rising order, so that the first wins ties."""
    held, holder = best[run], winner[run]
    better = score > held
    best[run] = score if better else held
    winner[run] = np.int32(server) if better else holder


@inlined
def larger_mean(s: np.int32, n: np.int32, other_s: np.int32, other_n: np.int32) -> tuple[bool, f32]:
    """Whether the other's mean is the larger, and the larger mean, with only one division."""
    below, other_below = max(f32(n), ONE), max(f32(other_n), ONE)
    other = f32(other_s) * below > f32(s) * other_below
    return bool(other), (f32(other_s) if other else f32(s)) / (other_below if other else below)


@inlined
def few_true(flags: Bools) -> Counts:
    """The places of rare flags, read eight at a time. Their number must be a multiple of 8."""
    places, count, words = np.empty(flags.size + 1, np.int32), 0, flags.view(np.uint64)
    for word in range(words.size):
        if words[word]:
            for place in range(8 * word, 8 * word + 8):
                places[count] = place
                count += flags[place]
    return places[:count]


@inlined
def log(x: f32) -> f32:
    """ln x for x > 0: split off a power of two, then ln m = 2 artanh((m - 1) / (m + 1))."""
    bits = f32(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _BITS_OF_ROOT_HALF) >> 23)
    mantissa = np.int32(bits - (exponent << 23)).view(f32)
    z = (mantissa - ONE) / (mantissa + ONE)
    zz = z * z
    series = TWO + zz * (f32(2 / 3) + zz * (f32(2 / 5) + zz * (f32(2 / 7) + zz * f32(2 / 9))))
    return f32(exponent) * f32(0.6931471805599453) + z * series


@inlined
def circle_point(bits: np.uint32) -> tuple[f32, f32]:
    """The cosine and sine of a uniform angle, by Taylor series on a half circle."""
    angle = f32(np.int32(bits)) * f32(np.pi / 2**32)
    a = angle * angle
    sine = f32(-1 / 5040) + a * (f32(1 / 362880) + a * f32(-1 / 39916800))
    sine = angle * (ONE + a * (f32(-1 / 6) + a * (f32(1 / 120) + a * sine)))
    cosine = f32(1 / 40320) + a * (f32(-1 / 3628800) + a * f32(1 / 479001600))
    cosine = ONE + a * (-HALF + a * (f32(1 / 24) + a * (f32(-1 / 720) + a * cosine)))
    return (cosine if bits & np.uint32(1) else -cosine), sine
