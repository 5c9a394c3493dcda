"""Figure 8: the learner that π3 calls to empty the queue after a time-out."""

import math
from collections.abc import Callable

import numpy as np

from .._base.arrays import Bools, Counts, Integers, Servers
from .._base.compilation import kernel
from .._base.errors import InputError
from .._base.parsing import MAX_HORIZON
from .._engine.state import IDLE, State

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
        slots.append(min(int(slot), 4 * MAX_HORIZON))
    return np.array(slots, np.int64)


@kernel
def _learner_step(
    backlog: Counts,
    age: Counts,
    time_out: Counts,
    uniform: Servers,
    offered: Bools,
    slots: Integers,
    memory: Counts,
    samples: Counts,
    successes: Counts,
) -> Servers:
    explorations, leader, chosen = memory[0], memory[1], np.full_like(uniform, IDLE)
    explored = memory[2]
    for run in range(backlog.size):
        n = age[run] - time_out[run] if backlog[run] > 0 else -1
        if n < 0:
            continue
        if n == 0:  # fresh means for each busy period
            samples[run], successes[run] = 0, 0
            explorations[run], leader[run] = 0, 0
        elif explored[run] != IDLE:  # the slot before this one was an exploration
            samples[run, explored[run]] += 1
            successes[run, explored[run]] += offered[run]
            leader[run] = np.argmax(successes[run] / np.maximum(samples[run], 1))
        if n == slots[explorations[run]]:
            chosen[run] = explored[run] = uniform[run]
            explorations[run] += 1
        else:
            chosen[run], explored[run] = leader[run], IDLE
    return chosen


class Learner:
    """Explores uniformly in the scheduled slots, and plays its own leader in the others."""

    def __init__(self, state: State, schedule: Schedule) -> None:
        self._schedule = schedule
        self._slots = exploration_slots(schedule, beyond=0)
        self._last_slot = 0
        self._memory = np.zeros((3, state.runs), np.int32)
        self._samples = np.zeros((state.runs, state.servers), np.int32)
        self._successes = np.zeros_like(self._samples)

    def choose(self, state: State, time_out: Counts, uniform: Servers, offered: Bools) -> Servers:
        """The server of each run that has timed out, given the last slot's D."""
        if state.t >= self._last_slot:
            self._slots = exploration_slots(self._schedule, beyond=2 * state.t)
            self._last_slot = int(self._slots[-1])
        return _learner_step(
            state._backlog,
            state._age,
            time_out,
            uniform,
            offered,
            self._slots,
            self._memory,
            self._samples,
            self._successes,
        )
