"""One policy's regret over its rivals', on many problems."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import warn
from .._settings import parsing
from .estimate import Estimate, Factor, mean

Regrets = Mapping[Any, Mapping[str, Estimate]]  # by problem, and then by policy

BEST_RIVAL = "best rival"
COLUMNS = (
    *("policy", "versus", "problems", "runs", "wins", "geometric_mean", "stderr", "error_over"),
    *("best_problem", "best_ratio", "best_stderr", "worst_problem", "worst_ratio", "worst_stderr"),
)
_OVER = ("problems", "runs")


def error_over(over: str, problems: int) -> str:
    """One problem has no spread."""
    if over not in _OVER:
        raise parsing.refuse("over", over, parsing.suggestion(str(over), _OVER))
    return over if problems > 1 else "runs"


def geometric_mean(estimates: Mapping[Any, Estimate], over: str) -> Estimate:
    """Of an estimate for each problem, with its standard error by the delta method.

    Over "problems" that comes from the spread between them, which includes the noise of the runs.
    Over "runs" it is that noise alone, and says nothing of other problems.
    """
    free = [problem for problem, each in estimates.items() if not 0 < each.value < math.inf]
    if free:
        names = ", ".join(map(str, free[:10]))
        warn(f"On problem {names} a policy costs 0, which leaves no geometric mean.")
        return Estimate(math.nan, math.nan, estimates[free[0]].runs)
    logarithms = [estimate.log() for estimate in estimates.values()]
    if error_over(over, len(estimates)) == "problems":
        return Factor.of(mean([logarithm.value for logarithm in logarithms]).exp())
    return Factor.of((sum(logarithms[1:], start=logarithms[0]) / len(logarithms)).exp())


def _divided(own: Estimate, rival: Estimate) -> Estimate:
    have_their_runs = own._influence is not None and rival._influence is not None
    return own / rival if have_their_runs else own.unpaired_ratio(rival)


@dataclass(frozen=True)
class Standing:
    """How one policy fares against one rival."""

    ratios: dict[Any, Estimate]
    mean: Estimate

    @property
    def wins(self) -> int:
        return sum(ratio.value < 1 for ratio in self.ratios.values())

    @property
    def ranked(self) -> list[Any]:
        """The problems, the best first. One where neither policy has any regret has no rank."""
        known = [name for name, ratio in self.ratios.items() if not math.isnan(ratio.value)]
        return sorted(known, key=self.ratios.__getitem__)


def standing_of(regrets: Regrets, policy: str, versus: str | None, over: str) -> Standing:
    """With no `versus`, the rival is each problem's best."""
    ratios = {}
    for problem, estimates in regrets.items():
        rivals = [name for name in estimates if name != policy] if versus is None else [versus]
        ratios[problem] = _divided(estimates[policy], min(estimates[name] for name in rivals))
    return Standing(ratios, geometric_mean(ratios, over))


def _row(standing: Standing, over: str) -> dict[str, Any]:
    ratios = standing.ratios
    row: dict[str, Any] = {
        "problems": len(ratios),
        "runs": min(ratio.runs for ratio in ratios.values()),
        "wins": standing.wins,
        "geometric_mean": standing.mean.value,
        "stderr": standing.mean.stderr,
        "error_over": error_over(over, len(ratios)),
    }
    if ranked := standing.ranked:
        for end, name in (("best", ranked[0]), ("worst", ranked[-1])):
            row[f"{end}_problem"] = name
            row[f"{end}_ratio"] = ratios[name].value
            row[f"{end}_stderr"] = ratios[name].stderr
    return row


def summary_rows(regrets: Regrets, over: str) -> list[dict[str, Any]]:
    if not regrets:
        return []
    policy, *rivals = next(iter(regrets.values()))
    if not rivals:  # there are no ratios, so one row says only what was run
        runs = min(estimates[policy].runs for estimates in regrets.values())
        return [{"policy": policy, "problems": len(regrets), "runs": runs}]
    rows = []
    for versus in (None, *rivals):
        names = {"policy": policy, "versus": versus or BEST_RIVAL}
        rows.append(names | _row(standing_of(regrets, policy, versus, over), over))
    return rows
