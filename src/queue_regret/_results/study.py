"""Several policies on many problems."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, TextIO

from .._errors import InputError
from .._system.files import FilePath, write_text
from . import latex, ratios, tables
from .estimate import Estimate, Factor, with_ends
from .measures import measure_named
from .sweep import Sweep


def _as_text(estimate: Estimate) -> str:
    value, *ends = with_ends(estimate)
    return f"{value} ({ends[0]} to {ends[1]})" if ends else value


def _cells_of(standing: ratios.Standing, show: Callable[[Estimate], str]) -> list[str]:
    """The mean ratio, the wins and the worst ratio, before the name of that problem."""
    problem = (standing.ranked or list(standing.ratios))[-1]
    wins = f"{standing.wins} of {len(standing.ratios)}"
    return [show(standing.mean), wins, show(Factor.of(standing.ratios[problem])), problem]


class Study(Sweep):
    """A `Sweep` over problems. Print it to see the first policy against its rivals.

    Means over the problems are geometric. By default their error is `over="problems"`: it comes
    from the spread between them, and so speaks of the family that they were drawn from. With
    `over="runs"` it is the noise of the runs alone, and speaks of these very problems.
    """

    _marks: ClassVar[dict[str, bool]] = {"study": True}
    summary_columns: ClassVar[tuple[str, ...]] = ratios.COLUMNS

    @property
    def _policies(self) -> list[str]:
        return list(self._points[0][1])

    def _regrets(self, measure: str = "regret") -> ratios.Regrets:
        regrets = {}
        for values, comparison in self:
            estimates = {name: result.at(measure=measure) for name, result in comparison.items()}
            regrets[", ".join(map(tables.shown, values.values()))] = estimates
        return regrets

    def ratio(
        self,
        policy: str,
        rival: str | None = None,
        *,
        over: str = "problems",
        measure: str = "regret",
    ) -> Estimate:
        """The mean of one policy's regret over a rival's, or over that of each problem's best."""
        first = self._points[0][1]
        if rival is None and len(first) == 1:
            raise InputError("A ratio needs a rival. Give the study two policies or more.")
        own = first._named(policy).policy
        versus = None if rival is None else first._named(rival).policy
        return ratios.standing_of(self._regrets(measure), own, versus, over).mean

    @staticmethod
    def summarise(regrets: ratios.Regrets, over: str = "problems") -> list[dict[str, Any]]:
        """The rows of `summary_to_csv`, from {problem: {policy: estimate}}.

        Estimates that have lost their single runs, such as those of a table, are taken as
        unpaired. They allow no error over the runs.
        """
        return ratios.summary_rows(regrets, over)

    def summary_to_csv(self, path: FilePath | TextIO, *, over: str = "problems") -> None:
        """Write a row for each problem's best rival, and one for each rival."""
        rows = self.summarise(self._regrets(), over)
        cells = [[row.get(column, "") for column in ratios.COLUMNS] for row in rows]
        write_text(path, tables.csv_text(ratios.COLUMNS, cells))

    def _means(self, over: str, measure: str) -> dict[str, Estimate]:
        regrets, means = self._regrets(measure), {}
        for name in self._policies:
            own = {problem: estimates[name] for problem, estimates in regrets.items()}
            means[name] = ratios.geometric_mean(own, over)
        return means

    def _standings(self, over: str, measure: str) -> dict[str, ratios.Standing]:
        """Of the first policy: against each rival, and if they are several, each problem's best."""
        (first, *rivals), regrets = self._policies, self._regrets(measure)
        standings = {rival: ratios.standing_of(regrets, first, rival, over) for rival in rivals}
        if len(rivals) > 1:
            standings[ratios.BEST_RIVAL] = ratios.standing_of(regrets, first, None, over)
        return standings

    def _remark(self, over: str, measure: str) -> str:
        result = self._points[0][1][self._policies[0]]
        when = f"T = {result.horizon:,}" if self._shared_horizon() else "each problem's own T"
        return (
            f"{measure_named(measure).name} at {when}: geometric means of {len(self):,} problems "
            f"with {result.runs:,} runs each, and 95% intervals over the "
            f"{ratios.error_over(over, len(self))}"
        )

    def summary(self, measure: str = "regret", *, over: str = "problems") -> str:
        """The first policy against each rival and each problem's best, as text to print."""
        means, first = self._means(over, measure), self._policies[0]
        rows = [[first, _as_text(means[first]), "", "", "", ""]]
        for name, standing in self._standings(over, measure).items():
            own = _as_text(means[name]) if name in means else ""
            rows.append([name, own, *_cells_of(standing, _as_text)])
        header = ["policy", "mean", f"{first} ÷ it", f"{first} wins", "worst ratio", "on problem"]
        return f"{self._remark(over, measure)}\n{tables.aligned(header, rows)}"

    def to_latex(
        self,
        path: FilePath | TextIO | None = None,
        *,
        measure: str = "regret",
        labels: tables.Labels = None,
        over: str = "problems",
        by_problem: bool = False,
    ) -> str:
        """`summary` in the manner of `Comparison.to_latex`, or `table` if it is `by_problem`."""
        if by_problem:
            return super().to_latex(path, measure=measure, labels=labels)
        means, first = self._means(over, measure), self._policies[0]
        shown = latex.headings([*means, ratios.BEST_RIVAL, *self._regrets(measure)], labels)
        leader = None
        if all(mean.value > 0 for mean in means.values()):
            leader = latex.clear_leader({name: mean.log() for name, mean in means.items()})
        cells = {name: latex.with_range(mean, bold=name == leader) for name, mean in means.items()}
        rows = [[shown[first], cells[first], "", "", "", ""]]
        for name, standing in self._standings(over, measure).items():
            *numbers, problem = _cells_of(standing, latex.with_range)
            rows.append([shown[name], cells.get(name, ""), *numbers, shown[problem]])
        measured = measure_named(measure).in_latex(self._shared_horizon())
        header = ["Policy", "Geom.~mean", "Ratio", "Wins", "Worst ratio", "Problem"]
        spans = [(measured, 1), (f"{shown[first]} against each rival", 4)]
        remark = f"{self._remark(over, measure)}."
        return latex.written(latex.tabular(header, rows, remark, spans=spans), path)

    def __repr__(self) -> str:
        return self.summary()
