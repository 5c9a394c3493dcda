"""Several policies on many problems."""

from __future__ import annotations

import math
from typing import Any, ClassVar, TextIO

from .._errors import InputError, warn
from .._system.files import FilePath, write_text
from . import latex, ratios, tables
from .estimate import Estimate, with_interval
from .measures import measure_named
from .sweep import Sweep


def _as_text(estimate: Estimate) -> str:
    return "n/a" if math.isnan(estimate.value) else " ± ".join(with_interval(estimate))


def _wins_of(standing: ratios.Standing) -> str:
    return f"{standing.wins} of {len(standing.ratios)}"


def _worst_of(standing: ratios.Standing) -> tuple[str, Estimate]:
    problem = (standing.ranked or list(standing.ratios))[-1]
    return problem, standing.ratios[problem]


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
        standing = ratios.standing_of(self._regrets(measure), own, versus, over)
        for problem, ratio in standing.ratios.items():
            if not 0 < ratio.value < math.inf:
                warn(f"On problem {problem} a policy has no {measure}, so there is no mean ratio.")
                break
        return standing.mean

    @staticmethod
    def summarise(regrets: ratios.Regrets, over: str = "problems") -> list[dict[str, Any]]:
        """The rows of `summary_to_csv`, from {problem: {policy: estimate}} of any origin."""
        return ratios.summary_rows(regrets, over)

    def summary_to_csv(self, path: FilePath | TextIO, *, over: str = "problems") -> None:
        """Write a row for each problem's best rival, and one for each rival."""
        rows = self.summarise(self._regrets(), over)
        cells = [[row.get(column, "") for column in ratios.COLUMNS] for row in rows]
        write_text(path, tables.csv_text(ratios.COLUMNS, cells))

    def _means(self, over: str, measure: str) -> dict[str, Estimate]:
        regrets = self._regrets(measure).values()
        return {
            name: ratios.geometric_mean([estimates[name] for estimates in regrets], over)
            for name in self._policies
        }

    def _standings(self, over: str, measure: str) -> dict[str, ratios.Standing]:
        """Of the first policy: against each rival, and if they are several, each problem's best."""
        (first, *rivals), regrets = self._policies, self._regrets(measure)
        standings = {rival: ratios.standing_of(regrets, first, rival, over) for rival in rivals}
        if len(rivals) > 1:
            standings[ratios.BEST_RIVAL] = ratios.standing_of(regrets, first, None, over)
        return standings

    def _remark(self, over: str, measure: str) -> str:
        result = self._points[0][1][self._policies[0]]
        when = f"T = {result.horizon:,}" if len(set(self._horizons())) == 1 else "their own T"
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
            problem, worst = _worst_of(standing)
            ratio = _as_text(standing.mean)
            rows.append([name, own, ratio, _wins_of(standing), _as_text(worst), problem])
        header = ["policy", "mean", f"{first} ÷ it", "wins", "worst ratio", "on problem"]
        return f"{self._remark(over, measure)}\n{tables.aligned(header, rows)}"

    def to_latex(
        self,
        path: FilePath | TextIO | None = None,
        *,
        measure: str = "regret",
        labels: tables.Labels = None,
        over: str = "problems",
    ) -> str:
        """`summary` in the manner of `Comparison.to_latex`."""
        means, first = self._means(over, measure), self._policies[0]
        shown = latex.headings([*means, ratios.BEST_RIVAL], labels)
        leader = None
        if all(mean.value > 0 for mean in means.values()):
            leader = latex.clear_leader({name: mean.log() for name, mean in means.items()})
        cells = {name: latex.with_error(mean, bold=name == leader) for name, mean in means.items()}
        rows = [[shown[first], cells[first], "", "", ""]]
        for name, standing in self._standings(over, measure).items():
            ratio, worst = map(latex.with_error, (standing.mean, _worst_of(standing)[1]))
            rows.append([shown[name], cells.get(name, ""), ratio, _wins_of(standing), worst])
        heading = measure_named(measure).name.replace("_", " ").capitalize()
        header = ["Policy", heading, rf"{shown[first]} $\div$ it", "Wins", "Worst ratio"]
        return latex.tabular(header, rows, f"{self._remark(over, measure)}.", path)

    def __repr__(self) -> str:
        return self.summary()
