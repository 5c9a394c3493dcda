"""Write a study's tables: a row for each problem, one for each regret, and the summary."""

import evidence
from job import job, write

import queue_regret as qr

with job("panels+", "table", "regrets", "summary") as (files, settings):
    rows = []
    regrets = {}
    for file, title in zip(files.panels, settings["titles"].values(), strict=True):
        results = qr.load(file)
        rows.append(evidence.problem_row(title, results))
        regrets[file.stem] = evidence.regrets_in(results)
    summary = evidence.summary(regrets, drawn=settings["drawn"])
    write(files.table, evidence.as_csv(rows, digits=12))
    write(files.regrets, evidence.as_csv(evidence.regret_rows(regrets)))
    write(files.summary, evidence.as_csv(summary, evidence.SUMMARY))
