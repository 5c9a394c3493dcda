"""Plays a block from one checkpoint to the next, and sums each measure over the runs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._engine.moments import sum_and_sum_of_squares
from .._guards.running import running
from .._results.result import checkpoints, decades
from .._results.totals import Totals
from .._system.arrays import Integers
from .runner import Group, Progress


def totals_of_a_block(group: Group, runs: range, on_slots: Progress) -> list[dict[str, Totals]]:
    kept = decades(group[0].horizon)
    moments: dict[str, list[list[tuple[int, int]]]] = {}
    per_run: dict[str, dict[int, NDArray[Any]]] = {}
    with running(group, runs) as block:
        for horizon in checkpoints(group[0].horizon):
            slots = horizon - block.state.t
            block.play_until(horizon)
            for name, values in block.totals().items():
                rows = values.reshape(len(group), -1)
                moments.setdefault(name, []).append([sum_and_sum_of_squares(row) for row in rows])
                if horizon in kept:
                    per_run.setdefault(name, {})[horizon] = rows
            on_slots(slots * block.state.runs)

    def totals(name: str, place: int) -> Totals:
        sums, squares = zip(*(pairs[place] for pairs in moments[name]), strict=True)
        return Totals(sums, squares, {t: rows[place] for t, rows in per_run[name].items()})

    return [{name: totals(name, place) for name in moments} for place in range(len(group))]


def final_regrets_of_a_block(group: Group, runs: range, on_slots: Progress) -> list[Integers]:
    with running(group, runs) as block:
        block.play_until(group[0].horizon)
    on_slots(group[0].horizon * block.state.runs)
    return list(block.totals()["regret"].astype(np.int64).reshape(len(group), -1))
