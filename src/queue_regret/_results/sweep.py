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
    """Return a setting's value as JSON data. An object is replaced by its name or its text."""
    if isinstance(value, dict):
        return {str(key): _as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    return value if isinstance(value, str | int | float | None) else tables.shown(value)


class Sweep:
    """A `Comparison` of the same policies at each point of a grid of settings.

    `sweep` returns one. Print it to see `Sweep.table`. Iterating gives a pair
    ``(values, comparison)`` for each point, where ``values`` is a dict of the varied settings.
    ``len`` gives the number of points.

    Parameters
    ----------
    points
        The pairs ``(values, comparison)``. There must be at least one, and all must have the same
        setting names and the same policies, in the same order.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> vary = {"arrival_rate": [0.2, 0.3]}
    >>> swept = qr.sweep(problem, ["ucb1", "ucb-le"], vary, horizon=200, runs=1000)
    >>> print(swept)
    regret at T = 200, ± 95%
    arrival_rate          ucb1       ucb-le
    0.2            7.75 ± 0.40  2.08 ± 0.29
    0.3           16.13 ± 0.79  4.66 ± 0.64
    >>> print(swept.at(arrival_rate=0.2)["ucb1"].at())
    7.75 ± 0.20
    >>> [values for values, comparison in swept]
    [{'arrival_rate': 0.2}, {'arrival_rate': 0.3}]
    """

    _extra_header: ClassVar[dict[str, bool]] = {}
    """Extra entries for the header of a saved file, by which `load` recognises a subclass."""

    def __init__(self, points: Iterable[tuple[Mapping[str, Any], Comparison]]) -> None:
        self._points = [(dict(values), comparison) for values, comparison in points]
        if len({(tuple(values), tuple(results)) for values, results in self._points}) != 1:
            raise InputError(
                "These points do not form a sweep. Give each the same varied settings and policies."
            )

    @property
    def varied(self) -> list[str]:
        """The names of the settings that the sweep varies."""
        return list(self._points[0][0])

    def __iter__(self) -> Iterator[Point]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def at(self, **values: Any) -> Comparison:
        """Return the comparison at one point of the grid.

        Parameters
        ----------
        **values
            The value of every varied setting, as in ``at(load=0.5)``. For a name that is not a
            Python identifier, write ``at(**{"d-ucb.discount": 0.99})``.

        Returns
        -------
        Comparison
            The results of all policies at that point.

        Raises
        ------
        InputError
            If no point has these values.
        """
        wanted = {key: tables.shown(value) for key, value in values.items()}
        for point, comparison in self:
            if {key: tables.shown(value) for key, value in point.items()} == wanted:
                return comparison
        raise InputError(
            f"The sweep has no point {values}. Its first point is {self._points[0][0]}."
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sweep) or len(self) != len(other):
            return False
        for (values, comparison), (other_values, other_comparison) in zip(self, other, strict=True):
            if _as_data(values) != _as_data(other_values) or comparison != other_comparison:
                return False
        return True

    def __hash__(self) -> int:
        return len(self)  # equal sweeps have equal lengths, so a sweep can be a dict key

    def save(self, path: FilePath) -> None:
        """Save the results at all points to one file that `load` can read.

        The file is a ZIP archive with no pickle. If the value of a setting is an object, such as a
        function, only its name or its text is saved. `Result.save` says what is kept of each
        result.

        Parameters
        ----------
        path
            The file to write, such as ``"results.npz"``. An existing file is replaced, and missing
            folders are created.
        """
        points = []
        members: dict[str, bytes] = {}
        for number, (values, comparison) in enumerate(self):
            results = comparison._packed(prefix=f"{number}-")
            points.append({"values": _as_data(values), "results": list(results)})
            members |= results
        write_atomically(
            path, storage.zipped(storage.SWEEP, {"points": points, **self._extra_header}, members)
        )

    def _table(self, every_checkpoint: bool = False) -> tuple[list[str], list[list[object]]]:
        """Return the header and the rows for `to_csv` and `to_pandas`."""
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
        """Write every measure to a CSV file, with a row for each policy and point.

        The columns are ``policy``, the varied settings, ``horizon``, ``regret``, ``stderr`` and
        ``runs``. Then come each other measure and its standard error, as in ``mean_backlog`` and
        ``mean_backlog_stderr``, and last ``heavy_tailed`` (see `Result.heavy_tailed`). NaN is
        written as an empty cell. Text that a spreadsheet would take for a formula gets a leading
        apostrophe.

        Parameters
        ----------
        path
            The file to write, or an open text stream. An existing file is replaced.
        every_checkpoint
            Whether each policy and point gets a row for every checkpoint T. By default it gets one
            row, at the horizon.
        """
        write_text(path, tables.csv_text(*self._table(every_checkpoint)))

    def to_pandas(self, *, every_checkpoint: bool = False) -> pandas.DataFrame:
        """Return every measure as a pandas table, with a row for each policy and point.

        Parameters
        ----------
        every_checkpoint
            Whether each policy and point gets a row for every checkpoint T. By default it gets one
            row, at the horizon.

        Returns
        -------
        pandas.DataFrame
            A table with the columns that `Sweep.to_csv` lists.
        """
        return tables.data_frame(*self._table(every_checkpoint))

    def _horizons(self) -> list[int]:
        return [next(iter(comparison.values())).horizon for _, comparison in self]

    def _shared_horizon(self) -> int | None:
        """Return the horizon if all points have the same one, or else None."""
        first, *others = set(self._horizons())
        return None if others else first

    def _settings(self) -> tuple[list[str], list[list[str]]]:
        """Return the header and the rows of the table columns that identify each point.

        They include a column T if the points have different horizons.
        """
        rows = [[tables.shown(value) for value in values.values()] for values, _ in self]
        if self._shared_horizon():
            return self.varied, rows
        pairs = zip(rows, self._horizons(), strict=True)
        return [*self.varied, "T"], [[*row, f"{horizon:,}"] for row, horizon in pairs]

    def table(self, measure: str = "regret") -> str:
        """Return a text table of one measure, with a row per point and a column per policy.

        Each cell has the mean at the horizon ± the half-width of its 95% confidence interval.

        Parameters
        ----------
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.

        Returns
        -------
        str
            A title line, and the table with aligned columns.
        """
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
        r"""Return a LaTeX table of one measure, with a row per point and a column per policy.

        Parameters
        ----------
        path
            A file or an open text stream to which the table is also written. By default nothing is
            written.
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.
        labels
            A dict from names to the LaTeX to show in their place, such as
            ``{"arrival_rate": r"$\lambda$"}``. A key may be a policy, a varied setting, or a value
            of a varied setting.

        Returns
        -------
        str
            A ``tabular`` environment that needs the LaTeX package ``booktabs``.

        Notes
        -----
        Each cell has the mean at the horizon ± the half-width of its 95% confidence interval. The
        half-width is rounded to two significant digits, and the mean is rounded to the same place.

        In each row, the smallest mean is bold only if its paired difference from every other policy
        has a 95% interval that excludes 0. A result whose regret is heavy-tailed (see
        `Result.heavy_tailed`) gets a dagger and a footnote, whichever measure is shown, and is
        never bold.

        Names are escaped, so that LaTeX prints them as they are. A label is taken as LaTeX code, so
        write it as a raw string, and escape ``%``, ``&``, ``#`` and ``_`` in its text. Greek
        letters and common symbols in names and labels are converted to LaTeX commands. Any other
        character that pdflatex may reject gives a warning.
        """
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
