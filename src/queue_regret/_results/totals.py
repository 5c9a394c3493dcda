"""Sums over the runs, kept as exact integers so that merging adds no rounding error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._system.arrays import Floats


@dataclass(frozen=True, eq=False)
class Totals:
    """Exact sums, over the runs, of an integer that each run yields, such as its regret."""

    sums: tuple[int, ...]
    """The sum of the runs' values at each checkpoint."""
    squares: tuple[int, ...]
    """The sum of the squares of the runs' values at each checkpoint."""
    per_run: dict[int, NDArray[np.signedinteger[Any]]]
    """The value of every run, keyed by T. Only some checkpoints have it, including the last."""

    @property
    def runs(self) -> int:
        return len(next(iter(self.per_run.values())))

    def means(self) -> Floats:
        runs = self.runs
        return np.array([total / runs for total in self.sums])

    def stderrs(self) -> Floats:
        n = self.runs
        return np.sqrt(
            [
                (n * squares - total**2) / (n * n * (n - 1)) if n > 1 else math.nan
                for total, squares in zip(self.sums, self.squares, strict=True)
            ]
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Totals)
            and (self.sums, self.squares) == (other.sums, other.squares)
            and all(np.array_equal(row, other.per_run[t]) for t, row in self.per_run.items())
        )


def joined(parts: Sequence[Totals]) -> Totals:
    """Combine the `Totals` of one quantity, such as the regret, from separate groups of runs.

    The sums and sums of squares are added. The values of single runs are concatenated in order.
    """
    return Totals(
        tuple(map(sum, zip(*(part.sums for part in parts), strict=True))),
        tuple(map(sum, zip(*(part.squares for part in parts), strict=True))),
        {t: np.concatenate([part.per_run[t] for part in parts]) for t in parts[0].per_run},
    )
