"""What the controller of each run knows, in the 32-bit arrays that compiled code works on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._system.arrays import Counts, Integers, Servers, Words, aligned_zeros, padded
from .._system.compilation import inlined
from . import streams

if TYPE_CHECKING:
    from .memory import Memory

IDLE = -1_000  # far from any index, so that an off-by-one is an error and not a rest

# Rows of one table, since passing an array to a kernel costs as much as dozens of runs do.
BACKLOG, PERIOD, AGE, ARRIVALS, BUSY_SLOTS, LAST_SERVER, LAST_OFFERED = range(7)
SAMPLES, SUCCESSES = range(2)


@dataclass(frozen=True)
class Split:
    """What one call of `by_period` proposed, and from which age it fell back, if it does."""

    chosen: Servers
    time_out: Counts | Integers | None


class History:
    """The engine writes it, rules read it, and policies see copies of it through `State`.

    The last axis of `queue`, `counts` and `streams` is padded beyond the number of runs.
    """

    withholds = False
    """Whether an `IDLE` as the last server stands for a slot of which nothing was observed."""
    queues = 1  # as in earlier releases' pickles

    def __init__(self, servers: int, randomness: streams.RandomStreams, queues: int = 1) -> None:
        runs, self.queues = randomness.runs, queues
        self.t, self.servers, self.runs = 0, servers, runs
        self.shape = (runs,)
        self.any_timed_out = False
        """Whether some busy period p has outlasted p slots."""
        self.queue: Counts = aligned_zeros((LAST_OFFERED + 1, padded(runs)), np.int32)
        self.queue[PERIOD], self.queue[LAST_SERVER] = 1, IDLE
        self.period = self.row(PERIOD)
        self.counts: Counts = aligned_zeros((2, servers, padded(runs)), np.int32)
        self.queue_after_opening = self.queue.copy()
        self.streams = randomness.streams(streams.POLICY)
        self.followers: list[Memory] = []
        """Memories, which see every slot whether or not their policy is asked to choose."""
        self.followers_behind = 0
        self.splits: list[Split] | None = None
        """This slot's calls of `by_period`, if a measurement has asked for them."""
        self.earlier_streams: list[Words] | None = None
        """An empty list here asks for a copy of `streams` from before the next draw."""

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self.period = self.row(PERIOD)  # a copy of a view is no longer a view

    def row(self, number: int) -> Counts:
        row: Counts = self.queue[number, : self.runs]
        return row

    def streams_to_draw_from(self) -> Words:
        if self.earlier_streams is not None and not self.earlier_streams:
            self.earlier_streams.append(self.streams.copy())
        return self.streams

    def update_memories(self) -> None:
        """Call `_step` on each `Memory` that has not yet taken its step in this slot."""
        for memory in self.followers:
            if memory._slot_seen != self.t:
                memory._slot_seen = self.t
                memory._step()
        self.followers_behind = 0


@inlined
def record_backlog(queue: Counts, run: int, after: np.int32, arrived: np.int32) -> None:
    """Move one run's queue on to its next backlog."""
    before = queue[BACKLOG, run]
    queue[BACKLOG, run] = after
    queue[PERIOD, run] += (before > 0) & (after == 0)
    queue[AGE, run] = np.int32(queue[AGE, run] + 1) * ((before == 0) == (after == 0))
    queue[ARRIVALS, run] += arrived
    queue[BUSY_SLOTS, run] += before > 0


@inlined
def is_late(queue: Counts, time_out: Counts | Integers, run: int) -> bool:
    """Whether a run is busy, at an age from `time_out` on."""
    return bool((queue[BACKLOG, run] > 0) & (queue[AGE, run] >= time_out[run]))
