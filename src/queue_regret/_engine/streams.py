"""One random stream per run, laid out so that a loop over runs uses SIMD.

Each stream is Doty-Humphrey's SFC64, bit for bit as in `numpy.random.SFC64`.
"""

from collections.abc import Sequence

import numpy as np

from .._system.arrays import Words, aligned_zeros, padded
from .._system.compilation import inlined

# The purposes of random numbers. Each has its own independent seed sequence.
ENVIRONMENT, POLICY, POLICY_NUMPY, CHANNELS, ARRIVALS = range(5)


def seed_sequence(seed: int, block: int, purpose: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(block, purpose))


def new_streams(seed: int, block: int, purpose: int, runs: int) -> Words:
    """Return the SFC64 state of each run of a block, for one seed and one purpose."""
    # SeedSequence.generate_state is not used, as thousands of its words are measurably dependent.
    return streams_from(np.random.PCG64(seed_sequence(seed, block, purpose)), runs)


class RandomStreams:
    """The source of all random numbers of a block, whose runs are divided equally among seeds.

    Each seed's runs have the random numbers that they would have in a block of their own.
    """

    def __init__(self, seeds: Sequence[int], block: int, runs: int) -> None:
        self._seeds, self._block, self.runs = seeds, block, runs

    def streams(self, purpose: int) -> Words:
        """Return a new SFC64 state for each run, of shape (4, padded runs), for one purpose."""
        each = self.runs // len(self._seeds)
        streams = aligned_zeros((4, padded(self.runs)), np.uint64)
        for place, seed in enumerate(self._seeds):
            own = new_streams(seed, self._block, purpose, each)[:, :each]
            streams[:, place * each : (place + 1) * each] = own
        return streams

    def source_seeds(self, purpose: int, problems: int) -> list[np.random.SeedSequence]:
        """Return a seed sequence for the channels or the arrivals of each problem in the block."""
        sequences = []
        for seed in self._seeds:
            whole = seed_sequence(seed, self._block, purpose)
            sequences += whole.spawn(problems // len(self._seeds))
        return sequences

    def policy_bit_generator(self) -> np.random.PCG64:
        """Return the bit generator behind `state.rng`, which all runs of the block share."""
        return np.random.PCG64(seed_sequence(self._seeds[0], self._block, POLICY_NUMPY))


def streams_from(source: np.random.BitGenerator, runs: int) -> Words:
    """Return an SFC64 state of four words for each run, seeded from `source`.

    A run's state does not depend on the number of runs.
    """
    runs = padded(runs)
    streams = aligned_zeros((4, runs), np.uint64)
    streams[3] = 1
    streams[:3] = source.random_raw(3 * runs).reshape(runs, 3).T
    return streams


@inlined
def halves_at(streams: Words, run: int, counter: np.uint64) -> tuple[np.uint32, np.uint32]:
    """Advance one run's stream with the given counter, and return its output as two 32-bit halves.

    This is `next_halves` for streams that all advance together, and so can share one counter.
    """
    a, b, c = streams[0, run], streams[1, run], streams[2, run]
    bits = a + b + counter
    streams[0, run] = b ^ (b >> np.uint64(11))
    streams[1, run] = c + (c << np.uint64(3))
    streams[2, run] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
    return np.uint32(bits >> np.uint64(32)), np.uint32(bits)


@inlined
def next_halves(streams: Words, run: int) -> tuple[np.uint32, np.uint32]:
    """Advance one run's stream, and return its 64 bits as two independent halves."""
    counter = streams[3, run]
    streams[3, run] = counter + np.uint64(1)
    return halves_at(streams, run, counter)


def threshold(probability: float) -> int:
    """Return the integer that 31 random bits fall below with this probability.

    The probability is exact at 0 and 1.
    """
    return round(probability * 2**31)


@inlined
def top_bits(half: np.uint32) -> np.uint32:
    """Return the top 31 bits of a 32-bit draw, for comparison with a `threshold`."""
    return np.uint32(half >> np.uint32(1))
