"""Simulate a range of runs of a panel or a sweep."""

import warnings
from functools import partial
from typing import Any

from job import job

import queue_regret as qr

# Reading the config has warned of broken assumptions. Heavy tails are judged on the merged result,
# and reported in the column heavy_tailed of its tables.
warnings.filterwarnings(
    "ignore", ".*(Assumption . is broken|reach the genie)", qr.AssumptionWarning
)
warnings.simplefilter("ignore", qr.HeavyTailWarning)


def one_queue(settings: dict[str, Any]) -> qr.Problem:
    traffic = settings["arrival_rate"]
    if settings["arrivals"] is not None:
        traffic = qr.arrivals.make(settings["arrivals"])
    rates = qr.channels.make(**settings["rates"])
    return qr.Problem(traffic, rates, feedback=settings["feedback"])


def problem_of(settings: dict[str, Any]) -> qr.Problem | qr.Queues:
    if "queues" in settings:
        return qr.Queues(map(one_queue, settings["queues"]))
    return one_queue(settings)


with job("runs", "jobs", "shard") as (given, settings):
    start, stop = map(int, str(given.runs).split("-"))
    sizes = settings["sizes"] | {"first_run": start, "runs": stop - start, "jobs": str(given.jobs)}
    policies = {}
    for name, (text, parameters) in settings["policies"].items():
        policies[name] = partial(qr.policies.make, text, **parameters)
    if settings["vary"]:
        qr.sweep(one_queue(settings), policies, settings["vary"], **sizes).save(given.shard)
    else:
        qr.compare(problem_of(settings), policies, **sizes).save(given.shard)
