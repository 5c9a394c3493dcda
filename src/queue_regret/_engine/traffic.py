"""Fetches the packet counts of `Arrivals` objects, several slots in advance."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._model.arrivals import Arrivals, are_counts
from .._model.built_in import is_exactly_built_in
from .._model.problem import Problem
from .._settings.parsing import MAX_HORIZON, MAX_PACKETS
from .._system.arrays import Counts, Integers, aligned_zeros
from .._system.compilation import lean_kernel
from . import streams
from .sources import RunningSource, runs_by_problem
from .watch import Watch

# Limits on the table of packets, which should stay in the processor's cache.
_MAX_CELLS, _MAX_SLOTS = 2**16, 4_096


@lean_kernel
def _sum_packets(packets: Counts, latest: Integers, totals: Integers) -> tuple[int, int]:
    """Add each run's packets in the table to `totals`.

    Return the largest number of packets that any run has in this table, and the largest entry of
    `totals`. `latest` is scratch space.
    """
    latest[:] = 0
    for slot in range(len(packets)):
        for run in range(totals.size):
            latest[run] += packets[slot, run]
    most = most_so_far = 0
    for run in range(totals.size):
        totals[run] += latest[run]
        most, most_so_far = max(most, latest[run]), max(most_so_far, totals[run])
    return most, most_so_far


class RunningArrivals(RunningSource):
    """A started copy of one problem's arrivals.

    Unless the arrivals are built in, their counts are validated, and `total_packets` holds each
    run's total so that a guard can compare it with `stated_mean`.
    """

    def __init__(
        self, arrivals: Arrivals, runs: range, sequence: np.random.SeedSequence, watch: Watch
    ) -> None:
        super().__init__(arrivals, runs, sequence, watch)
        self._built_in = is_exactly_built_in(arrivals)
        self.stated_mean, self.total_packets = float(arrivals.mean), np.zeros(len(runs))

    def _packets(self, t: int) -> Any:
        """Return the source's packet counts for slot t, after checking their shape and values."""
        self.t = t
        try:
            packets = np.asarray(self.source.packets(t))
        except Exception as error:
            self._raise_input_error(error, t)
        if packets.shape not in ((), self.total_packets.shape):
            wanted = f"one number, or an array of shape {self.total_packets.shape}"
            raise self.fault(t, f"gave the shape {packets.shape}. Return {wanted}.")
        if packets.dtype.kind not in "biuf" or not are_counts(packets).all():
            wanted = f"whole numbers from 0 to {MAX_PACKETS:,}, and not rates"
            raise self.fault(t, f"gave an invalid number of packets. Return {wanted}.")
        self.runs_differ |= packets.ndim == 1
        self.total_packets += packets
        return packets

    def fill(self, first: int, table: Counts) -> None:
        """Fill `table` with packet counts, one row for each slot from `first` on."""
        if self._built_in:
            self.source._fill(first, table)
            return
        for t, row in enumerate(table, first):
            row[:] = self._packets(t)


class Traffic:
    """The table of upcoming packet counts for the runs of a block that have `Arrivals` objects.

    Slot t is in row t modulo the length of `packets`. If all problems have Bernoulli arrivals,
    `packets` is None.
    """

    def __init__(
        self, problems: Sequence[Problem], randomness: streams.RandomStreams, watch: Watch
    ) -> None:
        self.parts, runs = [], randomness.runs
        for problem, own, sequence in runs_by_problem(problems, randomness, streams.ARRIVALS):
            if problem.arrivals is not None:
                self.parts.append(RunningArrivals(problem.arrivals, own, sequence, watch))
        self.packets: Any = None
        self.next_change, self.max_packets = MAX_HORIZON, 0
        """`max_packets` is the largest total of packets that any run has in the table."""
        if self.parts:
            self.packets = aligned_zeros((min(_MAX_CELLS // runs, _MAX_SLOTS), runs), np.int32)
            self._latest, self._totals = np.zeros((2, runs), np.int64)
            self.next_change = 0

    def update(self, t: int, warmup: int, horizon: int) -> None:
        """Refill the table from slot t on. Call this whenever t has reached `next_change`."""
        table = self.packets[: horizon - t]
        for part in self.parts:
            part.fill(t, table[:, part.runs.start : part.runs.stop])
        if t < warmup:
            table[: warmup - t] = 0
        self.next_change = t + len(table)
        self.max_packets, so_far = _sum_packets(table, self._latest, self._totals)
        if so_far > MAX_PACKETS:
            raise InputError(
                f"By slot {self.next_change:,} a run has over {MAX_PACKETS:,} packets, "
                "which is the limit for one run. Give a shorter horizon, or fewer packets."
            )
