"""What the controller of each run has observed, in the 32-bit arrays that compiled code uses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._system.arrays import Counts, Integers, Servers, Words, aligned_zeros, padded
from .._system.compilation import inlined
from . import streams

if TYPE_CHECKING:
    from .memory import Memory

IDLE = -1_000
"""The value that a policy returns in place of a server, to use no server in a slot.

No packet is served in that slot, and nothing is observed. `Policy.observe` also receives `IDLE` as
the server of a run that had no observation. The value is -1000, which is far from any server's
number, so that an off-by-one mistake such as -1 raises an error.
"""

# Rows of `History.queue`. They share one table, since each array that is passed to a kernel takes
# as long as simulating a slot of dozens of runs.
BACKLOG, PERIOD, AGE, ARRIVALS, BUSY_SLOTS, LAST_SERVER, LAST_OFFERED = range(7)
SAMPLES, SUCCESSES = range(2)  # the first axis of `History.counts`


@dataclass(frozen=True)
class Split:
    """The record of one call of `by_period`: its chosen servers, and its time-out if it has one."""

    chosen: Servers
    time_out: Counts | Integers | None


class History:
    """The slot, the queue's state and the sample counts of each run in a block.

    The engine writes the history, rules read it, and policies see copies of it through `State`.
    The last axis of `queue`, `counts` and `streams` is padded beyond the number of runs.
    """

    withholds = False
    """Whether observations can be missing. `IDLE` as the last server then marks a missing one."""
    queues = 1  # the default for pickles of earlier releases, which lack this attribute

    def __init__(self, servers: int, randomness: streams.RandomStreams, queues: int = 1) -> None:
        runs, self.queues = randomness.runs, queues
        self.t, self.servers, self.runs = 0, servers, runs
        self.shape = (runs,)
        self.any_timed_out = False
        """Whether some run is in a busy period p that has outlasted p slots."""
        self.queue: Counts = aligned_zeros((LAST_OFFERED + 1, padded(runs)), np.int32)
        self.queue[PERIOD], self.queue[LAST_SERVER] = 1, IDLE
        self.period = self.row(PERIOD)
        self.counts: Counts = aligned_zeros((2, servers, padded(runs)), np.int32)
        self.queue_after_opening = self.queue.copy()
        """A copy of `queue` at the start of slot N, or the initial `queue` before that slot."""
        self.streams = randomness.streams(streams.POLICY)
        self.followers: list[Memory] = []
        """The memories that `update_memories` updates. Pickles hold this name, so it must stay."""
        self.followers_behind = 0
        """The number of memories that have not yet been updated in this slot."""
        self.splits: list[Split] | None = None
        """This slot's calls of `by_period`, if a measurement has asked for them."""
        self.earlier_streams: list[Words] | None = None
        """If this is an empty list, a copy of `streams` is put into it before the next draw."""

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        self.period = self.row(PERIOD)  # a copy of a view is no longer a view

    def row(self, number: int) -> Counts:
        """Return a view of one row of `queue`, such as `BACKLOG`, without the padding."""
        row: Counts = self.queue[number, : self.runs]
        return row

    def streams_to_draw_from(self) -> Words:
        """Return the policy's random streams, first saving a copy if `earlier_streams` is []."""
        if self.earlier_streams is not None and not self.earlier_streams:
            self.earlier_streams.append(self.streams.copy())
        return self.streams

    def update_memories(self) -> None:
        """Call `_step` on each `Memory` that has not yet been updated in this slot."""
        for memory in self.followers:
            if memory._slot_seen != self.t:
                memory._slot_seen = self.t
                memory._step()
        self.followers_behind = 0


@inlined
def record_backlog(queue: Counts, run: int, after: np.int32, arrived: np.int32) -> None:
    """Store one run's next backlog, and update its period, age, arrivals and busy slots."""
    before = queue[BACKLOG, run]
    queue[BACKLOG, run] = after
    queue[PERIOD, run] += (before > 0) & (after == 0)
    queue[AGE, run] = np.int32(queue[AGE, run] + 1) * ((before == 0) == (after == 0))
    queue[ARRIVALS, run] += arrived
    queue[BUSY_SLOTS, run] += before > 0


@inlined
def is_timed_out(queue: Counts, time_out: Counts | Integers, run: int) -> bool:
    """Return whether a run is in a busy period whose age is at least the run's `time_out`."""
    return bool((queue[BACKLOG, run] > 0) & (queue[AGE, run] >= time_out[run]))
