"""The current arrival and service rates, as integer thresholds for a slot's random bits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._model.channels import Channels
from .._model.problem import Problem
from .._settings.parsing import MAX_HORIZON
from .._system.arrays import Bits, Floats, aligned_zeros, padded
from .._system.compilation import kernel
from . import streams
from .sources import RunningSource, runs_by_problem
from .watch import Watch

BEST, ARRIVAL = -2, -1  # the last two rows of `thresholds`, after one row per server


@kernel
def _rates_to_thresholds(rates: Floats, thresholds: Bits, first: int, runs: int) -> bool:
    """Write the thresholds of the service rates and of the best rate, for `runs` columns.

    The columns start at `first`. `rates` has either a column for each of them, or one for all.
    Return whether every rate is from 0 to 1.
    """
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


def _can_trust_steady_for(kind: type) -> bool:
    """Return whether a class of channels defines `steady_for` for its own `rates` method.

    A subclass that overrides only `rates` may change them more often than the `steady_for` of its
    parent says.
    """
    first = next(k for k in kind.__mro__ if vars(k).keys() & {"rates", "steady_for"})
    return "steady_for" in vars(first)


class _RunningChannels(RunningSource):
    """A started copy of one problem's channels, with the slot of their next possible change."""

    def __init__(
        self, channels: Channels, runs: range, sequence: np.random.SeedSequence, watch: Watch
    ) -> None:
        super().__init__(channels, runs, sequence, watch)
        self.next_change, self._steady = 0, _can_trust_steady_for(type(channels))

    def rates(self, t: int) -> Floats:
        """Return the rates in slot t, of shape (servers, runs), or (servers, 1) if runs agree."""
        channels, runs = self.source, len(self.runs)
        self.t = t
        try:
            rates = np.ascontiguousarray(channels.rates(t), np.float64)
            self.next_change = t + (int(channels.steady_for(t)) if self._steady else 1)
        except Exception as error:
            self._raise_input_error(error, t)
        if rates.shape == (channels.servers,):
            return rates[:, np.newaxis]
        if rates.shape != (channels.servers, runs):
            wanted = f"({channels.servers},) or ({channels.servers}, {runs})"
            raise self.fault(t, f"gave the shape {rates.shape}. Return rates of shape {wanted}.")
        self.runs_differ = True
        return rates


class Environment:
    """The current rates of a block's runs, as thresholds for `dynamics.advance`.

    `thresholds` has a row for each server, one for the best rate and one for λ. It has a column for
    each run only while the runs' rates differ, since a single shared column is faster.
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
        for problem, own, sequence in runs_by_problem(problems, randomness, streams.CHANNELS):
            arrival = streams.threshold(problem.arrival_rate) if problem.arrivals is None else 0
            self._shared[ARRIVAL] = self._each[ARRIVAL, own.start : own.stop] = arrival
            if problem.channels is None:
                self._set_thresholds(np.array(problem.service_rates)[:, np.newaxis], own)
            else:
                self.parts.append(_RunningChannels(problem.channels, own, sequence, watch))

    def _set_thresholds(self, rates: Floats, runs: range) -> bool:
        """Set the service rates of some runs. Return whether every rate is from 0 to 1."""
        if self._mixed or rates.shape[1] > 1:
            self.thresholds = self._each
            return _rates_to_thresholds(rates, self._each, runs.start, len(runs))
        self.thresholds = self._one_column
        return _rates_to_thresholds(rates, self._shared, 0, 1)

    def update(self, t: int) -> None:
        """Fetch the channels' rates for slot t. Call this whenever t has reached `next_change`."""
        self.next_change = MAX_HORIZON
        for part in self.parts:
            if part.next_change <= t and not self._set_thresholds(part.rates(t), part.runs):
                raise part.fault(t, "gave a rate that is not from 0 to 1. Clip the rates.")
            self.next_change = min(self.next_change, part.next_change)
