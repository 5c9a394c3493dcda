"""Figure 8: the learner that π3 calls to empty the queue after a time-out."""

import math
from collections.abc import Callable

import numpy as np

from .._base.arrays import Bools, Counts, Integers, Servers, Words, aligned_zeros
from .._base.compilation import inlined, kernel
from .._base.errors import InputError
from .._base.parsing import MAX_HORIZON
from .._engine.state import State
from .._engine.streams import next_halves
from .._primitives.arithmetic import few_true
from .._primitives.draws import index_below

Schedule = float | Callable[[int], int]


def exploration_slots(schedule: Schedule, beyond: int) -> Integers:
    """The exploration slots n_0 < n_1 < ..., up to the first one past `beyond`."""
    slots: list[int] = []
    while not slots or slots[-1] <= beyond:
        j = len(slots)
        slot = schedule(j) if callable(schedule) else math.floor(j**schedule)
        if slot != int(slot) or slot <= (slots[-1] if slots else -1):
            raise InputError(
                f"schedule cannot give {slot} for j = {j}. "
                "Return whole numbers from 0 up that rise with j, as j * j does."
            )
        slots.append(min(int(slot), 2 * MAX_HORIZON + 1))
    return np.array(slots, np.int64)


@inlined
def _leader(samples: Counts, successes: Counts, run: int) -> int:
    leader, best = 0, 0.0
    for i in range(samples.shape[1]):
        mean = successes[run, i] / max(samples[run, i], 1)
        if mean > best:
            leader, best = i, mean
    return leader


@kernel
def _learner_step(
    backlog: Counts,
    age: Counts,
    time_out: Counts,
    offered: Bools,
    streams: Words,
    slots: Integers,
    memory: Counts,
    tallies: Counts,
) -> None:
    server, explored, explorations, next_slot, clock = (
        memory[0], memory[1], memory[2], memory[3], memory[4]
    )  # fmt: skip
    samples, successes = tallies[0], tallies[1]
    # In most slots a run just keeps its server, so a vectorised pass first finds the others.
    due = np.zeros(memory.shape[1], np.bool_)
    for run in range(backlog.size):
        since = np.int32(age[run] - time_out[run])
        clock[run] = since if backlog[run] > 0 else np.int32(-1)
    for run in range(backlog.size):
        due[run] = (clock[run] == 0) | (clock[run] == next_slot[run]) | (explored[run] != 0)
    for run in few_true(due):
        if explored[run]:  # learn from the slot before this one
            samples[run, server[run]] += 1
            successes[run, server[run]] += offered[run]
            server[run] = _leader(samples, successes, run)
        if clock[run] == 0:  # fresh means for each busy period
            samples[run, :] = successes[run, :] = 0
            server[run] = explorations[run] = 0
        explored[run] = clock[run] == slots[explorations[run]]
        if explored[run]:
            server[run] = index_below(samples.shape[1], next_halves(streams, run)[0])
            explorations[run] += 1  # V(n)
        next_slot[run] = slots[explorations[run]]


class Learner:
    """Explores uniformly in the scheduled slots, and plays its own leader in the others."""

    def __init__(self, state: State, schedule: Schedule) -> None:
        self._schedule = schedule
        self._last_slot = 0
        self._memory = aligned_zeros((5, state._streams.shape[1]), np.int32)
        self._server = self._memory[0, : state.runs]
        self._tallies = np.zeros((2, state.runs, state.servers), np.int32)

    def choose(self, state: State, time_out: Counts, offered: Bools) -> Servers:
        """The server of each run that has timed out, given the last slot's D."""
        if state._t >= self._last_slot:
            self._slots = exploration_slots(self._schedule, beyond=2 * state.t)
            self._last_slot = int(self._slots[-1])
        _learner_step(
            state._backlog,
            state._age,
            time_out,
            offered,
            state._streams,
            self._slots,
            self._memory,
            self._tallies,
        )
        return self._server
