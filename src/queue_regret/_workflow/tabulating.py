"""Jobs that merge what was simulated into tables."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._base.files import write_atomically
from .._base.problem import Problem
from .._results.comparison import Comparison
from .._results.result import Result, merge, read, warn_of_heavy_tail
from .._results.tables import csv_text, read_csv


def _merged(files: list[Path], curve: dict[str, Any], runs: int) -> Result:
    shards = [read(file, if_damaged="Delete it and run again.") for file in files]
    result = merge(shards, [f"'{file}'" for file in files])
    problem = Problem(curve["arrival_rate"], curve["service_rates"])
    wanted = problem, curve["horizon"], curve["seed"], curve["warmup"], 0, runs
    found = (
        result.problem,
        result.horizon,
        result.seed,
        result.warmup,
        result._first_run,
        result.runs,
    )
    if found != wanted or result.policy != curve["label"]:
        folder = files[0].parent
        raise InputError(f"'{folder}' holds shards of other settings. Delete it and run again.")
    return result


def table(
    inputs: list[Path],
    outputs: list[Path],
    labels: list[str],
    curves: list[dict[str, Any]],
    runs: int,
) -> None:
    """The curves, and a summary at the horizon. Inputs are the shards, policy by policy."""
    each = len(inputs) // len(labels)
    comparison = Comparison(
        replace(_merged(inputs[place * each : (place + 1) * each], curve, runs), policy=label)
        for place, (label, curve) in enumerate(zip(labels, curves, strict=True))
    )
    comparison.to_csv(outputs[0])
    write_atomically(outputs[1], comparison._summary_csv())
    for result in comparison.values():
        warn_of_heavy_tail(replace(result, policy=f"{outputs[0]}, {result.policy}"), 1)


def concatenate(inputs: list[Path], outputs: list[Path]) -> None:
    """Join tables of the same columns."""
    rows = [row for file in inputs for row in read_csv(file)]
    write_atomically(outputs[0], csv_text(list(rows[0]), (list(row.values()) for row in rows)))


def study(inputs: list[Path], outputs: list[Path], titles: list[str], runs: int) -> None:
    """The first policy of each summary against the best of the others, and its worst run."""
    rows: list[list[object]] = []
    for title, file in zip(titles, inputs, strict=True):
        own, *others = read_csv(file)
        regret, stderr = float(own["regret"]), float(own["stderr"] or "nan")
        share = float(own["max"]) / max(regret * runs, 1)
        row = [title, own["policy"], int(own["horizon"]), runs, regret, stderr, share]
        if others:
            best = min(others, key=lambda other: float(other["regret"]))
            rival, paired = (
                float(best["regret"]) or math.nan,
                float(best["difference_stderr"] or "nan"),
            )
            # The delta method, with the covariance recovered from the paired difference.
            ratio, rival_variance = regret / rival, float(best["stderr"] or "nan") ** 2
            covariance = (stderr**2 + rival_variance - paired**2) / 2
            variance = stderr**2 - 2 * ratio * covariance + ratio**2 * rival_variance
            row += [best["policy"], rival, ratio, math.sqrt(max(variance, 0)) / rival]
        rows.append(row)
    header = ["problem", "policy", "horizon", "runs", "regret", "stderr", "share_of_worst_run"]
    header += ["best_other", "best_other_regret", "ratio", "ratio_stderr"]
    write_atomically(outputs[0], csv_text(header[: len(rows[0])], rows))
