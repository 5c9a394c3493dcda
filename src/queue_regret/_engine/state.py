"""What a policy may see: the queue and its own history."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Floats, Integers, aligned_zeros
from . import streams
from .randomness import WatchedGenerator

IDLE = -1_000  # far from any index, so that an off-by-one is an error and not a rest


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


class State:
    """A block of runs at the start of a slot.

    Arrays have the shape (runs,) or (servers, runs). Each is a read-only 64-bit copy, so
    a policy may keep it, cannot overflow it by squaring, and cannot disturb the engine.
    """

    __slots__ = (
        "_age",
        "_any_timed_out",
        "_backlog",
        "_period",
        "_rng",
        "_samples",
        "_streams",
        "_successes",
        "_t",
    )

    def __init__(self, servers: int, runs: int, seed: int, block: int) -> None:
        self._t = 0
        self._backlog = aligned_zeros((runs,), np.int32)
        self._period = aligned_zeros((runs,), np.int32)
        self._period += 1
        self._any_timed_out = False
        self._age = aligned_zeros((runs,), np.int32)
        self._samples = aligned_zeros((servers, runs), np.int32)
        self._successes = aligned_zeros((servers, runs), np.int32)
        self._streams = streams.new_streams(seed, block, streams.POLICY, runs)
        sequence = streams.seed_sequence(seed, block, streams.POLICY_NUMPY)
        self._rng = WatchedGenerator(np.random.PCG64(sequence))

    @property
    def t(self) -> int:
        """The slot, counted from 0."""
        return self._t

    @property
    def servers(self) -> int:
        """N, the number of servers."""
        return len(self._samples)

    @property
    def runs(self) -> int:
        """The number of runs in this block."""
        return len(self._backlog)

    @property
    def rng(self) -> np.random.Generator:
        """The policy's own seeded randomness, independent of the environment's."""
        return self._rng

    @property
    def backlog(self) -> Integers:
        """Q(t)."""
        return frozen(self._backlog.astype(np.int64))

    @property
    def empty(self) -> Bools:
        """Whether Q(t) = 0."""
        return frozen(self._backlog == 0)

    @property
    def period(self) -> Integers:
        """p, from 1. Busy period p follows empty period p."""
        return frozen(self._period.astype(np.int64))

    @property
    def age(self) -> Integers:
        """The slot's place in its empty or busy period, from 0."""
        return frozen(self._age.astype(np.int64))

    @property
    def timed_out(self) -> Bools:
        """Whether busy period p has outlasted its first p slots."""
        return frozen((self._backlog > 0) & (self._age >= self._period))

    @property
    def samples(self) -> Integers:
        """n_i, how often each server has been picked."""
        return frozen(self._samples.astype(np.int64))

    @property
    def successes(self) -> Integers:
        """s_i, how often each server offered service when picked."""
        return frozen(self._successes.astype(np.int64))

    @property
    def means(self) -> Floats:
        """s_i / n_i, or 0 before the first sample."""
        return frozen(self._successes / np.maximum(self._samples, 1))

    @property
    def leader(self) -> Integers:
        """The server with the largest mean; the first among equals."""
        return frozen(self.means.argmax(axis=0))
