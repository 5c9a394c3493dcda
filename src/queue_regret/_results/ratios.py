"""Ratios of one policy's regret to the regrets of baselines, on many problems."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import warn
from .._settings import parsing
from .estimate import Estimate, Factor, mean

Regrets = Mapping[Any, Mapping[str, Estimate]]  # by problem, and then by policy

# The best baseline on each problem: its name in CSV files, and the one that readers are shown.
BEST_RIVAL, BEST_BASELINE = "best rival", "best baseline"
COLUMNS = (
    *("policy", "versus", "problems", "runs", "wins", "geometric_mean", "stderr", "error_over"),
    *("best_problem", "best_ratio", "best_stderr", "worst_problem", "worst_ratio", "worst_stderr"),
)
_OVER = ("problems", "runs")


def error_over(over: str, problems: int) -> str:
    """Validate `over`, and return the source of the standard error: "problems" or "runs".

    A single problem always gives "runs", because there is no spread between problems.
    """
    if over not in _OVER:
        raise parsing.refuse("over", over, parsing.suggestion(str(over), _OVER))
    return over if problems > 1 else "runs"


def _without_a_logarithm(estimates: Mapping[Any, Estimate]) -> list[Any]:
    """Return the problems whose estimate is zero, infinite or NaN."""
    return [problem for problem, each in estimates.items() if not 0 < each.value < math.inf]


def warn_if_zero(policy: str, estimates: Mapping[Any, Estimate]) -> None:
    """Warn if a policy's estimates, one for each problem, have no geometric mean."""
    if problems := _without_a_logarithm(estimates):
        names = ", ".join(map(str, problems[:10])) + ", …" * (len(problems) > 10)
        warn(
            f"The geometric mean is undefined, because the estimate for {policy} is "
            f"{estimates[problems[0]].value:g} on problem{'s' * (len(problems) > 1)} {names}."
        )


def geometric_mean(estimates: Mapping[Any, Estimate], over: str) -> Estimate:
    """Return the geometric mean of one estimate per problem, with its delta-method error.

    With ``over="problems"``, the standard error comes from the spread between the problems, which
    includes the simulation noise. With ``over="runs"``, it is that noise alone, and says nothing
    about other problems. The result is NaN if an estimate is zero, which `warn_if_zero` reports.
    """
    if undefined := _without_a_logarithm(estimates):
        return Estimate(math.nan, math.nan, estimates[undefined[0]].runs)
    logarithms = [estimate.log() for estimate in estimates.values()]
    if error_over(over, len(estimates)) == "problems":
        return Factor.of(mean([logarithm.value for logarithm in logarithms]).exp())
    return Factor.of((sum(logarithms[1:], start=logarithms[0]) / len(logarithms)).exp())


def _ratio(own: Estimate, baseline: Estimate) -> Estimate:
    """Divide two estimates, pairing their runs if both have kept them."""
    have_their_runs = own._influence is not None and baseline._influence is not None
    return own / baseline if have_their_runs else own.unpaired_ratio(baseline)


@dataclass(frozen=True)
class RatioSummary:
    """The ratio of a policy's regret to a baseline's on each problem, and the geometric mean."""

    ratios: dict[Any, Estimate]
    mean: Estimate

    @property
    def wins(self) -> int:
        """The number of problems on which the policy has less regret than the baseline."""
        return sum(ratio.value < 1 for ratio in self.ratios.values())

    @property
    def ranked(self) -> list[Any]:
        """The names of the problems, from the smallest ratio to the largest.

        A problem on which both policies have zero regret has no ratio, and is left out.
        """
        known = [name for name, ratio in self.ratios.items() if not math.isnan(ratio.value)]
        return sorted(known, key=self.ratios.__getitem__)


def ratio_summary(regrets: Regrets, policy: str, versus: str | None, over: str) -> RatioSummary:
    """Return the ratios of a policy's regret to that of the baseline `versus`.

    If `versus` is None, each problem uses the other policy with the least regret on it.
    """
    ratios = {}
    used: dict[str, dict[Any, Estimate]] = {}
    for problem, estimates in regrets.items():
        baselines = [name for name in estimates if name != policy] if versus is None else [versus]
        best = min(baselines, key=estimates.__getitem__)
        ratios[problem] = _ratio(estimates[policy], estimates[best])
        for name in (policy, best):
            used.setdefault(name, {})[problem] = estimates[name]
    if _without_a_logarithm(ratios):
        for name, own in used.items():
            warn_if_zero(name, own)
    return RatioSummary(ratios, geometric_mean(ratios, over))


def _row(summary: RatioSummary, over: str) -> dict[str, Any]:
    """Return the numerical cells and problem names of one row of a study's summary CSV."""
    ratios = summary.ratios
    row: dict[str, Any] = {
        "problems": len(ratios),
        "runs": min(ratio.runs for ratio in ratios.values()),
        "wins": summary.wins,
        "geometric_mean": summary.mean.value,
        "stderr": summary.mean.stderr,
        "error_over": error_over(over, len(ratios)),
    }
    if ranked := summary.ranked:
        for end, name in (("best", ranked[0]), ("worst", ranked[-1])):
            row[f"{end}_problem"] = name
            row[f"{end}_ratio"] = ratios[name].value
            row[f"{end}_stderr"] = ratios[name].stderr
    return row


def summary_rows(regrets: Regrets, over: str) -> list[dict[str, Any]]:
    """Return the rows of a study's summary CSV, which compare the first policy with the others."""
    if not regrets:
        return []
    policy, *baselines = next(iter(regrets.values()))
    if not baselines:  # there are no ratios, so one row records only the sizes
        runs = min(estimates[policy].runs for estimates in regrets.values())
        return [{"policy": policy, "problems": len(regrets), "runs": runs}]
    rows = []
    for versus in (None, *baselines):
        names = {"policy": policy, "versus": versus or BEST_RIVAL}
        rows.append(names | _row(ratio_summary(regrets, policy, versus, over), over))
    return rows
