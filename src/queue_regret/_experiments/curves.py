"""Simulation of one block of runs, with the totals from which the measures are computed."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._engine.block import Block
from .._engine.moments import sum_and_sum_of_squares
from .._guards.running import running
from .._model.queues import of_queue
from .._results.result import checkpoints, decades
from .._results.totals import Totals
from .._system.arrays import Integers
from .runner import Group, Progress


def _totals_by_setup(block: Block, setups: int) -> dict[str, NDArray[Any]]:
    """Return each of the block's totals as an array of shape (setups, runs).

    With several queues, a total is the sum over the queues, and each queue's own total is also
    returned under a separate key.
    """
    totals, queues = {}, block.history.queues
    for name, values in block.totals().items():
        by_queue = values.reshape(queues, setups, -1)
        if queues == 1:
            totals[name] = by_queue[0]
            continue
        totals[name] = by_queue.sum(axis=0, dtype=np.int64)
        totals |= {of_queue(name, queue): rows for queue, rows in enumerate(by_queue)}
    return totals


def totals_of_a_block(group: Group, runs: range, on_slots: Progress) -> list[dict[str, Totals]]:
    """Simulate one block, and return each setup's `Totals` by name.

    Sums over the runs are recorded at every checkpoint. The values of single runs are kept only
    at the powers of ten and at the horizon.
    """
    kept = decades(group[0].horizon)
    moments: dict[str, list[list[tuple[int, int]]]] = {}
    per_run: dict[str, dict[int, NDArray[Any]]] = {}
    with running(group, runs) as block:
        for horizon in checkpoints(group[0].horizon):
            slots = horizon - block.state.t
            block.play_until(horizon)
            for name, rows in _totals_by_setup(block, len(group)).items():
                moments.setdefault(name, []).append([sum_and_sum_of_squares(row) for row in rows])
                if horizon in kept:
                    per_run.setdefault(name, {})[horizon] = rows
            on_slots(slots * len(group) * len(runs))

    def totals(name: str, index: int) -> Totals:
        sums, squares = zip(*(pairs[index] for pairs in moments[name]), strict=True)
        return Totals(sums, squares, {t: rows[index] for t, rows in per_run[name].items()})

    return [{name: totals(name, index) for name in moments} for index in range(len(group))]


def final_totals_of_a_block(
    names: tuple[str, ...], group: Group, runs: range, on_slots: Progress
) -> list[dict[str, Integers]]:
    """Simulate one block, and return for each setup the named totals of each run at the horizon.

    A name that the block does not record is left out.
    """
    with running(group, runs) as block:
        block.play_until(group[0].horizon)
    on_slots(group[0].horizon * len(group) * len(runs))
    totals = _totals_by_setup(block, len(group))
    kept = [name for name in names if name in totals]
    return [{name: totals[name][k].astype(np.int64) for name in kept} for k in range(len(group))]
