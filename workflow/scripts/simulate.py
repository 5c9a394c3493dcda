"""Simulate a range of runs of a panel or a sweep."""

import warnings
from functools import partial

from job import job

import queue_regret as qr

# The first was given when the config was read, and the second belongs to the merged result.
warnings.filterwarnings("ignore", ".*Assumption . is broken", qr.AssumptionWarning)
warnings.simplefilter("ignore", qr.HeavyTailWarning)

with job("runs", "jobs", "shard") as (given, settings):
    start, stop = map(int, str(given.runs).split("-"))
    sizes = settings["sizes"] | {"first_run": start, "runs": stop - start, "jobs": str(given.jobs)}
    traffic = settings["arrival_rate"]
    if settings["arrivals"] is not None:
        traffic = qr.arrivals.make(settings["arrivals"])
    rates = qr.channels.make(**settings["rates"])
    problem = qr.Problem(traffic, rates, feedback=settings["feedback"])
    policies = {}
    for name, (text, parameters) in settings["policies"].items():
        policies[name] = partial(qr.policies.make, text, **parameters)
    if settings["vary"]:
        qr.sweep(problem, policies, settings["vary"], **sizes).save(given.shard)
    else:
        qr.compare(problem, policies, **sizes).save(given.shard)
