"""The sampling that π1, π2 and π3 share. Its arrays are reused from slot to slot."""

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Counts, Servers, Singles, Words, aligned_zeros
from .._base.compilation import kernel
from .._engine.state import IDLE, State
from .._engine.streams import next_halves, threshold, top_bits
from .arithmetic import enter, sample_mean
from .draws import index_below

Bits = NDArray[np.uint32]


@kernel
def _probe(
    streams: Words, servers: int, backlog: Counts, age: Counts, probe: Servers, spare: Bits
) -> None:
    for run in range(probe.size):
        high, low = next_halves(streams, run)
        probe[run], spare[run] = index_below(servers, high), top_bits(low)
    for run in range(probe.size):
        server = probe[run]
        probe[run] = server if (backlog[run] | age[run]) == 0 else np.int32(IDLE)


@kernel
def _record(
    probe: Servers, offered: Bools, tallies: Counts, best: Singles, leader: Servers
) -> None:
    best[:] = -1
    for i in range(tallies.shape[1]):
        samples, successes = tallies[0, i], tallies[1, i]
        for run in range(probe.size):
            picked = probe[run] == np.int32(i)
            samples[run] += picked
            successes[run] += picked & offered[run]
        for run in range(probe.size):
            enter(best, leader, run, i, sample_mean(successes[run], samples[run]))


class Prober:
    """Sample means from one uniformly drawn server in each empty period."""

    def __init__(self, state: State) -> None:
        self.leader: Servers = aligned_zeros((state.runs,), np.int32)
        self.spare_bits: Bits = aligned_zeros((state.runs,), np.uint32)
        self._probe: Servers = aligned_zeros((state.runs,), np.int32)
        self._best = aligned_zeros((state.runs,), np.float32)
        self._tallies = aligned_zeros((2, state.servers, state._streams.shape[1]), np.int32)
        self._servers = state.servers

    def probe(self, state: State) -> Servers:
        """A uniform server in the first slot of an empty period, and `IDLE` in any other."""
        _probe(
            state._streams, self._servers, state._backlog, state._age, self._probe, self.spare_bits
        )
        return self._probe

    def record(self, offered: Bools) -> None:
        """Update the mean of each server that was probed, and the leader."""
        _record(self._probe, offered, self._tallies, self._best, self.leader)


@kernel
def _count_steps_passed(bits: Bits, steps: Bits, drawn: Servers) -> None:
    drawn[:] = 0
    for step in steps:
        for run in range(drawn.size):
            drawn[run] += bits[run] >= step


class Mixture:
    """Turns 31 random bits into server i with a fixed probability α_i."""

    def __init__(self, state: State, alpha: tuple[float, ...]) -> None:
        sums = np.cumsum(alpha)
        self._steps = np.array([threshold(part / sums[-1]) for part in sums[:-1]], np.uint32)
        self._drawn: Servers = aligned_zeros((state.runs,), np.int32)

    def draw(self, bits: Bits) -> Servers:
        _count_steps_passed(bits, self._steps, self._drawn)
        return self._drawn
