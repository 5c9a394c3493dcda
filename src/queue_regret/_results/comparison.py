"""The results of several policies on one problem, with common random numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, TextIO

from .._errors import InputError
from .._settings import parsing
from .._system.files import FilePath, write_atomically, write_text
from . import latex, storage, tables
from .estimate import Estimate, with_interval
from .measures import measure_named
from .result import Result, source_mismatch

if TYPE_CHECKING:
    import pandas

_QUANTILES = ["median", "90%", "99%", "max"]
# These headings say "run", so that nobody reads them as quantiles over packets or over slots.
_QUANTILES_OF_MEANS = ["median run", "90% of runs", "99% of runs", "worst run"]


class Comparison(Mapping[str, Result]):
    """The results of several policies on one problem, with common random numbers.

    `compare` returns a comparison. It is a read-only mapping from each policy's name to its
    `Result`. Looking up a name ignores case, hyphens and underscores. Print it to see
    `Comparison.table`.

    All policies see the same arrivals and channels, so their differences can be paired run by run.

    Parameters
    ----------
    results
        A list of `Result` objects with distinct policy names, or a dict that gives each result a
        new name. All must have the same problem, seed, warm-up, horizon and range of runs.

    Raises
    ------
    InputError
        If the results differ in those settings, or two have the same name.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> results = qr.compare(problem, ["ucb1", "ucb-le"], horizon=200, runs=1000)
    >>> print(results)
    policy  R(200)  ± 95%  median  90%  99%  max  minus ucb1  ± 95%
    ucb1     16.13   0.79      13   31   59  108
    ucb-le    4.66   0.64       1   13   52  126      -11.47   0.87
    >>> print(results["ucb-le"].at())
    4.66 ± 0.33
    >>> print(results.difference("ucb-le", "ucb1"))
    -11.47 ± 0.44
    """

    def __init__(self, results: Iterable[Result] | Mapping[str, Result]) -> None:
        if isinstance(results, Mapping):
            results = [replace(result, policy=str(name)) for name, result in results.items()]
        given = list(results)
        self._results = {result.policy: result for result in given}
        settings = {(r.problem, r.seed, r.warmup, r.horizon, r.first_run, r.runs) for r in given}
        if len(settings) != 1 or len(self._results) != len(given):
            raise InputError(
                "These results cannot be compared. Give results of different policies with the "
                "same problem, seed, warmup, horizon and number of runs."
            )
        for result in given:
            if mismatch := source_mismatch(given[0], result):
                raise InputError(
                    f"{result.policy} cannot be compared with {given[0].policy}: {mismatch}. "
                    "Simulate them together with compare."
                )

    def __getitem__(self, policy: str) -> Result:
        return tables.named_in(self._results, policy)

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def queues(self) -> tuple[Comparison, ...]:
        """A `Comparison` of the same policies for each queue of the problem, as a tuple."""
        by_queue = zip(*(result.queues for result in self.values()), strict=True)
        return tuple(map(Comparison, by_queue))

    def difference(
        self, policy: str, other: str, horizon: int | None = None, measure: str = "regret"
    ) -> Estimate:
        """Return the paired difference between two policies in R(T) or another measure.

        Parameters
        ----------
        policy
            The name of the policy from whose value the other is subtracted.
        other
            The name of the policy whose value is subtracted.
        horizon
            The number of slots T. It must be the horizon of the simulation, which is the default,
            or a smaller power of ten from 10 up.
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.

        Returns
        -------
        Estimate
            The value of `policy` minus that of `other`, paired run by run. It is negative if
            `policy` is better.
        """
        one, another = self._named(policy), self._named(other)
        return one.at(horizon, measure) - another.at(horizon, measure)

    def _named(self, policy: str) -> Result:
        """Return the result of the named policy, or raise `InputError` if there is none."""
        if policy not in self:
            raise parsing.refuse("policy", policy, parsing.suggestion(str(policy), self))
        return self[policy]

    def _packed(self, prefix: str = "") -> dict[str, bytes]:
        """Return the saved form of each result, keyed by its file name in the ZIP archive."""
        return {f"{prefix}{n}.npz": result._packed() for n, result in enumerate(self.values())}

    def save(self, path: FilePath) -> None:
        """Save all the results to one file that `load` can read.

        The file is a ZIP archive with no pickle. `Result.save` says what is kept of each result.

        Parameters
        ----------
        path
            The file to write, such as ``"results.npz"``. An existing file is replaced, and missing
            folders are created.
        """
        members = self._packed()
        header = {"results": list(members)}
        write_atomically(path, storage.zipped(storage.COMPARISON, header, members))

    def _rows(self) -> list[list[object]]:
        return [row for result in self.values() for row in result._rows()]

    def to_csv(self, path: FilePath | TextIO) -> None:
        """Write every measure to a CSV file, with a row for each policy and checkpoint.

        The columns are ``policy``, ``horizon``, ``regret``, ``stderr`` and ``runs``, followed by
        each other measure and its standard error, as in ``mean_backlog`` and
        ``mean_backlog_stderr``. NaN is written as an empty cell. Text that a spreadsheet would take
        for a formula gets a leading apostrophe.

        Parameters
        ----------
        path
            The file to write, or an open text stream. An existing file is replaced.
        """
        write_text(path, tables.csv_text(tables.CURVE_COLUMNS, self._rows()))

    def to_pandas(self) -> pandas.DataFrame:
        """Return every measure as a pandas table, with a row for each policy and checkpoint.

        Returns
        -------
        pandas.DataFrame
            A table with the columns that `Comparison.to_csv` lists.
        """
        return tables.data_frame(tables.CURVE_COLUMNS, self._rows())

    def summary_to_csv(self, path: FilePath | TextIO) -> None:
        """Write a CSV file with one row for each policy, at the horizon.

        The columns are:

        - ``policy``, ``horizon``, ``regret`` and ``stderr``;
        - ``median``, ``q90``, ``q99`` and ``max``, the quantiles of the regret over the runs;
        - ``heavy_tailed``, as `Result.heavy_tailed` defines it;
        - ``versus``, the name of the first policy;
        - ``difference`` and ``difference_stderr``, this policy's regret minus the first policy's,
          paired run by run;
        - each other measure and its standard error, as in ``mean_backlog`` and
          ``mean_backlog_stderr``.

        Parameters
        ----------
        path
            The file to write, or an open text stream. An existing file is replaced.
        """
        first = next(iter(self))
        header = ["policy", "horizon", "regret", "stderr", "median", "q90", "q99", "max"]
        header += ["heavy_tailed", "versus", "difference", "difference_stderr"]
        rows = []
        for name, result in self.items():
            regret, difference = result.at(), self.difference(name, first)
            own = [name, result.horizon, regret.value, regret.stderr, *result.quantiles()]
            paired = [first, difference.value, difference.stderr]
            others = result._rows()[-1][-len(tables.OTHER_COLUMNS) :]
            rows.append([*own, result.heavy_tailed, *paired, *others])
        write_text(path, tables.csv_text(header + tables.OTHER_COLUMNS, rows))

    def _table(self, measure: str = "regret") -> tuple[list[str], list[list[str]]]:
        """Return the header and the rows of the printed table, as text cells."""
        (first, *others), kind = self, measure_named(measure)
        horizon = self[first].horizon
        is_a_mean = kind.total == "area"
        digits = 2 if is_a_mean else 0
        title = f"R({horizon:,})" if kind.name == "regret" else f"{kind.name}({horizon:,})"
        header = ["policy", title, "± 95%", *(_QUANTILES_OF_MEANS if is_a_mean else _QUANTILES)]
        rows = [
            [
                name,
                *with_interval(result.at(measure=measure)),
                *(f"{q:,.{digits}f}" for q in result.quantiles(measure=measure)),
            ]
            for name, result in self.items()
        ]
        if others:
            header += [f"minus {first}", "± 95%"]
            rows[0] += ["", ""]
            for row, name in zip(rows[1:], others, strict=True):
                row += with_interval(self.difference(name, first, measure=measure))
        return header, rows

    def table(self, measure: str = "regret") -> str:
        """Return a text table of one measure at the horizon, with a row for each policy.

        A row has the mean, the half-width of its 95% confidence interval, and the median, 90%
        quantile, 99% quantile and maximum over the runs. It ends with the paired difference from
        the first policy, and the half-width of that difference's 95% interval.

        Parameters
        ----------
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.

        Returns
        -------
        str
            The table, with aligned columns.
        """
        return tables.aligned(*self._table(measure))

    def to_latex(
        self,
        path: FilePath | TextIO | None = None,
        *,
        measure: str = "regret",
        labels: tables.Labels = None,
    ) -> str:
        r"""Return a LaTeX table of one measure at the horizon, with a row for each policy.

        A second column of numbers has each policy's paired difference from the first policy.

        Parameters
        ----------
        path
            A file or an open text stream to which the table is also written. By default nothing is
            written.
        measure
            ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
            ``"bandit_regret"``. `Result` defines them.
        labels
            A dict from policy names to the LaTeX to show in their place, such as
            ``{"eps": r"$\epsilon$-greedy"}``.

        Returns
        -------
        str
            A ``tabular`` environment that needs the LaTeX package ``booktabs``.

        Notes
        -----
        Each ± is the half-width of a 95% confidence interval. It is rounded to two significant
        digits, and the value is rounded to the same place.

        The smallest mean is bold only if its paired difference from every other policy has a 95%
        interval that excludes 0. A policy whose regret is heavy-tailed (see `Result.heavy_tailed`)
        gets a dagger and a footnote, whichever measure is shown, and is never bold.

        Names are escaped, so that LaTeX prints them as they are. A label is taken as LaTeX code, so
        write it as a raw string, and escape ``%``, ``&``, ``#`` and ``_`` in its text. Greek
        letters and common symbols in names and labels are converted to LaTeX commands. Any other
        character that pdflatex may reject gives a warning.

        Examples
        --------
        >>> import queue_regret as qr
        >>> problem = qr.Problem(0.3, [0.5, 0.7])
        >>> results = qr.compare(problem, ["ucb1", "ucb-le"], horizon=200, runs=1000)
        >>> print(results.to_latex(labels={"ucb1": "UCB1", "ucb-le": "UCB-LE"}), end="")
        % Needs \usepackage{booktabs}. 95% intervals from 1,000 runs, with seed 1.
        \begin{tabular}{lrr}
        \toprule
        Policy & $R(200)$ & Minus UCB1 \\
        \midrule
        UCB1 & $16.13 \pm 0.79$ &  \\
        UCB-LE & $\mathbf{4.66} \pm 0.64$ & $-11.47 \pm 0.87$ \\
        \bottomrule
        \end{tabular}
        """
        (first, *others), shown = self, latex.headings(self, labels)
        header = ["Policy", measure_named(measure).in_latex(self[first].horizon)]
        cells = zip(self, latex.cells_of(self, measure), strict=True)
        rows = [[shown[name], cell] for name, cell in cells]
        if others:
            header.append(f"Minus {shown[first]}")
            rows[0].append("")
            for row, name in zip(rows[1:], others, strict=True):
                row.append(latex.with_error(self.difference(name, first, measure=measure)))
        remark = f"95% intervals from {self[first].runs:,} runs, with seed {self[first].seed}."
        return latex.written(latex.tabular(header, rows, remark), path)

    def __repr__(self) -> str:
        return self.table()

    def _repr_markdown_(self) -> str:
        return tables.markdown(*self._table())
