"""The sampling that π1, π2 and π3 share: one observation in each empty period."""

from collections.abc import Iterable

import numpy as np

from .._engine.history import AGE, BACKLOG, IDLE, LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES
from .._engine.memory import Memory
from .._engine.state import State, frozen
from .._engine.streams import next_halves, threshold, top_bits
from .._settings import parsing
from .._system.arrays import INT32, Bits, Counts, Servers, Words, aligned_zeros
from .._system.compilation import inlined, lean_kernel
from ._arithmetic import enter, f32, larger_mean
from ._draws import index_below


@inlined
def _count(
    counts: Counts, i: int, run: int, played: np.int32, offered: np.int32
) -> tuple[np.int32, np.int32]:
    picked = np.int32(played == np.int32(i))
    samples = np.int32(counts[SAMPLES, i, run] + picked)
    successes = np.int32(counts[SUCCESSES, i, run] + (picked & offered))
    counts[SAMPLES, i, run], counts[SUCCESSES, i, run] = samples, successes
    return successes, samples


@lean_kernel
def _learn_and_draw(
    queue: Counts,
    streams: Words,
    servers: int,
    counts: Counts,
    bits: Bits,
    probe: Servers,
    leader: Servers,
) -> None:
    """`bits` keeps 31 unused random bits of each run, and whether it is probing."""
    best = bits.view(f32)  # free until the draw, and one array less keeps all in the cache
    for run in range(probe.size):
        last = queue[LAST_SERVER, run]
        probe[run] = last if bits[run] & np.uint32(1) else np.int32(IDLE)
    best[:] = -1
    for i in range(0, servers, 2):
        for run in range(probe.size):
            played, offered = probe[run], queue[LAST_OFFERED, run]
            s, n = _count(counts, i, run, played, offered)
            other_s, other_n = _count(counts, i + 1, run, played, offered)
            other, mean = larger_mean(s, n, other_s, other_n)
            enter(best, leader, run, np.int32(i + 1) if other else np.int32(i), mean)
    for run in range(probe.size):
        high, low = next_halves(streams, run)
        probing = (queue[BACKLOG, run] | queue[AGE, run]) == 0
        probe[run] = index_below(servers, high) if probing else np.int32(IDLE)
        bits[run] = np.uint32(low & np.uint32(2**32 - 2)) | probing


@lean_kernel
def _count_steps_passed(bits: Bits, steps: Bits, drawn: Servers) -> None:
    for run in range(drawn.size):
        drawn[run] = top_bits(bits[run]) >= steps[0]
    for step in steps[1:]:
        for run in range(drawn.size):
            drawn[run] += top_bits(bits[run]) >= step


def _steps(alpha: tuple[float, ...] | None, servers: int) -> Bits:
    sums = np.cumsum(np.ones(servers) if alpha is None else parsing.mixture(alpha, servers))
    return np.array([threshold(part / sums[-1]) for part in sums[:-1]], np.uint32)


class Probes(Memory):
    """Sample means that use only the first slot of each empty period (Figure 2).

    Make it in `start`. It then learns from the server played in those slots, whoever chose
    it. Its methods are rules, and within one slot each gives the same answer to every call.
    """

    _needs_empty_slots = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        width, even = self._history.queue.shape[1], state.servers + state.servers % 2
        self._counts = aligned_zeros((2, even, width), np.int32)  # a spare server never leads
        self._bits = aligned_zeros((width,), np.uint32)
        self._alpha: tuple[float, ...] | None = None
        self._steps = _steps(None, state.servers)

    def _step(self) -> None:
        history = self._history
        # New arrays, as a policy may have kept the old. Dropped first, their memory is reused.
        self._probe = self._leader = history.queue
        probe, leader = np.empty(history.shape, INT32), np.empty(history.shape, INT32)
        _learn_and_draw(
            history.queue, history.streams, history.servers, self._counts, self._bits, probe, leader
        )
        self._probe, self._leader = frozen(probe), frozen(leader)

    def probe(self, state: State) -> Servers:
        """A uniform server in the first slot of an empty period, and `IDLE` in any other."""
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        return self._probe

    def leader(self, state: State) -> Servers:
        """The server with the largest mean of these samples."""
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        return self._leader

    def draw(self, state: State, alpha: Iterable[float] | None = None) -> Servers:
        """Server i with the chance α_i, or 1/N, from the random bits that `probe` leaves over."""
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        weights = None if alpha is None else tuple(alpha)
        if weights != self._alpha:
            self._alpha, self._steps = weights, _steps(weights, self._history.servers)
        _count_steps_passed(self._bits, self._steps, drawn := np.empty(self._history.shape, INT32))
        return drawn
