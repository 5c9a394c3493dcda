"""Many copies of π3's learner on a common clock, run by the built-in rule without the engine."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._engine.history import BACKLOG, LAST_OFFERED, LAST_SERVER
from .._engine.streams import streams_from
from .._system.arrays import Bools, Integers, Servers, padded
from ..rules._learner import _CLOCK, _learn_and_choose


class Stretch(NamedTuple):
    """A range of the learner's slots, ``first <= n < stop``, in which it keeps the same server.

    It is either one exploration slot, or all the slots between two explorations.
    """

    explores: bool
    first: int
    stop: int
    explorations: int
    """The number of explorations before this stretch."""


def stretches_of(slots: Integers) -> Iterator[Stretch]:
    """Yield the learner's stretches in order, given its exploration slots."""
    first = 0
    for explorations, slot in enumerate(slots[:-1].tolist()):
        if first < slot:
            yield Stretch(False, first, slot, explorations)
        yield Stretch(True, slot, slot + 1, explorations)
        first = slot + 1


class Learners:
    """A set of π3's learners that all advance by one `Stretch` per call of `choose`.

    The built-in rule only compares its clock with the schedule, so each stretch can be presented
    to it as a single slot. The exploration slots 0, 1, 4, 9 then become 0, 1, 3, 5.
    """

    def __init__(
        self, servers: int, count: int, slots: Integers, bits: np.random.BitGenerator
    ) -> None:
        self._slots = np.cumsum(np.minimum(np.diff(slots, prepend=-1), 2)) - 1
        self._bits = bits
        self._memory = np.zeros((_CLOCK + 1, padded(count)), np.int32)
        self._memory[_CLOCK] = -1
        self.counts = np.zeros((2, count, servers), np.int32)
        self._server: Servers = np.zeros(count, np.int32)
        self._reset_queues_and_streams(count)

    def _reset_queues_and_streams(self, count: int) -> None:
        """Give each learner a dummy queue that has timed out, and a new random stream."""
        self._queue = np.zeros((LAST_OFFERED + 1, count), np.int32)
        self._queue[BACKLOG] = 1
        self._time_out = np.zeros(count, np.int32)
        self._streams = streams_from(self._bits, count)

    def choose(self) -> Servers:
        own = self._streams, self._slots, self._memory, self.counts, self._server
        _learn_and_choose(self._queue, self._time_out, *own)
        return self._server

    def observe(self, offered: Bools) -> None:
        self._queue[LAST_SERVER], self._queue[LAST_OFFERED] = self._server, offered

    def keep(self, indices: Integers) -> None:
        """Keep only the learners at these indices. Call it between `choose` and `observe`.

        An index may repeat, and its copies then continue with independent random numbers.
        """
        memory = np.zeros((_CLOCK + 1, padded(len(indices))), np.int32)
        memory[:, : len(indices)] = self._memory[:, indices]
        self._memory = memory
        self.counts = self.counts.take(indices, axis=1)
        self._server = self._server[indices]
        self._reset_queues_and_streams(len(indices))
