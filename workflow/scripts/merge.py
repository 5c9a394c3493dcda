"""Merge the shards of a panel or a sweep, and write its tables."""

from job import job

import queue_regret as qr

with job("shards+", "merged", "tables+") as (files, _):
    parts = [qr.load(shard) for shard in files.shards]
    try:
        results = qr.merge(parts)
    except qr.InputError as error:
        hint = "Use --forcerun simulate. If the policy differs each time, raise shard_runs."
        raise qr.InputError(f"{error} {hint}") from None
    results.save(files.merged)
    results.to_csv(files.tables[0])
    if isinstance(results, qr.Comparison):
        results.summary_to_csv(files.tables[1])
