"""Write the explorer's data as JavaScript, since a page opened from disk may not read files."""

import csv
import io
import json
import runpy
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from job import job, write

import queue_regret as qr
from queue_regret.plots import line_style

FOUR_SERVERS, SLOTS_PER_ROW = [[0.1, 0.3, 0.5, 0.7]], 600
SCENES: dict[str, Any] = {  # the arrivals, the rows of rates, the feedback, and two policies
    "steady": (0.4, FOUR_SERVERS, "always", ["ucb1", "ucb-le"]),
    "changing": (0.45, [[0.8, 0.6, 0.3], [0.2, 0.6, 0.3]], "always", ["ucb-le", "rover"]),
    "bursts": ("on-off(0.9, to_off=0.04, to_on=0.02)", FOUR_SERVERS, "always", ["ucb1", "ucb-le"]),
    "busy": (0.4, FOUR_SERVERS, "busy", ["ucb-le", "thompson"]),
}


def curves_of(results: qr.Comparison) -> dict[str, Any]:
    """Return each policy's regret curve, and for two servers the Bayesian lower bound."""
    first = next(iter(results.values()))
    curves = {name: result.curve() for name, result in results.items()}
    if first.problem.servers == 2:
        in_order = qr.Problem(first.problem.arrival_rate, rates_of(first.problem))
        floor = qr.theory.regret_floor(in_order, first.horizons, first.warmup)
        curves["floor"] = floor, np.zeros_like(floor)
    rounded = {}
    for name, (regrets, errors) in curves.items():
        points = zip(first.horizons.tolist(), regrets, np.nan_to_num(errors), strict=True)
        rounded[name] = [[t, float(f"{r:.5g}"), float(f"{e:.3g}")] for t, r, e in points]
    return rounded


def rates_of(problem: qr.Problem | qr.Queues) -> tuple[float, ...]:
    assert isinstance(problem, qr.Problem)
    assert isinstance(problem.channels, qr.channels.Shuffled)
    return problem.channels.service_rates


def cell_of(values: dict[str, float], results: qr.Comparison) -> dict[str, Any]:
    first = next(iter(results.values()))
    cell: dict[str, Any] = {"servers": first.problem.servers, **values}
    cell["arrival_rate"] = first.problem.arrival_rate
    cell["service_rates"] = ",".join(map(str, rates_of(first.problem)))
    cell["runs"] = first.runs
    return {key: str(value) for key, value in cell.items()} | {"curves": curves_of(results)}


def table_of(cells: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    keys = [key for key in cells[0] if key != "curves"]
    writer.writerow([*keys, "policy", "horizon", "regret", "stderr"])
    for cell in cells:
        for name, curve in cell["curves"].items():
            for horizon, regret, stderr in curve:
                numbers = horizon, f"{regret:.5g}", f"{stderr:.3g}"
                writer.writerow([*(cell[key] for key in keys), name, *numbers])
    return text.getvalue()


def scene(name: str, seed: int, watched: Callable[..., Any]) -> dict[str, Any]:
    traffic, rows, feedback, policies = SCENES[name]
    written = str(traffic)
    if isinstance(traffic, str):
        traffic, written = qr.arrivals.make(traffic), f'qr.arrivals.make("{traffic}")'
    slots, runs = SLOTS_PER_ROW, {}
    problem = qr.Problem(traffic, qr.channels.Table(rows, slots), feedback=feedback)
    sizes = {"horizon": slots * len(rows), "seed": seed, "warmup": problem.servers}
    for policy in policies:
        path, believed = watched(problem, policy, **sizes)
        runs[policy] = {
            key: getattr(path, key).tolist() for key in ("backlog", "genie_backlog", "server")
        }
        runs[policy]["believed"] = np.nan_to_num(believed.astype(float), nan=-1).round(2).tolist()
    arguments = ", ".join(f"{key}={value}" for key, value in sizes.items())
    table = f"qr.channels.Table({rows}, {slots})"
    code = [f'problem = qr.Problem({written}, {table}, feedback="{feedback}")']
    code += [f'qr.trace(problem, "{policy}", {arguments})' for policy in policies]
    return {"rows": rows, "slots_per_row": slots, "runs": runs, "code": "\n".join(code)}


with job("sweeps+", "instruments", "data", "curves") as (files, settings):
    cells = [cell_of(*point) for file in files.sweeps for point in qr.load(file)]
    write(files.curves, table_of(cells))
    sys.path.append(str(files.instruments.parent))  # for the modules that it imports
    watched = runpy.run_path(str(files.instruments))["watched"]
    scenes = {name: scene(name, settings["seed"], watched) for name in SCENES}
    shown = [*(cell["curves"] for cell in cells), *(each["runs"] for each in scenes.values())]
    styles = {policy: line_style(policy) for policies in shown for policy in policies}
    data = {"seed": settings["seed"], "cells": cells, "scenes": scenes, "styles": styles}
    write(files.data, f"const EXPLORER = {json.dumps(data, separators=(',', ':'))};\n")
