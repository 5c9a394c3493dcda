"""A study's tables: a row for each problem, one for each regret, and the summary."""

import evidence
from job import job, write
from shards import comparison

with job("shards", "table", "regrets", "summary") as (files, settings):
    rows = []
    regrets = {}
    for name, panel in settings["problems"].items():
        results = comparison(files.shards, panel)
        rows.append(evidence.problem_row(panel["title"], results))
        regrets[name] = evidence.regrets_in(results)
    summary = evidence.summary(regrets, drawn=settings["drawn"])
    write(files.table, evidence.as_csv(rows, digits=12))
    write(files.regrets, evidence.as_csv(evidence.regret_rows(regrets)))
    write(files.summary, evidence.as_csv(summary, evidence.SUMMARY))
