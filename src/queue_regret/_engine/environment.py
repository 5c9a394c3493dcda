"""The rates in force, as the thresholds that a slot's random bits are compared with."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._model.channels import Channels
from .._model.problem import Problem
from .._settings.parsing import MAX_HORIZON
from .._system.arrays import Bits, Floats, aligned_zeros, padded
from .._system.compilation import kernel
from . import streams
from .sources import RunningSource, shares_of_a_block
from .watch import Watch

BEST, ARRIVAL = -2, -1  # the rows of `thresholds` that follow the servers'


@kernel
def _convert(rates: Floats, thresholds: Bits, first: int, runs: int) -> bool:
    """Fill in some runs' columns, from as many or from one. Return whether all were rates."""
    best, faults = thresholds[BEST, first : first + runs], 0
    best[:] = 0
    for i in range(len(rates)):
        row, own = rates[i], thresholds[i, first : first + runs]
        for run in range(row.size):
            faults += not (row[run] >= 0) & (row[run] <= 1)
            own[run] = np.uint32(np.rint(row[run] * 2.0**31))
        if row.size < runs:
            own[:] = own[0]
        for run in range(runs):
            best[run] = max(best[run], own[run])
    return faults == 0


def _knows_when_it_changes(kind: type) -> bool:
    """A subclass that overrides `rates` alone may change them more often than its parent."""
    first = next(k for k in kind.__mro__ if vars(k).keys() & {"rates", "steady_for"})
    return "steady_for" in vars(first)


class _RunningChannels(RunningSource):
    def __init__(
        self, channels: Channels, runs: range, sequence: np.random.SeedSequence, watch: Watch
    ) -> None:
        super().__init__(channels, runs, sequence, watch)
        self.next_change, self._steady = 0, _knows_when_it_changes(type(channels))

    def rates(self, t: int) -> Floats:
        """Of shape (servers, runs), or (servers, 1) for all runs alike."""
        channels, runs = self.source, len(self.runs)
        self.t = t
        try:
            rates = np.ascontiguousarray(channels.rates(t), np.float64)
            self.next_change = t + (int(channels.steady_for(t)) if self._steady else 1)
        except Exception as error:
            self._blame(error, t)
        if rates.shape == (channels.servers,):
            return rates[:, np.newaxis]
        if rates.shape != (channels.servers, runs):
            wanted = f"({channels.servers},) or ({channels.servers}, {runs})"
            raise self.fault(t, f"gave the shape {rates.shape}. Return rates of shape {wanted}.")
        self.runs_differ = True
        return rates


class Environment:
    """`thresholds` has a row for each server, the best rate and λ. It has a column for each
    run only while the runs differ, since one that they share is faster.
    """

    def __init__(
        self, problems: Sequence[Problem], randomness: streams.RandomStreams, watch: Watch
    ) -> None:
        rows, runs = problems[0].servers + 2, randomness.runs
        self._shared = np.zeros((rows, 1), np.uint32)
        self._each: Bits = aligned_zeros((rows, padded(runs)), np.uint32)
        self._one_column, self._mixed = self._shared[:, 0], len(problems) > 1
        self.thresholds: Any = self._each if self._mixed else self._one_column
        self.parts, self.next_change = [], 0
        for problem, own, sequence in shares_of_a_block(problems, randomness, streams.CHANNELS):
            arrival = streams.threshold(problem.arrival_rate) if problem.arrivals is None else 0
            self._shared[ARRIVAL] = self._each[ARRIVAL, own.start : own.stop] = arrival
            if problem.channels is None:
                self._enter(np.array(problem.service_rates)[:, np.newaxis], own)
            else:
                self.parts.append(_RunningChannels(problem.channels, own, sequence, watch))

    def _enter(self, rates: Floats, runs: range) -> bool:
        if self._mixed or rates.shape[1] > 1:
            self.thresholds = self._each
            return _convert(rates, self._each, runs.start, len(runs))
        self.thresholds = self._one_column
        return _convert(rates, self._shared, 0, 1)

    def update(self, t: int) -> None:
        """Call this whenever t has reached `next_change`."""
        self.next_change = MAX_HORIZON
        for part in self.parts:
            if part.next_change <= t and not self._enter(part.rates(t), part.runs):
                raise part.fault(t, "gave a rate that is not from 0 to 1. Clip the rates.")
            self.next_change = min(self.next_change, part.next_change)
