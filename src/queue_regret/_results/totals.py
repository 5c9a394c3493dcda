"""A whole number for each run, summed exactly so that merging cannot round."""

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
    sums: tuple[int, ...]
    """At each checkpoint, as are `squares`."""
    squares: tuple[int, ...]
    per_run: dict[int, NDArray[np.signedinteger[Any]]]
    """At some of the checkpoints, the last among them."""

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
    return Totals(
        tuple(map(sum, zip(*(part.sums for part in parts), strict=True))),
        tuple(map(sum, zip(*(part.squares for part in parts), strict=True))),
        {t: np.concatenate([part.per_run[t] for part in parts]) for t in parts[0].per_run},
    )
