"""The two-state Markov chains of Gilbert–Elliott channels."""

import numpy as np

from .._system.arrays import Bits, Counts, Floats, Words, aligned_zeros
from .._system.compilation import kernel
from .streams import next_halves, streams_from, threshold, top_bits


@kernel
def _step(streams: Words, limits: Bits, levels: Floats, bad: Counts, rates: Floats) -> None:
    """Advance each server's chain by one slot in each run, and write its new rate to `rates`.

    The next state is bad if the draw is below ``limits[0]`` for a good chain, or below
    ``limits[1]`` for a bad one. The rows of `levels` are the good and the bad rates.
    """
    draws, (if_good, if_bad) = np.empty((2, bad.shape[1]), np.uint32), (limits[0], limits[1])
    for i in range(len(bad)):
        if i % 2 == 0:
            for run in range(bad.shape[1]):
                high, low = next_halves(streams, run)
                draws[0, run], draws[1, run] = top_bits(high), top_bits(low)
        good_rate, bad_rate, draw = levels[0, i], levels[1, i], draws[i % 2]
        for run in range(bad.shape[1]):
            now_bad = draw[run] < (if_bad if bad[i, run] else if_good)
            bad[i, run], rates[i, run] = now_bad, bad_rate if now_bad else good_rate


class Chains:
    """An independent good/bad chain for each server and run, started in stationarity."""

    def __init__(
        self,
        good: tuple[float, ...],
        bad: tuple[float, ...],
        to_bad: float,
        to_good: float,
        runs: int,
        rng: np.random.Generator,
    ) -> None:
        self._streams, self._t = streams_from(rng.bit_generator, runs), 0
        self._limits = np.array([threshold(to_bad), threshold(1 - to_good)], np.uint32)
        self._arrays = np.array([good, bad]), aligned_zeros((len(good), runs), np.int32)
        stationary = np.full(2, threshold(to_bad / (to_bad + to_good)), np.uint32)
        self._rates: Floats = np.empty((len(good), runs))
        _step(self._streams, stationary, *self._arrays, self._rates)

    def rates_at(self, t: int) -> Floats:
        """Advance the chains to slot t, and return the rates, of shape (servers, runs)."""
        while self._t < t:
            # Use a new array, since the caller may have kept the previous one.
            self._t, self._rates = self._t + 1, np.empty_like(self._rates)
            _step(self._streams, self._limits, *self._arrays, self._rates)
        return self._rates
