"""Simulate a range of runs for some curves, and list their shards. Those that exist are kept."""

import json
import warnings
from functools import cache

from job import job, write

import queue_regret as qr

# The first was given when the config was read, and the second belongs to the merged result.
warnings.simplefilter("ignore", qr.AssumptionWarning)
warnings.simplefilter("ignore", qr.HeavyTailWarning)


@cache  # a file of channels is read once
def problem_of(arrival_rate: float, rates: str) -> qr.Problem:
    return qr.Problem(arrival_rate, qr.channels.make(**json.loads(rates)))


with job("runs", "shards", "list") as (given, settings):
    start, stop = map(int, str(given.runs).split("-"))
    shards = [f"{curve['key']}/{start}-{stop}.npz" for curve in settings["curves"]]
    for curve, shard in zip(settings["curves"], shards, strict=True):
        if not (given.shards / shard).exists():
            problem = problem_of(curve["arrival_rate"], json.dumps(curve["rates"]))
            policy = qr.policies.make(curve["policy"], **curve["parameters"])
            sizes = {key: curve[key] for key in ("horizon", "seed", "warmup")}
            result = qr.simulate(problem, policy, first_run=start, runs=stop - start, **sizes)
            result.save(given.shards / shard)
    write(given.list, "".join(f"{shard}\n" for shard in shards))
