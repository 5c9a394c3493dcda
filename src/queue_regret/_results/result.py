"""The regret of one policy on one problem."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from .._base import parsing
from .._base.arrays import Floats, Integers
from .._base.errors import HeavyTailWarning, InputError
from .._base.files import FilePath
from .._base.problem import Problem
from .estimate import Estimate, mean

_FEW_RUNS = 5


def decades(horizon: int) -> list[int]:
    """The powers of ten from 10 up to the horizon, and the horizon."""
    return sorted({10**k for k in range(1, len(str(horizon)))} | {horizon})


def checkpoints(horizon: int) -> list[int]:
    """At most about 330 values of T that draw well on linear and on log axes."""
    linear = {horizon * step // 100 for step in range(1, 101)}
    logarithmic = {round(10 ** (step / 24)) for step in range(24 * len(str(horizon)))}
    round_numbers = {digit * 10**k for digit in (1, 2, 5) for k in range(len(str(horizon)))}
    return sorted(t for t in linear | logarithmic | round_numbers if 1 <= t <= horizon)


@dataclass(frozen=True, eq=False)
class Result:
    """R(T), the mean of Σ_{t<T} Q(t) - Q*(t) (equation (2)), at the checkpoints `horizons`."""

    problem: Problem
    policy: str
    parameters: dict[str, Any]
    seed: int
    warmup: int
    versions: dict[str, str]
    horizons: Integers = field(repr=False)
    _first_run: int = field(repr=False)
    _sums: tuple[int, ...] = field(repr=False)
    _squares: tuple[int, ...] = field(repr=False)
    _per_run: dict[int, Integers] = field(repr=False)

    @property
    def horizon(self) -> int:
        return int(self.horizons[-1])

    @property
    def runs(self) -> int:
        return len(self._per_run[self.horizon])

    @property
    def regret(self) -> Floats:
        """R(T) at each checkpoint."""
        return np.array([total / self.runs for total in self._sums])

    @property
    def stderr(self) -> Floats:
        """The standard error at each checkpoint. One run has none, and gives NaN."""
        n = self.runs
        return np.sqrt(
            [
                (n * squares - total**2) / (n * n * (n - 1)) if n > 1 else math.nan
                for total, squares in zip(self._sums, self._squares, strict=True)
            ]
        )

    def _one_of(self, horizon: int | None, known: Iterable[int], kind: str) -> int:
        wanted = self.horizon if horizon is None else parsing.horizon(horizon)
        nearest = min(known, key=lambda t: abs(t - wanted))
        if nearest != wanted:
            raise parsing.refuse("horizon", horizon, f"Give {kind}; the nearest is {nearest}.")
        return wanted

    def at(self, horizon: int | None = None) -> Estimate:
        """R(T) at a checkpoint, by default the last."""
        wanted = self._one_of(horizon, self.horizons.tolist(), "a checkpoint")
        if wanted in self._per_run:
            return mean(self._per_run[wanted])
        index = np.searchsorted(self.horizons, wanted)
        return Estimate(float(self.regret[index]), float(self.stderr[index]), self.runs)

    def run_regrets(self, horizon: int | None = None) -> Integers:
        """Each run's regret at a power of ten from 10 up, or by default at the horizon."""
        kind = "a power of ten or the last horizon"
        return self._per_run[self._one_of(horizon, self._per_run, kind)].copy()

    def quantiles(self, levels: Iterable[float] = (0.5, 0.9, 0.99, 1.0)) -> Floats:
        """Quantiles of the runs' regret at the horizon."""
        return np.quantile(self._per_run[self.horizon], parsing.rates("levels", levels))

    def share_of_worst(self, runs: int = 1) -> float:
        """The part of the total regret that the costliest runs carry."""
        ranked = np.sort(self._per_run[self.horizon])
        return float(ranked[-parsing.runs(runs) :].sum(dtype=float) / max(self._sums[-1], 1))

    @property
    def heavy_tailed(self) -> bool:
        """Whether five runs carry over a tenth of the regret, and the skew is too great.

        Too great is by Cochran's rule, that a normal interval needs over 25 skewness² runs.
        """
        deviations = self._per_run[self.horizon] - self._sums[-1] / self.runs
        skewed = 25 * np.sum(deviations**3) ** 2 > np.sum(deviations**2) ** 3
        return bool(skewed and self.share_of_worst(_FEW_RUNS) > 0.1)

    def save(self, path: FilePath) -> None:
        """Write a file for `queue_regret.load`."""
        from .storage import save

        save(self, path)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Result)
            and _settings(self) == _settings(other)
            and (self._sums, self._squares) == (other._sums, other._squares)
            and all(np.array_equal(row, other._per_run[t]) for t, row in self._per_run.items())
        )

    def __str__(self) -> str:
        return f"{self.policy} on {self.problem}: R({self.horizon:,}) = {self.at()}"


def warn_of_heavy_tail(result: Result, stacklevel: int) -> None:
    if result.heavy_tailed:
        warnings.warn(
            f"{result.policy}: the worst {_FEW_RUNS} of {result.runs:,} runs carry "
            f"{result.share_of_worst(_FEW_RUNS):.0%} of the regret, so its interval is not to be "
            "trusted. Use more runs, or compare quantiles.",
            HeavyTailWarning,
            stacklevel=stacklevel + 1,
        )


def _settings(result: Result) -> dict[str, object]:
    public = {f.name: getattr(result, f.name) for f in fields(result) if f.name[0] != "_"}
    return {**public, "horizons": result.horizons.tolist()}


def merge(parts: Sequence[Result], names: Sequence[str] | None = None) -> Result:
    """One result from consecutive ranges of runs. It equals a simulation in one piece."""
    first, next_run = parts[0], parts[0]._first_run
    expected = _settings(first)
    labels = names or [f"part {number + 1}" for number in range(len(parts))]
    for label, part in zip(labels, parts, strict=True):
        differing = [key for key, value in _settings(part).items() if value != expected[key]]
        if part._first_run != next_run:
            differing.append("range of runs")
        if differing:
            raise InputError(
                f"{label} cannot be merged with {labels[0]}: it has another {differing[0]}. "
                "Delete both and run again."
            )
        next_run += part.runs
    return replace(
        first,
        _sums=tuple(map(sum, zip(*(part._sums for part in parts), strict=True))),
        _squares=tuple(map(sum, zip(*(part._squares for part in parts), strict=True))),
        _per_run={t: np.concatenate([part._per_run[t] for part in parts]) for t in first._per_run},
    )
