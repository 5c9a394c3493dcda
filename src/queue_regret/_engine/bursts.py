"""The draws of the built-in arrivals. Each run has its own stream, and takes a word a slot."""

import numpy as np

from .._errors import InputError
from .._system.arrays import Bits, Counts, Floats, Words
from .._system.compilation import lean_kernel
from .streams import next_halves, streams_from, threshold, top_bits


@lean_kernel
def _by_tail(streams: Words, tail: Bits, draws: Counts, packets: Counts) -> None:
    """A count is the number of k at which the draw is under P(A > k)."""
    for slot in range(len(packets)):
        row = packets[slot]
        for run in range(row.size):
            draws[run] = top_bits(next_halves(streams, run)[0])
        row[:] = 0
        for limit in tail:
            for run in range(row.size):
                row[run] += np.uint32(draws[run]) < limit


@lean_kernel
def _on_and_off(streams: Words, limits: Bits, on: Counts, packets: Counts) -> None:
    sends, stays_on, turns_on = limits[0], limits[1], limits[2]
    for slot in range(len(packets)):
        row = packets[slot]
        for run in range(row.size):
            high, low = next_halves(streams, run)
            row[run] = (on[run] != 0) & (top_bits(high) < sends)
            on[run] = top_bits(low) < (stays_on if on[run] else turns_on)


def _limits(chances: Floats | list[float]) -> Bits:
    return np.array([threshold(chance) for chance in chances], np.uint32)


class Bursts:
    def __init__(self, runs: int, rng: np.random.Generator) -> None:
        self._streams = streams_from(rng.bit_generator, runs)
        self._memory, self._row = np.zeros(runs, np.int32), np.zeros((1, runs), np.int32)
        self._next_slot = 0

    def _draw(self, packets: Counts) -> None:
        raise NotImplementedError

    def fill(self, first: int, packets: Counts) -> None:
        self._draw(packets)
        self._next_slot = first + len(packets)

    def at(self, t: int) -> Counts:
        if t < self._next_slot:
            raise InputError(
                f"One object is asked again for the packets of slot {t}. Keep its answer, or for "
                "independent sources make one object for each."
            )
        while self._next_slot <= t:
            self.fill(self._next_slot, self._row)
        row: Counts = self._row[0].copy()
        return row


class IndependentBursts(Bursts):
    def __init__(self, tail: Floats, runs: int, rng: np.random.Generator) -> None:
        """`tail` has P(A > k) for k = 0, 1, ..."""
        super().__init__(runs, rng)
        self._tail = np.trim_zeros(_limits(tail), "b")

    def _draw(self, packets: Counts) -> None:
        _by_tail(self._streams, self._tail, self._memory, packets)


class OnOffBursts(Bursts):
    def __init__(
        self, rate: float, to_off: float, to_on: float, runs: int, rng: np.random.Generator
    ) -> None:
        super().__init__(runs, rng)
        stationary = to_on / (to_on + to_off)
        _on_and_off(self._streams, _limits([0, stationary, stationary]), self._memory, self._row)
        self._limits = _limits([rate, 1 - to_off, to_on])

    def _draw(self, packets: Counts) -> None:
        _on_and_off(self._streams, self._limits, self._memory, packets)
