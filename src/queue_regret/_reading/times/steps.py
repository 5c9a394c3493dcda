"""Tests on the steps of a column of times, which are the differences between successive rows."""

import numpy as np

from ..._system.arrays import Floats

_LATE_ROW = 0.01  # the fraction of a log's time span by which a row may be out of order
_JITTER = 0.05  # steps that differ by at most this fraction of an interval count as equal
_SPARSE = 0.1  # on a grid with gaps, at least this fraction of the steps must be one interval


def is_evenly_spaced(values: Floats) -> bool:
    """Return whether all steps between successive values are nonzero and equal to within 2%."""
    steps = np.diff(values)
    return len(steps) == 0 or bool(steps[0] != 0 and np.allclose(steps, steps[0], rtol=0.02))


def is_nondecreasing(values: Floats) -> bool:
    return bool((np.diff(values) >= 0).all())


def is_monotonic(values: Floats) -> bool:
    return is_nondecreasing(values) or is_nondecreasing(values[::-1])


def is_newest_first(steps: Floats) -> bool:
    """Return whether more of the steps between rows go backwards in time than forwards."""
    return bool(np.sign(steps).sum() < 0)


def first_out_of_order(values: Floats) -> int | None:
    """Return the index of the first row that goes against the direction of most rows, or None.

    A row that is out of order by at most `_LATE_ROW` of the range of the values is ignored.
    """
    forwards = -values if is_newest_first(np.diff(values)) else values
    behind = np.maximum.accumulate(forwards) - forwards > _LATE_ROW * np.ptp(values)
    return int(behind.argmax()) if behind.any() else None


def interval_of(values: Floats) -> float | None:
    """Return the length of the interval if the times look like one row per interval, or else None.

    The length is the median step if at least 90% of the steps equal it. In a table that omits its
    empty intervals, it is the shortest step, of which the others are multiples. Otherwise it is a
    step that at least half of the rows have.
    """
    steps = np.diff(np.unique(values))
    if len(steps) < 2:
        return None
    median = float(np.median(steps))
    if np.isclose(steps, median, rtol=_JITTER, atol=0).mean() >= 0.9:
        return median  # ignoring a few irregular rows, such as a short last one
    multiples = steps / steps.min()
    is_on_a_grid = np.allclose(multiples, np.rint(multiples), rtol=0, atol=_JITTER)
    interval = float(steps.min() if is_on_a_grid else median)
    usual = np.isclose(steps, interval, rtol=_JITTER, atol=0)
    if is_on_a_grid and usual.sum() >= 3 and usual.mean() >= _SPARSE:
        return interval
    return interval if usual.mean() >= 0.5 else None
