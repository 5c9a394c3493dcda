"""What a policy may see: the queue and its own history."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._system.arrays import Bools, Floats, Integers
from .history import AGE, ARRIVALS, BACKLOG, BUSY_SLOTS, PERIOD, SAMPLES, SUCCESSES, History
from .nesting import Nesting


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


class State:
    """A block of runs at the start of a slot.

    Arrays have the shape (runs,) or (servers, runs). Each is a read-only 64-bit copy, so
    a policy may keep it, cannot overflow it by squaring, and cannot disturb the engine.
    """

    __slots__ = ("_history", "_nesting", "_rng")

    def __init__(self, history: History, rng: np.random.Generator, nesting: Nesting) -> None:
        self._history, self._rng, self._nesting = history, rng, nesting

    def _row(self, number: int) -> Integers:
        return frozen(self._history.queue[number, : self._history.runs].astype(np.int64))

    def _count(self, kind: int) -> NDArray[Any]:
        return self._history.counts[kind, :, : self.runs]

    @property
    def t(self) -> int:
        """The slot, counted from 0."""
        return self._history.t

    @property
    def servers(self) -> int:
        """N, the number of servers."""
        return self._history.servers

    @property
    def runs(self) -> int:
        """The number of runs in this block, counted once for each queue."""
        return self._history.runs

    @property
    def queues(self) -> int:
        """U, or 1 for a single queue. `backlog.reshape(queues, -1)` has a row for each."""
        return self._history.queues

    @property
    def rng(self) -> np.random.Generator:
        """The policy's own seeded randomness, independent of the environment's."""
        return self._rng

    @property
    def backlog(self) -> Integers:
        """Q(t)."""
        return self._row(BACKLOG)

    @property
    def empty(self) -> Bools:
        """Whether Q(t) = 0."""
        return frozen(self._history.row(BACKLOG) == 0)

    @property
    def period(self) -> Integers:
        """p, from 1. Busy period p follows empty period p."""
        return self._row(PERIOD)

    @property
    def age(self) -> Integers:
        """The slot's place in its empty or busy period, from 0."""
        return self._row(AGE)

    @property
    def timed_out(self) -> Bools:
        """Whether busy period p has outlasted its first p slots."""
        row = self._history.row
        return frozen((row(BACKLOG) > 0) & (row(AGE) >= row(PERIOD)))

    @property
    def arrivals(self) -> Integers:
        """How many packets have arrived before this slot."""
        return self._row(ARRIVALS)

    @property
    def busy_slots(self) -> Integers:
        """How many of the slots before this one had a backlog."""
        return self._row(BUSY_SLOTS)

    @property
    def samples(self) -> Integers:
        """n_i, how often each server has been observed."""
        return frozen(self._count(SAMPLES).astype(np.int64))

    @property
    def successes(self) -> Integers:
        """s_i, how often each server was seen to offer service."""
        return frozen(self._count(SUCCESSES).astype(np.int64))

    @property
    def means(self) -> Floats:
        """s_i / n_i, or 0 before the first sample."""
        return frozen(self._count(SUCCESSES) / np.maximum(self._count(SAMPLES), 1))

    @property
    def leader(self) -> Integers:
        """The server with the largest mean; the first among equals."""
        return frozen(self.means.argmax(axis=0))


State._audit = State._nesting  # type: ignore[attr-defined,misc]  # as in pickles of 1.1 and 1.2

history_of: Callable[[State], History] = attrgetter("_history")
"""The engine's own arrays, for compiled code to read without a copy."""
