"""For each problem of a sweep: the first policy against the best other, and its worst run."""

import csv
import io

from job import job, write
from shards import comparison

HEADER = ["problem", "policy", "horizon", "runs", "regret", "stderr", "share_of_worst_run"]
HEADER += ["best_other", "best_other_regret", "ratio", "ratio_stderr"]

with job("shards", "table") as (files, settings):
    rows = []
    for panel in settings["panels"]:
        own, *others = comparison(files.shards, panel).values()
        regret = own.at()
        row: list[object] = [own.horizon, own.runs, regret.value, regret.stderr]
        row += [own.share_of_worst()]
        if others:
            best = min(others, key=lambda other: other.at())
            ratio = regret / best.at()
            row += [best.policy, best.at().value, ratio.value, ratio.stderr]
        cells = (f"{x:.12g}".replace("nan", "") if isinstance(x, float) else x for x in row)
        formula = panel["title"].lstrip().startswith(("=", "+", "-", "@"))  # to a spreadsheet
        rows.append(["'" * formula + panel["title"], own.policy, *cells])
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
        [HEADER[: len(rows[0])], *rows]
    )
    write(files.table, text.getvalue())
