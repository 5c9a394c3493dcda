"""Jobs that simulate."""

from pathlib import Path
from typing import Any

from .._base.files import write_atomically
from .._base.problem import Problem
from .._engine.block import Setup
from .._experiments.simulation import run_setups
from .._results.result import Result
from .._results.tables import csv_text
from ..policies._registry import make


def _simulate(curve: dict[str, Any], runs: range) -> Result:
    problem = Problem(curve["arrival_rate"], curve["service_rates"])
    policy = make(curve["policy"], **curve["parameters"])
    setup = Setup(problem, policy, curve["horizon"], curve["seed"], curve["warmup"])
    return run_setups({curve["label"]: setup}, runs)[0]


def shard(_: list[Path], outputs: list[Path], curve: dict[str, Any], start: int, stop: int) -> None:
    _simulate(curve, range(start, stop)).save(outputs[0])


def map_part(
    _: list[Path], outputs: list[Path], label: str, cells: list[dict[str, Any]], runs: int
) -> None:
    rows = []
    for cell in cells:
        result = _simulate(cell["curve"], range(runs))
        regret = result.at()
        rows.append([label, cell["load"], cell["gap"], result.horizon, regret.value, regret.stderr])
    header = ["policy", "load", "gap", "horizon", "regret", "stderr"]
    write_atomically(outputs[0], csv_text(header, rows))
