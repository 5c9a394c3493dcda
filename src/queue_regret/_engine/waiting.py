"""Histograms of packet delays and backlogs, for a first-in, first-out queue.

A ring buffer holds the arrival slot of each waiting packet. Each table has a column for each run,
and grows with the largest backlog or delay so far.
"""

import numpy as np

from .._errors import InputError
from .._system.arrays import Counts
from .._system.compilation import inlined, lean_kernel

_FIRST_ROWS = 64
_MAX_CELLS = 2**28  # one gigabyte, for the three tables of one queue together

# Rows of the table `own`: the backlog, all arrivals so far, this slot's arrivals, the position of
# the oldest packet in the ring buffer, and the position for this slot's first arrival.
_BACKLOG, _PACKETS, _ARRIVED, _HEAD, _FREE = range(5)

Tables = tuple[Counts, Counts, Counts]  # the ring buffer, and the histograms of delay and backlog


@inlined
def _count_one_slot(t: int, after: Counts, own: Counts, tables: Tables) -> None:
    """Add slot t's backlog, and the delay of any packet served in it, to the histograms."""
    ring, delays, slots = tables
    for run in range(after.size):
        slots[np.uint64(own[_BACKLOG, run]), run] += 1
    for run in range(after.size):
        served = own[_BACKLOG, run] + own[_ARRIVED, run] - after[run]
        wait = t - ring[np.uint64(own[_HEAD, run]), run]
        delays[np.uint64(served * wait), run] += served


@inlined
def _move_the_heads(after: Counts, own: Counts, last: np.int32) -> None:
    """Remove each run's served packet from the ring buffer, and store the new backlog `after`."""
    for run in range(after.size):
        left = np.int32(after[run] - own[_ARRIVED, run])
        served = np.int32(own[_BACKLOG, run] - left)
        # An empty buffer restarts at row 0, so that few rows are used and they stay in the cache.
        head = np.int32((own[_HEAD, run] + served) & last) * np.int32(left > 0)
        own[_HEAD, run], own[_FREE, run] = head, (head + left) & last
        own[_BACKLOG, run] = after[run]


@lean_kernel
def _record_slot(t: int, after: Counts, packets: Counts, own: Counts, tables: Tables) -> bool:
    """Record slot t, given each run's backlog Q(t + 1) in `after` and its arrivals so far.

    Return False, without recording the slot, if the ring buffer is too short. Several short loops
    are faster than one here, since each keeps only a few rows in the cache.
    """
    ring = tables[0]
    longest = most = np.int32(0)
    for run in range(after.size):
        own[_ARRIVED, run] = packets[run] - own[_PACKETS, run]
        longest, most = max(longest, after[run]), max(most, own[_ARRIVED, run])
    if longest >= len(ring):
        return False
    last = np.int32(len(ring) - 1)  # the length is a power of two, so `& last` wraps a position
    _count_one_slot(t, after, own, tables)
    _move_the_heads(after, own, last)
    for run in range(after.size):
        own[_PACKETS, run] = packets[run]
        ring[np.uint64(own[_FREE, run]), run] = t  # harmless if no packet arrived
    if most > 1:
        for run in range(after.size):
            for further in range(1, own[_ARRIVED, run]):
                ring[(own[_FREE, run] + further) & last, run] = t
    return True


@lean_kernel
def _count_waiting_packets(t: int, own: Counts, ring: Counts, delays: Counts) -> None:
    """Add each packet that still waits to `delays`, with its waiting time up to slot t."""
    for run in range(own.shape[1]):
        for place in range(own[_HEAD, run], own[_HEAD, run] + own[_BACKLOG, run]):
            delays[t - ring[place % len(ring), run], run] += 1


def _lengthened(table: Counts, rows: int) -> Counts:
    """Return a copy of a table, extended with zeros to `rows` rows."""
    longer = np.zeros((rows, table.shape[1]), np.int32)
    longer[: len(table)] = table
    return longer


class WaitingRoom:
    """Tracks the waiting packets of each run, to build histograms of delay and backlog.

    Row k of `delays` counts the packets that waited k slots. Row k of `slots` counts the slots in
    which Q(t) = k. Both have a column for each run.
    """

    def __init__(self, runs: int) -> None:
        self._own = np.zeros((_FREE + 1, runs), np.int32)
        self._ring = np.zeros((_FIRST_ROWS, runs), np.int32)  # each waiting packet's arrival slot
        self.delays, self.slots = np.zeros_like(self._ring), np.zeros_like(self._ring)
        self._delays_fit_until = 0

    def record_slot(self, t: int, backlog: Counts, packets: Counts) -> None:
        """Record slot t after it has been played, given Q(t + 1) and the arrivals so far."""
        if t >= self._delays_fit_until:
            self._grow_delay_table(t)
        while not _record_slot(
            t, backlog, packets, self._own, (self._ring, self.delays, self.slots)
        ):
            self._double_the_ring()

    def close(self, horizon: int) -> int:
        """Count the packets that still wait, with their waits so far, and return their number."""
        _count_waiting_packets(horizon - 1, self._own, self._ring, self.delays)
        return int(self._own[_BACKLOG].sum(dtype=np.int64))

    def _check_table_size(self, backlogs: int, delays: int) -> None:
        """Raise `InputError` if tables with these numbers of rows would exceed `_MAX_CELLS`."""
        runs = self._own.shape[1]
        if (2 * backlogs + delays) * runs > _MAX_CELLS:
            reached = max(backlogs, delays) // 4
            raise InputError(
                f"A delay or a backlog has reached {reached:,} or more, which is too large to "
                f"tabulate for {runs:,} runs at once. Give fewer runs, or a shorter horizon."
            )

    def _grow_delay_table(self, t: int) -> None:
        """Lengthen `delays` if necessary, and set the slot in which to check its length again.

        That slot is safe because the longest wait grows by at most one per slot.
        """
        busy = np.flatnonzero(self._own[_BACKLOG])
        longest = t - int(self._ring[self._own[_HEAD, busy], busy].min(initial=t))
        if 2 * longest >= len(self.delays):
            self._check_table_size(len(self._ring), 4 * longest)
            self.delays = _lengthened(self.delays, 4 * longest)
        self._delays_fit_until = t + len(self.delays) - longest - 1

    def _double_the_ring(self) -> None:
        """Double the length of the ring buffer and of the histogram of backlogs."""
        rows = len(self._ring)
        self._check_table_size(2 * rows, len(self.delays))
        self._ring = _lengthened(self._ring, 2 * rows)
        self._ring[rows:] = self._ring[:rows]  # keeps packets that had wrapped round in order
        self.slots = _lengthened(self.slots, 2 * rows)
