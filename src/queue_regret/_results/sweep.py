"""Results over a grid of settings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TextIO

from .._errors import InputError
from .._system.files import FilePath, write_atomically, write_text
from . import latex, storage, tables
from .comparison import Comparison
from .estimate import with_interval
from .measures import measure_named

if TYPE_CHECKING:
    import pandas

Point = tuple[dict[str, Any], Comparison]


def _as_data(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    return value if isinstance(value, str | int | float | None) else tables.shown(value)


class Sweep:
    """A `Comparison` for each point of a grid. Iterate for (values, comparison), or print it."""

    _marks: ClassVar[dict[str, bool]] = {}
    """What a saved file says of a subclass."""

    def __init__(self, points: Iterable[tuple[Mapping[str, Any], Comparison]]) -> None:
        self._points = [(dict(values), comparison) for values, comparison in points]
        if len({(tuple(values), tuple(results)) for values, results in self._points}) != 1:
            raise InputError(
                "These points make no sweep. Give each the same settings and policies."
            )

    @property
    def varied(self) -> list[str]:
        """The names of the settings that differ between the points."""
        return list(self._points[0][0])

    def __iter__(self) -> Iterator[Point]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def at(self, **values: Any) -> Comparison:
        """The policies at one point, as in `at(load=0.5)`."""
        wanted = {key: tables.shown(value) for key, value in values.items()}
        for point, comparison in self:
            if {key: tables.shown(value) for key, value in point.items()} == wanted:
                return comparison
        raise InputError(f"The sweep has no point {values}. Its first is {self._points[0][0]}.")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sweep) or len(self) != len(other):
            return False
        for (values, comparison), (other_values, other_comparison) in zip(self, other, strict=True):
            if _as_data(values) != _as_data(other_values) or comparison != other_comparison:
                return False
        return True

    def __hash__(self) -> int:
        return len(self)  # equal sweeps share it, and a sweep stays usable as a key

    def save(self, path: FilePath) -> None:
        """Write a file for `queue_regret.load`. Of a value such as a function, it has the name."""
        points = []
        members: dict[str, bytes] = {}
        for number, (values, comparison) in enumerate(self):
            results = comparison._packed(prefix=f"{number}-")
            points.append({"values": _as_data(values), "results": list(results)})
            members |= results
        write_atomically(
            path, storage.zipped(storage.SWEEP, {"points": points, **self._marks}, members)
        )

    def _table(self, every_checkpoint: bool = False) -> tuple[list[str], list[list[object]]]:
        rows = []
        for policy in self._points[0][1]:
            for values, comparison in self:
                result = comparison[policy]
                cells = [
                    v if isinstance(v, int | float) else tables.shown(v) for v in values.values()
                ]
                for _, *row in result._rows()[0 if every_checkpoint else -1 :]:
                    rows.append([policy, *cells, *row, result.heavy_tailed])
        return ["policy", *self.varied, *tables.CURVE_COLUMNS[1:], "heavy_tailed"], rows

    def to_csv(self, path: FilePath | TextIO, *, every_checkpoint: bool = False) -> None:
        """Write every measure at the horizon, with a row for each policy and point."""
        write_text(path, tables.csv_text(*self._table(every_checkpoint)))

    def to_pandas(self, *, every_checkpoint: bool = False) -> pandas.DataFrame:
        """The table of `to_csv`."""
        return tables.data_frame(*self._table(every_checkpoint))

    def _horizons(self) -> list[int]:
        return [next(iter(comparison.values())).horizon for _, comparison in self]

    def _shared_horizon(self) -> int | None:
        first, *others = set(self._horizons())
        return None if others else first

    def _settings(self) -> tuple[list[str], list[list[str]]]:
        """The columns that say which point a row is. T is among them if it differs."""
        rows = [[tables.shown(value) for value in values.values()] for values, _ in self]
        if self._shared_horizon():
            return self.varied, rows
        pairs = zip(rows, self._horizons(), strict=True)
        return [*self.varied, "T"], [[*row, f"{horizon:,}"] for row, horizon in pairs]

    def table(self, measure: str = "regret") -> str:
        """One measure at the horizon with its 95% interval, as text to print."""
        name, (header, rows) = measure_named(measure).name, self._settings()
        for row, (_, comparison) in zip(rows, self, strict=True):
            for result in comparison.values():
                row.append(" ± ".join(with_interval(result.at(measure=name))))
        horizon = self._shared_horizon()
        when = f"T = {horizon:,}" if horizon else "each point's own T"
        return f"{name} at {when}, ± 95%\n{tables.aligned([*header, *self._points[0][1]], rows)}"

    def to_latex(
        self,
        path: FilePath | TextIO | None = None,
        *,
        measure: str = "regret",
        labels: tables.Labels = None,
    ) -> str:
        """`table` in the manner of `Comparison.to_latex`. Settings may have `labels` too."""
        (settings, cells), policies = self._settings(), list(self._points[0][1])
        values = [cell for row in cells for cell in row]
        shown = latex.headings([*policies, *settings, *values], labels)
        rows = []
        for row, (_, comparison) in zip(cells, self, strict=True):
            rows.append([*(shown[cell] for cell in row), *latex.cells_of(comparison, measure)])
        header = [shown[name] for name in (*settings, *policies)]
        span = measure_named(measure).in_latex(self._shared_horizon()), len(policies)
        first = self._points[0][1][policies[0]]
        remark = f"95% intervals from {first.runs:,} runs. The first row has the seed {first.seed}."
        return latex.written(latex.tabular(header, rows, remark, len(settings), [span]), path)

    def __repr__(self) -> str:
        return self.table()
