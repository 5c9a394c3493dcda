"""Write the explorer's data as JavaScript, since a page opened from disk may not read files."""

import csv
import io
import json
import runpy
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from job import job, write

import queue_regret as qr
from queue_regret.plots import line_style

FOUR_SERVERS, SLOTS_PER_ROW = [[0.1, 0.3, 0.5, 0.7]], 600


class Scene(NamedTuple):
    """The settings of two runs that the site replays, and a remark for the reader."""

    traffic: float | str
    rows: list[list[float]]
    feedback: str
    policies: list[str]
    remark: str = ""


SCENES = {
    "steady": Scene(0.4, FOUR_SERVERS, "always", ["ucb1", "ucb-le"]),
    "changing": Scene(
        0.45,
        [[0.8, 0.6, 0.3], [0.2, 0.6, 0.3]],
        "always",
        ["ucb-le", "rover"],
        f"In slot {SLOTS_PER_ROW}, the rate of server 0 drops.",
    ),
    "bursts": Scene(
        "on-off(0.9, to_off=0.04, to_on=0.02)", FOUR_SERVERS, "always", ["ucb1", "ucb-le"]
    ),
    "busy": Scene(0.4, FOUR_SERVERS, "busy", ["ucb-le", "thompson"], "Empty slots give no sample."),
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
        rounded[name] = [[t, float(f"{r:.8g}"), float(f"{e:.6g}")] for t, r, e in points]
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
    cell = {key: str(value) for key, value in cell.items()}
    # The half-width of a 95% interval, in standard errors, as the command computes it.
    cell["t95"] = qr.Estimate(0, 1, max(first.runs, 2)).interval()[1]
    cell["heavy_tailed"] = [name for name, result in results.items() if result.heavy_tailed]
    return cell | {"curves": curves_of(results)}


def table_of(cells: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    keys = [key for key, value in cells[0].items() if isinstance(value, str)]
    writer.writerow([*keys, "policy", "horizon", "regret", "stderr"])
    for cell in cells:
        for name, curve in cell["curves"].items():
            for horizon, regret, stderr in curve:
                numbers = horizon, f"{regret:.8g}", f"{stderr:.6g}"
                writer.writerow([*(cell[key] for key in keys), name, *numbers])
    return text.getvalue()


def runs_of(scene: Scene, seed: int, watched: Callable[..., Any]) -> dict[str, Any]:
    """Return a scene's sample paths, and the code that gives them."""
    traffic: Any = scene.traffic
    written, described = str(traffic), f"λ = {traffic}"
    if isinstance(traffic, str):
        traffic, written = qr.arrivals.make(traffic), f'qr.arrivals.make("{traffic}")'
        described = f"On-off arrivals with the mean λ = {traffic.mean:g}"
    table = qr.channels.Table(scene.rows, SLOTS_PER_ROW)
    problem = qr.Problem(traffic, table, feedback=scene.feedback)
    horizon = SLOTS_PER_ROW * len(scene.rows)
    runs = {}
    for policy in scene.policies:
        # One more slot gives the backlog that the last slot leads to.
        path, believed = watched(problem, policy, horizon=horizon + 1, seed=seed)
        arrays = ("backlog", "genie_backlog", "server", "offered", "arrivals")
        runs[policy] = {key: getattr(path, key).astype(int).tolist() for key in arrays}
        runs[policy]["believed"] = np.nan_to_num(believed.astype(float), nan=-1).round(2).tolist()
    code = [
        "import queue_regret as qr",
        "",
        f"rates = qr.channels.Table({scene.rows}, slots_per_row={SLOTS_PER_ROW})",
        f'problem = qr.Problem({written}, rates, feedback="{scene.feedback}")',
        f"for policy in {json.dumps(scene.policies)}:",
        f"    path = qr.trace(problem, policy, horizon={horizon}, seed={seed})",
        "    print(path.backlog, path.server, path.offered, path.arrivals)",
    ]
    shown = {"traffic": described, "remark": scene.remark, "code": "\n".join(code)}
    return {"rows": scene.rows, "slots_per_row": SLOTS_PER_ROW, "runs": runs, **shown}


with job("sweeps+", "instruments", "data", "curves") as (files, settings):
    cells = [cell_of(*point) for file in files.sweeps for point in qr.load(file)]
    write(files.curves, table_of(cells))
    sys.path.append(str(files.instruments.parent))  # for the modules that it imports
    watched = runpy.run_path(str(files.instruments))["watched"]
    scenes = {name: runs_of(scene, settings["seed"], watched) for name, scene in SCENES.items()}
    shown = [*(cell["curves"] for cell in cells), *(each["runs"] for each in scenes.values())]
    styles = {policy: line_style(policy) for policies in shown for policy in policies}
    data = {"seed": settings["seed"], "cells": cells, "scenes": scenes, "styles": styles}
    write(files.data, f"const EXPLORER = {json.dumps(data, separators=(',', ':'))};\n")
