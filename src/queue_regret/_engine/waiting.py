"""Follows the packets of a queue, first in and first out, to count delays and backlogs.

Each table has a column for each run, and grows with the longest backlog or delay so far.
"""

import numpy as np

from .._errors import InputError
from .._system.arrays import Counts
from .._system.compilation import lean_kernel

_FIRST_ROWS = 64
_MAX_CELLS = 2**28  # of one table, which is a gigabyte

_BACKLOG, _PACKETS, _HEAD = range(3)


@lean_kernel
def _enter_a_slot(
    t: int, after: Counts, packets: Counts, own: Counts, ring: Counts, delays: Counts, slots: Counts
) -> bool:
    """From Q(t + 1), and the packets so far. It does nothing unless the ring has room."""
    longest = np.int32(0)
    for run in range(after.size):
        longest = max(longest, after[run])
    if longest >= len(ring):
        return False
    last = np.uint64(len(ring) - 1)  # a power of two less one, so it wraps a place round
    for run in range(after.size):
        before, head = own[_BACKLOG, run], np.uint64(own[_HEAD, run])
        arrived = packets[run] - own[_PACKETS, run]
        served = before + arrived - after[run]
        slots[np.uint64(before), run] += 1
        delays[np.uint64(served * (t - ring[head, run])), run] += served
        left = np.uint64(before - served)
        # An empty ring starts over, which keeps its busy rows few and in the cache.
        head = ((head + np.uint64(served)) & last) * np.uint64(left > 0)
        ring[(head + left) & last, run] = t  # a free place, so it does no harm if none came
        for further in range(1, arrived):
            ring[(head + left + np.uint64(further)) & last, run] = t
        own[_BACKLOG, run], own[_PACKETS, run], own[_HEAD, run] = after[run], packets[run], head
    return True


@lean_kernel
def _enter_those_still_waiting(t: int, own: Counts, ring: Counts, delays: Counts) -> None:
    for run in range(own.shape[1]):
        for place in range(own[_HEAD, run], own[_HEAD, run] + own[_BACKLOG, run]):
            delays[t - ring[place % len(ring), run], run] += 1


def _lengthened(table: Counts, rows: int) -> Counts:
    runs = table.shape[1]
    if rows * runs > _MAX_CELLS:
        raise InputError(
            f"A delay or a backlog has reached about {rows // 4:,}, which is too much to count for "
            f"{runs:,} runs at once. Give fewer runs, or a shorter horizon."
        )
    longer = np.zeros((rows, runs), np.int32)
    longer[: len(table)] = table
    return longer


class WaitingRoom:
    """Row k of `delays` counts the packets that waited k slots, and of `slots` those with Q = k."""

    def __init__(self, runs: int) -> None:
        self._own = np.zeros((3, runs), np.int32)
        self._ring = np.zeros((_FIRST_ROWS, runs), np.int32)  # when each waiting packet came
        self.delays, self.slots = np.zeros_like(self._ring), np.zeros_like(self._ring)
        self._delays_fit_until = 0

    def enter(self, t: int, backlog: Counts, packets: Counts) -> None:
        """Once slot t has been played."""
        if t >= self._delays_fit_until:
            self._make_room_for_delays(t)
        while not _enter_a_slot(
            t, backlog, packets, self._own, self._ring, self.delays, self.slots
        ):
            self._double_the_ring()

    def close(self, horizon: int) -> int:
        """Count those that still wait with their wait so far, and return how many they are."""
        _enter_those_still_waiting(horizon - 1, self._own, self._ring, self.delays)
        return int(self._own[_BACKLOG].sum(dtype=np.int64))

    def _make_room_for_delays(self, t: int) -> None:
        """The longest wait grows by at most one in a slot."""
        busy = np.flatnonzero(self._own[_BACKLOG])
        longest = t - int(self._ring[self._own[_HEAD, busy], busy].min(initial=t))
        if 2 * longest >= len(self.delays):
            self.delays = _lengthened(self.delays, 4 * longest)
        self._delays_fit_until = t + len(self.delays) - longest - 1

    def _double_the_ring(self) -> None:
        rows = len(self._ring)
        self._ring = _lengthened(self._ring, 2 * rows)
        self._ring[rows:] = self._ring[:rows]  # so that those who had wrapped round follow on
        self.slots = _lengthened(self.slots, 2 * rows)
