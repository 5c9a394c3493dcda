"""The mean delay for non-Bernoulli arrivals, by Little's law: E[Σ Q(t)] / E[Σ A(t)]."""

import math
from collections.abc import Mapping

import numpy as np

from .._system.arrays import Floats
from .totals import Totals


def curve(totals: Mapping[str, Totals]) -> tuple[Floats, Floats]:
    """Return the mean delay at each checkpoint, and its standard error by the delta method."""
    area, packets, both = totals["area"], totals["packets"], totals["area_and_packets"]
    n = area.runs
    values, stderrs = np.full((2, len(area.sums)), math.nan)
    for place, (x, y) in enumerate(zip(area.sums, packets.sums, strict=True)):
        xx, yy = area.squares[place], packets.squares[place]
        twice_xy = both.squares[place] - xx - yy
        if y:
            values[place] = x / y
        if y and n > 1:
            # Σ (X - d Y)², for a run's integrated backlog X and packets Y, and the mean delay d.
            residuals = (xx * y * y - twice_xy * x * y + yy * x * x) / (y * y)
            stderrs[place] = math.sqrt(residuals * n / (n - 1)) / y
    return values, stderrs


def contributions(totals: Mapping[str, Totals], horizon: int) -> Floats:
    """Return each run's term in the linearisation of the mean delay (the delta method).

    The mean of these terms is the mean delay, and their spread gives its standard error.
    """
    area, packets = totals["area"].per_run[horizon], totals["packets"].per_run[horizon]
    if not packets.any():
        return np.full(len(packets), math.nan)
    delay = area.mean() / packets.mean()
    values: Floats = delay + (area - delay * packets) / packets.mean()
    return values


def in_each_run(totals: Mapping[str, Totals], horizon: int) -> Floats:
    """Return the mean delay within each run in which a packet arrived, or [NaN] if none did."""
    area, packets = totals["area"].per_run[horizon], totals["packets"].per_run[horizon]
    some = packets > 0
    return area[some] / packets[some] if some.any() else np.array([math.nan])
