"""Several policies on the same arrivals and channels."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TextIO

from .._base import parsing
from .._base.errors import InputError
from .._base.files import FilePath, write_text
from . import tables
from .estimate import Estimate, rounded, student_factor
from .result import Result

_QUANTILES = ["median", "90%", "99%", "max"]


def _with_interval(estimate: Estimate) -> tuple[str, str]:
    return rounded(estimate.value, student_factor(estimate.runs) * estimate.stderr)


class Comparison(Mapping[str, Result]):
    """Results by the name of their policy. Print it for a table."""

    def __init__(self, results: Iterable[Result]) -> None:
        given = list(results)
        self._results = {result.policy: result for result in given}
        settings = {(r.problem, r.seed, r.warmup, r.horizon, r.runs) for r in given}
        if len(settings) != 1 or len(self._results) != len(given):
            raise InputError(
                "These results cannot be compared. Give results of different policies with one "
                "problem, seed, warmup, horizon and number of runs."
            )

    def __getitem__(self, policy: str) -> Result:
        name = policy if policy in self._results else parsing.spelt_as(str(policy), self)
        if name is None:
            raise KeyError(f"There is no policy {policy}. {parsing.suggestion(str(policy), self)}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def difference(self, policy: str, other: str, horizon: int | None = None) -> Estimate:
        """R(T) of one policy less that of another, paired run by run."""
        for name in (policy, other):
            if name not in self:
                raise parsing.refuse("policy", name, parsing.suggestion(str(name), self))
        return self[policy].at(horizon) - self[other].at(horizon)

    def to_csv(self, path: FilePath | TextIO) -> None:
        """Write a row for each policy and checkpoint."""
        write_text(path, tables.curves_csv(self.values()))

    def _summary_csv(self) -> str:
        first = next(iter(self))
        header = ["policy", "horizon", "regret", "stderr", "median", "q90", "q99", "max"]
        header += ["heavy_tailed", "versus", "difference", "difference_stderr"]
        rows = []
        for name, result in self.items():
            regret, difference = result.at(), self.difference(name, first)
            own = [name, result.horizon, regret.value, regret.stderr, *result.quantiles()]
            rows.append([*own, result.heavy_tailed, first, difference.value, difference.stderr])
        return tables.csv_text(header, rows)

    def _table(self) -> tuple[list[str], list[list[str]]]:
        first, *others = self
        header = ["policy", f"R({self[first].horizon:,})", "± 95%", *_QUANTILES]
        rows = [
            [name, *_with_interval(result.at()), *(f"{q:,.0f}" for q in result.quantiles())]
            for name, result in self.items()
        ]
        if others:
            header += [f"minus {first}", "± 95%"]
            rows[0] += ["", ""]
            for row, name in zip(rows[1:], others, strict=True):
                row += _with_interval(self.difference(name, first))
        return header, rows

    def __repr__(self) -> str:
        return tables.aligned(*self._table())

    def _repr_markdown_(self) -> str:
        return tables.markdown(*self._table())
