"""Many of π3's learners on one clock, driven by the built-in rule without a simulation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._engine.history import BACKLOG, LAST_OFFERED, LAST_SERVER
from .._engine.streams import streams_from
from .._system.arrays import Bools, Integers, Servers, padded
from ..rules._learner import _CLOCK, _learn_and_choose


class Stretch(NamedTuple):
    """The learner's slots from `first` to before `stop`, in which its server stays the same."""

    explores: bool
    first: int
    stop: int
    explorations: int
    """Those before it."""


def stretches_of(slots: Integers) -> Iterator[Stretch]:
    first = 0
    for explorations, slot in enumerate(slots[:-1].tolist()):
        if first < slot:
            yield Stretch(False, first, slot, explorations)
        yield Stretch(True, slot, slot + 1, explorations)
        first = slot + 1


class Learners:
    """The rule only compares its clock with the schedule, so to it each stretch is one slot.

    The slots 0, 1, 4, 9 thus become 0, 1, 3, 5.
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
        self._start_over(count)

    def _start_over(self, count: int) -> None:
        """Each learner gets a queue that has timed out, and draws of its own."""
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

    def keep(self, places: Integers) -> None:
        """Between `choose` and `observe`. A place may repeat, and its copies then part ways."""
        memory = np.zeros((_CLOCK + 1, padded(len(places))), np.int32)
        memory[:, : len(places)] = self._memory[:, places]
        self._memory = memory
        self.counts = self.counts.take(places, axis=1)
        self._server = self._server[places]
        self._start_over(len(places))
