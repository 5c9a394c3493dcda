"""All that the site's front page shows, as a script, since a page on disk may not read files."""

import csv
import json
import runpy
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from job import job, write

import queue_regret as qr
from queue_regret.plots import line_style

SCENES = {  # the arrival rate, the rows of rates, the slots in each row, and two policies
    "steady": (0.4, [[0.1, 0.3, 0.5, 0.7]], 600, ["ucb1", "ucb-le"]),
    "changing": (0.45, [[0.8, 0.6, 0.3], [0.2, 0.6, 0.3]], 600, ["ucb-le", "rover"]),
}


def cells_of(rows: Iterable[dict[str, str]]) -> list[dict[str, Any]]:
    cells: dict[tuple[str, ...], dict[str, Any]] = {}
    for row in rows:
        name, horizon, regret, stderr = map(row.pop, ("policy", "horizon", "regret", "stderr"))
        curves = cells.setdefault(tuple(row.values()), {**row, "curves": {}})["curves"]
        curves.setdefault(name, []).append(
            [int(horizon), float(regret), np.nan_to_num(float(stderr))]
        )
    return list(cells.values())


def scene(name: str, seed: int, watched: Callable[..., Any]) -> dict[str, Any]:
    rate, rows, slots, policies = SCENES[name]
    problem, runs = qr.Problem(rate, qr.channels.Table(rows, slots)), {}
    sizes = {"horizon": slots * len(rows), "seed": seed, "warmup": problem.servers}
    for policy in policies:
        path, believed = watched(problem, policy, **sizes)
        runs[policy] = {
            key: getattr(path, key).tolist() for key in ("backlog", "genie_backlog", "server")
        }
        runs[policy]["believed"] = np.nan_to_num(believed.astype(float), nan=-1).round(2).tolist()
    arguments = ", ".join(f"{key}={value}" for key, value in sizes.items())
    code = [f"problem = qr.Problem({rate}, qr.channels.Table({rows}, {slots}))"]
    code += [f'qr.trace(problem, "{policy}", {arguments})' for policy in policies]
    return {"rows": rows, "slots_per_row": slots, "runs": runs, "code": "\n".join(code)}


with job("curves", "instruments", "data") as (files, settings):
    cells = cells_of(csv.DictReader(files.curves.read_text("utf-8").splitlines()))
    watched = runpy.run_path(str(files.instruments))["watched"]
    scenes = {name: scene(name, settings["seed"], watched) for name in SCENES}
    shown = [*(cell["curves"] for cell in cells), *(each["runs"] for each in scenes.values())]
    styles = {policy: line_style(policy) for policies in shown for policy in policies}
    data = {"seed": settings["seed"], "cells": cells, "scenes": scenes, "styles": styles}
    write(files.data, f"const EXPLORER = {json.dumps(data, separators=(',', ':'))};\n")
