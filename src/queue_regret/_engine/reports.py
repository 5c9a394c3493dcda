"""Records the slots that are reported to a `Scheduler`, as `dynamics` records simulated ones."""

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
    is_timed_out,
    record_backlog,
)

LARGEST_COUNT = 2**31 - 1


@lean_kernel
def record_slot(server: int, offered: int, backlog: int, queue: Counts, counts: Counts) -> bool:
    """Record one slot of a single run, and return whether the run has timed out afterwards.

    The arrivals are inferred from equation (1), as the new backlog minus max(Q(t) - D(t), 0), or 0
    if that is negative. They are undercounted if the queue drops packets.
    """
    queue[LAST_SERVER, 0], queue[LAST_OFFERED, 0] = server, offered
    if server != IDLE:
        counts[SAMPLES, server, 0] += 1
        counts[SUCCESSES, server, 0] += offered
    arrived = max(backlog - max(queue[BACKLOG, 0] - offered, 0), 0)
    headroom = LARGEST_COUNT - queue[ARRIVALS, 0]
    record_backlog(queue, 0, np.int32(backlog), np.int32(min(arrived, headroom)))
    return is_timed_out(queue, queue[PERIOD], 0)
