"""Enters a real queue's slots into a history, as `dynamics` enters simulated ones."""

import numpy as np

from .._system.arrays import Counts
from .._system.compilation import lean_kernel
from .history import (
    ARRIVALS,
    BACKLOG,
    IDLE,
    LAST_OFFERED,
    LAST_SERVER,
    PERIOD,
    SAMPLES,
    SUCCESSES,
    is_late,
    record_backlog,
)

LARGEST_COUNT = 2**31 - 1


@lean_kernel
def record_slot(server: int, offered: int, backlog: int, queue: Counts, counts: Counts) -> bool:
    """Return whether the one run is then timed out.

    The arrivals are what the new backlog has beyond equation (1)'s rest. Drops hide some.
    """
    queue[LAST_SERVER, 0], queue[LAST_OFFERED, 0] = server, offered
    if server != IDLE:
        counts[SAMPLES, server, 0] += 1
        counts[SUCCESSES, server, 0] += offered
    arrived = max(backlog - max(queue[BACKLOG, 0] - offered, 0), 0)
    room = LARGEST_COUNT - queue[ARRIVALS, 0]
    record_backlog(queue, 0, np.int32(backlog), np.int32(min(arrived, room)))
    return is_late(queue, queue[PERIOD], 0)
