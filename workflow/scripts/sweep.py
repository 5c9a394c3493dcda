"""Merge a sweep's shards into one table, with a column for each setting that it varies."""

from job import job
from shards import comparison

import queue_regret as qr

with job("shards", "table") as (files, settings):
    points = ((panel["values"], comparison(files.shards, panel)) for panel in settings["panels"])
    qr.Sweep(points).to_csv(files.table)
