"""The packets of `Arrivals` objects, fetched for some slots ahead."""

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
from .sources import RunningSource, shares_of_a_block
from .watch import Watch

_CELLS, _MOST_SLOTS = 2**16, 4_096  # of the table, which should stay in the processor's cache


@lean_kernel
def _add_up(packets: Counts, latest: Integers, totals: Integers) -> tuple[int, int]:
    """The most packets that one run has in this table, and in all tables so far."""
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
    def __init__(
        self, arrivals: Arrivals, runs: range, sequence: np.random.SeedSequence, watch: Watch
    ) -> None:
        super().__init__(arrivals, runs, sequence, watch)
        self._built_in = is_exactly_built_in(arrivals)
        self.stated_mean, self.came = float(arrivals.mean), np.zeros(len(runs))

    def _packets(self, t: int) -> Any:
        self.t = t
        try:
            packets = np.asarray(self.source.packets(t))
        except Exception as error:
            self._blame(error, t)
        if packets.shape not in ((), self.came.shape):
            wanted = f"one number, or an array of shape {self.came.shape}"
            raise self.fault(t, f"gave the shape {packets.shape}. Return {wanted}.")
        if packets.dtype.kind not in "biuf" or not are_counts(packets).all():
            wanted = f"whole numbers from 0 to {MAX_PACKETS:,}, and not rates"
            raise self.fault(t, f"gave what is no number of packets. Return {wanted}.")
        self.runs_differ |= packets.ndim == 1
        self.came += packets
        return packets

    def fill(self, first: int, table: Counts) -> None:
        """A row for each slot from `first` on."""
        if self._built_in:
            self.source._fill(first, table)
            return
        for t, row in enumerate(table, first):
            row[:] = self._packets(t)


class Traffic:
    """Slot t is row t modulo the length of `packets`, which is None if all are Bernoulli."""

    def __init__(
        self, problems: Sequence[Problem], randomness: streams.RandomStreams, watch: Watch
    ) -> None:
        self.parts, runs = [], randomness.runs
        for problem, own, sequence in shares_of_a_block(problems, randomness, streams.ARRIVALS):
            if problem.arrivals is not None:
                self.parts.append(RunningArrivals(problem.arrivals, own, sequence, watch))
        self.packets: Any = None
        self.next_change, self.most = MAX_HORIZON, 0
        """`most` is the largest number of packets that one run has in the table."""
        if self.parts:
            self.packets = aligned_zeros((min(_CELLS // runs, _MOST_SLOTS), runs), np.int32)
            self._latest, self._totals = np.zeros((2, runs), np.int64)
            self.next_change = 0

    def update(self, t: int, warmup: int, horizon: int) -> None:
        """Call this whenever t has reached `next_change`."""
        table = self.packets[: horizon - t]
        for part in self.parts:
            part.fill(t, table[:, part.runs.start : part.runs.stop])
        if t < warmup:
            table[: warmup - t] = 0
        self.next_change = t + len(table)
        self.most, so_far = _add_up(table, self._latest, self._totals)
        if so_far > MAX_PACKETS:
            raise InputError(
                f"By slot {self.next_change:,} a run has over {MAX_PACKETS:,} packets, which its "
                "sums cannot hold. Give a shorter horizon, or fewer packets."
            )
