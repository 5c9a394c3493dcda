"""Optional tallies of a slot. Plain simulations never call them, and so never pay."""

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Counts, Integers, Servers
from .._base.compilation import kernel


@kernel
def add_backlog_by_server(server: Servers, backlog: Counts, sums: Integers) -> None:
    """Add Q(t) 1{u(t) = i}, the summand of equation (9)."""
    for i in range(len(sums)):
        for run in range(server.size):
            sums[i, run] += backlog[run] * (server[run] == np.int32(i))


@kernel
def add_to_busy_periods(
    server: Servers,
    backlog: Counts,
    period: Counts,
    leader: Servers,
    length: Counts,
    area: NDArray[np.float64],
) -> int:
    """Add a slot to the busy periods it is in. Return how many runs still have some to do."""
    unfinished = 0
    for run in range(server.size):
        row = period[run] - 1
        if row >= len(area):
            continue
        unfinished += 1
        if backlog[run] > 0:
            if length[row, run] == 0:
                leader[row, run] = server[run]
            length[row, run] += 1
            area[row, run] += backlog[run]
    return unfinished
