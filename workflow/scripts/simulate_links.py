"""Simulate one policy on all measured links, and write R(T)/T for each link."""

import csv
import io
import warnings

import numpy as np
import tutornet
from job import job, write

import queue_regret as qr

warnings.simplefilter("ignore", qr.HeavyTailWarning)  # the study's error comes from its many links

with job("links", "table") as (files, settings):
    with np.load(files.links) as links:
        ends, tables = links["ends"].tolist(), links["tables"]
    horizon = tables.shape[1] * tutornet.SLOTS_PER_SNAPSHOT
    sizes = {"horizon": horizon, "runs": settings["runs"], "seed": settings["sizes"]["seed"]}
    ((name, (policy, parameters)),) = settings["policies"].items()
    policy = qr.policies.make(policy, **parameters)
    regrets = qr.batch_regrets(map(tutornet.problem_of, tables), policy, **sizes)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ["policy", "sender", "receiver", "held_out", "runs", "regret_per_slot", "stderr"]
    )
    for (sender, receiver), runs in zip(ends, regrets / horizon, strict=True):
        numbers = (f"{x:.4g}" for x in (qr.mean(runs).value, qr.mean(runs).stderr))
        writer.writerow([name, sender, receiver, sender % 2 == 1, len(runs), *numbers])
    write(files.table, text.getvalue())
