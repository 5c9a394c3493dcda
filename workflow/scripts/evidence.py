"""The tables of a study: one policy against its baselines, on several problems.

The policy under study comes first in each problem. docs/reference.md lists the columns.
"""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import queue_regret as qr

Row = dict[str, object]
Regrets = Mapping[str, Mapping[str, qr.Estimate]]  # by problem, and then by policy

SUMMARY = qr.Study.summary_columns


def summary(regrets: Regrets, *, drawn: bool) -> list[Row]:
    """Return a study's summary. With `drawn`, its errors include the random choice of problems."""
    return qr.Study.summarise(regrets, over="problems" if drawn else "runs")


def regrets_in(comparison: qr.Comparison) -> dict[str, qr.Estimate]:
    return {policy: result.at() for policy, result in comparison.items()}


def problem_row(problem: str, comparison: qr.Comparison) -> Row:
    """Return the row that compares the first policy with the best of the others on one problem."""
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
    """Return a row for each problem and policy, with its regret and the first policy's ratio."""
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
    """Return R(T)/T on the links that were not used for tuning, named "SENDER to RECEIVER"."""
    regrets: dict[str, dict[str, qr.Estimate]] = {}
    for row in csv.DictReader(table.read_text("utf-8").splitlines()):
        if row["held_out"] == "True":
            link = regrets.setdefault(f"{row['sender']} to {row['receiver']}", {})
            value, stderr = float(row["regret_per_slot"]), float(row["stderr"])
            link[row["policy"]] = qr.Estimate(value, stderr, int(row["runs"]))
    return regrets


def links_summary(table: Path) -> list[Row]:
    return summary(held_out_links(table), drawn=True)


def _cell(value: object, digits: int) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{digits}g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # else a spreadsheet takes it for a formula
    return value


def as_csv(rows: Sequence[Row], columns: Sequence[str] = (), digits: int = 6) -> str:
    """Return the rows as CSV text. By default the columns are the keys of the first row."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns or list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({column: _cell(value, digits) for column, value in row.items()})
    return text.getvalue()
