"""The explorer's sweep at every checkpoint, with the floor where there are two servers."""

import csv
import io

import numpy as np
from job import job, write
from shards import comparison

import queue_regret as qr

COLUMNS = "servers load gap arrival_rate service_rates runs policy horizon regret stderr"

with job("shards", "table") as (files, settings):
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(COLUMNS.split())
    for panel in settings["panels"]:
        results = comparison(files.shards, panel)
        first = next(iter(results.values()))
        rate, rates = first.problem.arrival_rate, vars(first.problem.channels)["service_rates"]
        curves = {name: result.curve() for name, result in results.items()}
        if len(rates) == 2:
            floor = qr.theory.regret_floor(qr.Problem(rate, rates), first.horizons, first.warmup)
            curves["floor"] = floor, np.zeros_like(floor)
        cell = [*panel["values"]["problem"].split("_"), rate, ",".join(map(str, rates)), first.runs]
        for name, curve in curves.items():
            for horizon, regret, stderr in zip(first.horizons, *curve, strict=True):
                writer.writerow([*cell, name, horizon, f"{regret:.5g}", f"{stderr:.3g}"])
    write(files.table, text.getvalue())
