"""What the steps from one row's time to the next are like."""

import numpy as np

from ..._system.arrays import Floats

_LATE_ROW = 0.01  # of a log's whole time, by which it may write a row after a later one
_JITTER = 0.05  # of an interval
_SPARSE = 0.1  # the share of intervals that have a row, at the least


def is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) == 0 or bool(steps[0] != 0 and np.allclose(steps, steps[0], rtol=0.02))


def is_rising(values: Floats) -> bool:
    return bool((np.diff(values) >= 0).all())


def is_monotonic(values: Floats) -> bool:
    return is_rising(values) or is_rising(values[::-1])


def is_newest_first(steps: Floats) -> bool:
    return bool(np.sign(steps).sum() < 0)


def first_new_start(values: Floats) -> int | None:
    """The place of the first row that goes back against most others, further than a late one."""
    forwards = -values if is_newest_first(np.diff(values)) else values
    behind = np.maximum.accumulate(forwards) - forwards > _LATE_ROW * np.ptp(values)
    return int(behind.argmax()) if behind.any() else None


def interval_of(values: Floats) -> float | None:
    """How long a row lasts, if the times look like those of a row for each interval.

    That is the step of nearly all rows. In a table that leaves out its empty intervals, it is the
    shortest step, of which the others are multiples. Otherwise it is the step of half the rows.
    """
    steps = np.diff(np.unique(values))
    if len(steps) < 2:
        return None
    median = float(np.median(steps))
    if np.isclose(steps, median, rtol=_JITTER, atol=0).mean() >= 0.9:
        return median  # whatever an odd row does, such as a short last one
    multiples = steps / steps.min()
    is_on_a_grid = np.allclose(multiples, np.rint(multiples), rtol=0, atol=_JITTER)
    interval = float(steps.min() if is_on_a_grid else median)
    usual = np.isclose(steps, interval, rtol=_JITTER, atol=0)
    if is_on_a_grid and usual.sum() >= 3 and usual.mean() >= _SPARSE:
        return interval
    return interval if usual.mean() >= 0.5 else None
