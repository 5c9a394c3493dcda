"""The step between `choose` and `serve` that only several queues need.

A block then has a column for each queue and run, with all the runs of queue 0 first.
As in `dynamics`, the loops over runs are short and free of branches.
"""

import numpy as np

from .._system.arrays import Bits, Counts, Servers, Singles
from .._system.compilation import inlined, kernel
from .dynamics import are_known
from .history import BACKLOG, IDLE, SAMPLES, SUCCESSES

_WISHED, _UNWANTED = np.float32(np.inf), np.float32(-np.inf)


@inlined
def _columns_in_turn(backlogs: Counts, queues: int) -> Bits:
    """Row k has, for each run, the column of the queue that goes k-th."""
    runs = backlogs.size // queues
    columns, ahead = np.empty((queues, runs), np.uint32), np.empty(runs, np.uint32)
    for number in range(queues):
        own = backlogs[number * runs :]
        ahead[:] = 0
        for other in range(queues):
            others, wins_ties = backlogs[other * runs :], np.int32(other < number)
            for run in range(runs):
                ahead[run] += np.int32(others[run] + wins_ties) > own[run]
        for run in range(runs):
            columns[ahead[run], run] = number * runs + run
    return columns


@inlined
def _likings(wishes: Servers, backlogs: Counts, counts: Counts) -> Singles:
    """How much each column wants each server."""
    servers = counts.shape[1]
    likings = np.empty((servers, wishes.size), np.float32)
    for i in range(servers):
        for column in range(wishes.size):
            samples = np.float32(counts[SAMPLES, i, column])
            mean = np.float32(counts[SUCCESSES, i, column]) / max(samples, np.float32(1))
            liking = mean if backlogs[column] > 0 else -samples
            liking = _WISHED if wishes[column] == np.int32(i) else liking
            likings[i, column] = _UNWANTED if wishes[column] == IDLE else liking
    return likings


@kernel
def settle(wishes: Servers, queues: int, queue: Counts, counts: Counts) -> Servers:
    """The queues take turns: the longest first, and the lowest number among equals.

    Each gets its wish if that is still free. Otherwise a busy queue gets the free server with its
    largest mean, and an empty one its least sampled free server. If none is left it gets `IDLE`.
    """
    servers, runs = counts.shape[1], wishes.size // queues
    if not are_known(wishes, servers):
        return wishes  # for `serve` to refuse
    backlogs = queue[BACKLOG][: wishes.size]
    likings, is_free = _likings(wishes, backlogs, counts), np.ones((servers, runs), np.bool_)
    granted, chosen = np.empty_like(wishes), np.empty(runs, np.int32)
    own, best = np.empty(runs, np.float32), np.empty(runs, np.float32)
    for columns in _columns_in_turn(backlogs, queues):
        best[:], chosen[:] = _UNWANTED, IDLE
        for i in range(servers):
            for run in range(runs):
                own[run] = likings[i, columns[run]]
            for run in range(runs):
                liking, held, holder = own[run], best[run], chosen[run]
                is_better = is_free[i, run] & (liking > held)
                best[run] = liking if is_better else held
                chosen[run] = np.int32(i) if is_better else holder
        for i in range(servers):
            for run in range(runs):
                is_free[i, run] &= chosen[run] != np.int32(i)
        for run in range(runs):
            granted[columns[run]] = chosen[run]
    return granted
