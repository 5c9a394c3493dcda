"""Exact integer sums over runs, so that merged results do not depend on order or grouping."""

import numpy as np

from .._system.arrays import Counts, Integers
from .._system.compilation import kernel

_BITS = 20
_MASK = (1 << _BITS) - 1


@kernel
def _small_sums(values: Counts | Integers) -> tuple[int, int, int]:
    """Return the sum, the sum of squares and the bitwise OR of the values, in 64-bit integers.

    The sums are exact for up to 2^13 values below 2^25. The OR lets the caller check that bound.
    """
    total = squares = bits = np.int64(0)
    for run in range(values.size):
        value = np.int64(values[run])
        total, squares, bits = total + value, squares + value * value, bits | value
    return int(total), int(squares), int(bits)


@kernel
def _digit_sums(values: Integers) -> tuple[int, int, int, int, int, int, int, int]:
    """Return the sum and the sum of squares of the values, as 3 and 5 digits in base 2^20.

    The digits come from long multiplication without carrying, the lowest first. They are exact for
    up to 2^20 values below 2^60.
    """
    sum0 = sum1 = sum2 = square0 = square1 = square2 = square3 = square4 = 0
    for run in range(values.size):
        value = values[run]
        low, middle, high = value & _MASK, (value >> _BITS) & _MASK, value >> (2 * _BITS)
        sum0 += low
        sum1 += middle
        sum2 += high
        square0 += low * low
        square1 += 2 * low * middle
        square2 += 2 * low * high + middle * middle
        square3 += 2 * middle * high
        square4 += high * high
    return sum0, sum1, sum2, square0, square1, square2, square3, square4


def sum_and_sum_of_squares(values: Counts | Integers) -> tuple[int, int]:
    """Return the exact sum and sum of squares of non-negative integers, as Python integers."""
    total, squares, bits = _small_sums(values)
    if bits < 2**25 and values.size <= 2**13:
        return total, squares
    digits = _digit_sums(values.astype(np.int64))
    total, squares = (
        sum(int(digit) << (_BITS * place) for place, digit in enumerate(number))
        for number in (digits[:3], digits[3:])
    )
    return total, squares
