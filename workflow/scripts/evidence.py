"""The tables of a study: one policy against its rivals, on several problems.

The policy under study comes first in each problem. Its columns are in docs/evidence/scout.md.
"""

import csv
import io
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

import queue_regret as qr

Row = dict[str, object]
Regrets = Mapping[str, Mapping[str, qr.Estimate]]  # by problem, and then by policy
Divide = Callable[[qr.Estimate, qr.Estimate], qr.Estimate]

BEST_RIVAL = "best rival"
SUMMARY = [
    *("policy", "versus", "problems", "runs", "wins", "geometric_mean", "stderr", "error_over"),
    *("best_problem", "best_ratio", "best_stderr", "worst_problem", "worst_ratio", "worst_stderr"),
]


def geometric_mean(ratios: Sequence[qr.Estimate], *, drawn: bool) -> qr.Estimate:
    """With its standard error, by the delta method.

    If the problems were drawn from a family, the error comes from the spread between them,
    which includes the noise of the runs. Otherwise it is that noise alone, paired run by run.
    """
    if not all(0 < ratio.value < math.inf for ratio in ratios):
        return qr.Estimate(math.nan, math.nan, ratios[0].runs)
    logs = qr.mean(np.log([ratio.value for ratio in ratios]))
    value = math.exp(logs.value)
    if drawn:
        return qr.Estimate(value, value * logs.stderr, len(ratios))
    # To first order, ln(ratio) varies as the ratio over its own value does.
    relative = [ratio / ratio.value for ratio in ratios]
    total = sum(relative[1:], start=relative[0])
    return qr.Estimate(value, value * total.stderr / len(ratios), total.runs)


def _summary_row(policy: str, versus: str, ratios: Mapping[str, qr.Estimate], drawn: bool) -> Row:
    mean = geometric_mean(list(ratios.values()), drawn=drawn)
    row: Row = {
        "policy": policy,
        "versus": versus,
        "problems": len(ratios),
        "runs": min(ratio.runs for ratio in ratios.values()),
        "wins": sum(ratio.value < 1 for ratio in ratios.values()),
        "geometric_mean": mean.value,
        "stderr": mean.stderr,
        "error_over": "problems" if drawn else "runs",
    }
    # Where neither policy has any regret, there is no ratio to rank.
    known = {name: ratio for name, ratio in ratios.items() if not math.isnan(ratio.value)}
    ranked = sorted(known, key=lambda name: known[name].value)
    if ranked:
        for end, name in (("best", ranked[0]), ("worst", ranked[-1])):
            row[f"{end}_problem"] = name
            row[f"{end}_ratio"] = known[name].value
            row[f"{end}_stderr"] = known[name].stderr
    return row


def summary(regrets: Regrets, *, drawn: bool, divide: Divide = operator.truediv) -> list[Row]:
    """A row for each problem's best rival, and one for each rival."""
    if not regrets:
        return []
    policy, *rivals = next(iter(regrets.values()))
    if not rivals:  # there are no ratios, so one row says only what was run
        runs = min(estimates[policy].runs for estimates in regrets.values())
        return [{"policy": policy, "problems": len(regrets), "runs": runs}]
    rows = []
    for versus in (BEST_RIVAL, *rivals):
        ratios = {}
        for problem, estimates in regrets.items():
            if versus == BEST_RIVAL:
                other = min(estimates[rival] for rival in rivals)
            else:
                other = estimates[versus]
            ratios[problem] = divide(estimates[policy], other)
        rows.append(_summary_row(policy, versus, ratios, drawn))
    return rows


def regrets_in(comparison: qr.Comparison) -> dict[str, qr.Estimate]:
    return {policy: result.at() for policy, result in comparison.items()}


def problem_row(problem: str, comparison: qr.Comparison) -> Row:
    """The first policy against the best other, and the share of its costliest run."""
    own, *others = comparison.values()
    regret = own.at()
    row: Row = {
        "problem": problem,
        "policy": own.policy,
        "horizon": own.horizon,
        "runs": own.runs,
        "regret": regret.value,
        "stderr": regret.stderr,
        "share_of_worst_run": own.share_of_worst(),
    }
    if others:
        best = min(others, key=lambda other: other.at())
        ratio = regret / best.at()
        row["best_other"] = best.policy
        row["best_other_regret"] = best.at().value
        row["ratio"] = ratio.value
        row["ratio_stderr"] = ratio.stderr
    return row


def regret_rows(regrets: Regrets) -> list[Row]:
    """Every policy's regret on every problem, and the first policy's as a multiple of it."""
    rows: list[Row] = []
    for problem, estimates in regrets.items():
        own = next(iter(estimates.values()))
        for policy, regret in estimates.items():
            ratio = own / regret
            row: Row = {"problem": problem, "policy": policy}
            row |= {"regret": regret.value, "stderr": regret.stderr}
            row |= {"ratio": ratio.value, "ratio_stderr": ratio.stderr}
            rows.append(row)
    return rows


def held_out_links(table: Path) -> Regrets:
    """R(T)/T on the links that took no part in tuning, each named SENDER to RECEIVER."""
    regrets: dict[str, dict[str, qr.Estimate]] = {}
    for row in csv.DictReader(table.read_text("utf-8").splitlines()):
        if row["held_out"] == "True":
            link = regrets.setdefault(f"{row['sender']} to {row['receiver']}", {})
            value, stderr = float(row["regret_per_slot"]), float(row["stderr"])
            link[row["policy"]] = qr.Estimate(value, stderr, int(row["runs"]))
    return regrets


def links_summary(table: Path) -> list[Row]:
    return summary(held_out_links(table), drawn=True, divide=qr.Estimate.unpaired_ratio)


def _cell(value: object, digits: int) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{digits}g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # else a spreadsheet takes it for a formula
    return value


def as_csv(rows: Sequence[Row], columns: Sequence[str] = (), digits: int = 6) -> str:
    """The columns are by default those of the first row."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns or list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({column: _cell(value, digits) for column, value in row.items()})
    return text.getvalue()
