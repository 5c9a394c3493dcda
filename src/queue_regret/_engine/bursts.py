"""Random packet counts for the built-in Poisson and on-off arrivals.

Each run has its own random stream, and uses one 64-bit word of it per slot.
"""

import numpy as np

from .._errors import InputError
from .._system.arrays import Bits, Counts, Floats, Words
from .._system.compilation import lean_kernel
from .streams import next_halves, streams_from, threshold, top_bits


@lean_kernel
def _draw_from_tail(streams: Words, tail: Bits, draws: Counts, packets: Counts) -> None:
    """Fill `packets` with independent counts A, by inverting the tail distribution.

    `tail` has the thresholds of P(A > k). A count is the number of k for which the uniform draw is
    below that threshold. `draws` is scratch space.
    """
    for slot in range(len(packets)):
        row = packets[slot]
        for run in range(row.size):
            draws[run] = top_bits(next_halves(streams, run)[0])
        row[:] = 0
        for limit in tail:
            for run in range(row.size):
                row[run] += np.uint32(draws[run]) < limit


@lean_kernel
def _draw_on_off(streams: Words, limits: Bits, on: Counts, packets: Counts) -> None:
    """Fill `packets` from an on-off source, and update each run's flag in `on` after each slot."""
    sends, stays_on, turns_on = limits[0], limits[1], limits[2]
    for slot in range(len(packets)):
        row = packets[slot]
        for run in range(row.size):
            high, low = next_halves(streams, run)
            row[run] = (on[run] != 0) & (top_bits(high) < sends)
            on[run] = top_bits(low) < (stays_on if on[run] else turns_on)


def _thresholds(probabilities: Floats | list[float]) -> Bits:
    return np.array([threshold(probability) for probability in probabilities], np.uint32)


class Bursts:
    """The base class of the generators of packet counts, which draw the slots in order."""

    def __init__(self, runs: int, rng: np.random.Generator) -> None:
        self._streams = streams_from(rng.bit_generator, runs)
        self._memory, self._row = np.zeros(runs, np.int32), np.zeros((1, runs), np.int32)
        self._next_slot = 0

    def _draw(self, packets: Counts) -> None:
        """Fill each row of `packets` with the counts of one further slot."""
        raise NotImplementedError

    def fill(self, first: int, packets: Counts) -> None:
        """Fill `packets`, of shape (slots, runs), with the counts of the slots from `first` on."""
        self._draw(packets)
        self._next_slot = first + len(packets)

    def at(self, t: int) -> Counts:
        """Return each run's packet count in slot t, which must not have been drawn already."""
        if t < self._next_slot:
            raise InputError(
                f"The same arrivals object was asked again for the packets of slot {t}. Store its "
                "first answer, or for independent sources make one object for each."
            )
        while self._next_slot <= t:
            self.fill(self._next_slot, self._row)
        row: Counts = self._row[0].copy()
        return row


class IndependentBursts(Bursts):
    """Packet counts A that are independent between slots, with a given distribution."""

    def __init__(self, tail: Floats, runs: int, rng: np.random.Generator) -> None:
        """Create the generator from `tail`, which holds P(A > k) for k = 0, 1, ..."""
        super().__init__(runs, rng)
        self._tail = np.trim_zeros(_thresholds(tail), "b")

    def _draw(self, packets: Counts) -> None:
        _draw_from_tail(self._streams, self._tail, self._memory, packets)


class OnOffBursts(Bursts):
    """Packet counts of an on-off Markov source, which starts in its stationary distribution."""

    def __init__(
        self, rate: float, to_off: float, to_on: float, runs: int, rng: np.random.Generator
    ) -> None:
        super().__init__(runs, rng)
        stationary = to_on / (to_on + to_off)
        _draw_on_off(
            self._streams, _thresholds([0, stationary, stationary]), self._memory, self._row
        )
        self._limits = _thresholds([rate, 1 - to_off, to_on])

    def _draw(self, packets: Counts) -> None:
        _draw_on_off(self._streams, self._limits, self._memory, packets)
