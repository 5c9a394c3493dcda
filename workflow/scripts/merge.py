"""Merge a panel's shards into its curves, and a summary with quantiles and paired differences."""

from job import job
from shards import comparison

with job("shards", "curves", "summary") as (files, settings):
    results = comparison(files.shards, *settings["panels"])
    results.to_csv(files.curves)
    results.summary_to_csv(files.summary)
