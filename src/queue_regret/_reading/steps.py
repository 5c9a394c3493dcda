"""What the steps from one row's time to the next are like."""

import numpy as np

from .._base.arrays import Floats


def is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) == 0 or bool(steps[0] != 0 and np.allclose(steps, steps[0], rtol=0.02))


def is_rising(values: Floats) -> bool:
    return bool((np.diff(values) >= 0).all())


def is_monotonic(values: Floats) -> bool:
    return is_rising(values) or is_rising(values[::-1])


def disorder(values: Floats) -> float:
    """The furthest that a row is out of order, with the oldest or the newest first."""
    return min(float((np.maximum.accumulate(v) - v).max()) for v in (values, values[::-1]))
