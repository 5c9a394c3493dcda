"""Figure 8: the learner that π3 calls to empty the queue after a time-out."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from .._engine.history import IDLE, LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES, is_late
from .._engine.memory import Memory
from .._engine.state import State
from .._engine.streams import next_halves
from .._errors import InputError
from .._settings import parsing
from .._settings.parsing import MAX_HORIZON
from .._system.arrays import Counts, Integers, Servers, Words, aligned_zeros
from .._system.compilation import inlined, kernel
from ._arguments import TimeOut, slots_from
from ._arithmetic import few_true
from ._draws import index_below

Schedule = float | Callable[[int], int]

_EXPLORED, _EXPLORATIONS, _NEXT_EXPLORATION, _CLOCK = range(4)


def checked_schedule(schedule: Schedule) -> Schedule:
    if callable(schedule):
        return schedule
    if not 1 < (power := parsing.number("schedule", schedule)) <= 30:
        hint = "Give a power above 1 and at most 30; 2 explores at n = 0, 1, 4, 9, ..."
        raise parsing.refuse("schedule", schedule, hint)
    return power


def schedule_slots(schedule: Schedule) -> Iterator[int]:
    """The exploration slots n_0 < n_1 < ..., without end."""
    last = -1
    for j in itertools.count():
        slot = schedule(j) if callable(schedule) else math.floor(j**schedule)
        if slot != int(slot) or slot <= last:
            raise InputError(
                f"schedule cannot give {slot} for j = {j}. "
                "Return whole numbers from 0 up that rise with j, as j * j does."
            )
        last = int(slot)
        yield last


def exploration_slots(schedule: Schedule, beyond: int) -> Integers:
    """Those up to the first one past `beyond`."""
    slots: list[int] = []
    for slot in schedule_slots(schedule):
        slots.append(min(slot, 2 * MAX_HORIZON + 1))
        if slots[-1] > beyond:
            break
    return np.array(slots, np.int64)


@inlined
def _leader(counts: Counts, run: int) -> int:
    leader, best = 0, 0.0
    for i in range(counts.shape[2]):
        mean = counts[SUCCESSES, run, i] / max(counts[SAMPLES, run, i], 1)
        if mean > best:
            leader, best = i, mean
    return leader


@kernel
def _learn_and_choose(
    queue: Counts,
    time_out: Counts | Integers,
    streams: Words,
    slots: Integers,
    memory: Counts,
    counts: Counts,
    server: Servers,
) -> None:
    explored, clock = memory[_EXPLORED], memory[_CLOCK]
    explorations, next_slot = memory[_EXPLORATIONS], memory[_NEXT_EXPLORATION]
    # In most slots a run just keeps its server, so a vectorised pass first finds the others.
    due = np.zeros(clock.size, np.bool_)
    for run in range(time_out.size):
        later = np.int32(clock[run] + 1)
        n = clock[run] = later if is_late(queue, time_out, run) else np.int32(-1)
        due[run] = (n == 0) | (n == next_slot[run]) | (explored[run] != 0)
    for run in few_true(due):
        if explored[run]:  # learn from the slot before this one
            played = queue[LAST_SERVER, run]
            if played != IDLE:
                counts[SAMPLES, run, played] += 1
                counts[SUCCESSES, run, played] += queue[LAST_OFFERED, run]
            server[run] = _leader(counts, run)
        if clock[run] == 0:  # fresh means for each busy period
            counts[SAMPLES, run, :] = counts[SUCCESSES, run, :] = 0
            server[run] = explorations[run] = 0
        explored[run] = clock[run] == slots[explorations[run]]
        if explored[run]:
            server[run] = index_below(counts.shape[2], next_halves(streams, run)[0])
            explorations[run] += 1  # V(n)
        next_slot[run] = slots[explorations[run]]


class Learner(Memory):
    """Starts afresh at each time-out, with a clock n from 0 (Figure 8).

    In the slots n = ⌊j^schedule⌋, or n = schedule(j), it draws a server uniformly, and learns
    from the one that is played. In the others it picks the leader of those samples.
    Make it in `start`. Its `time_out` is the one that `by_period` is given.
    """

    def __init__(
        self, state: State, schedule: Schedule = 2.0, time_out: TimeOut | None = None
    ) -> None:
        super().__init__(state)
        self._schedule, self._time_out = checked_schedule(schedule), time_out
        self._slots, self._last_slot = np.zeros(0, np.int64), 0
        self._memory = aligned_zeros((4, self._history.queue.shape[1]), np.int32)
        self._memory[_CLOCK] = -1
        self._server: Servers = aligned_zeros((state.runs,), np.int32)
        self._counts = np.zeros((2, state.runs, state.servers), np.int32)

    def _step(self) -> None:
        history, state = self._history, self._state
        if history.t >= self._last_slot:
            self._slots = exploration_slots(self._schedule, beyond=2 * history.t)
            self._last_slot = int(self._slots[-1])
        limit = slots_from(self._time_out, state, history)
        _learn_and_choose(
            history.queue,
            limit,
            history.streams,
            self._slots,
            self._memory,
            self._counts,
            self._server,
        )

    def choose(self, state: State) -> Servers:
        """The server of each run that has timed out."""
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        return self._server.copy()
