"""Resolves conflicts between queues that request the same server.

This step comes between `Block.choose` and `Block.serve`, and only if there are several queues. A
block then has a column for each queue and run, with all the runs of queue 0 first. As in
`dynamics`, the loops over runs are short and free of branches.
"""

import numpy as np

from .._system.arrays import Bits, Counts, Servers, Singles
from .._system.compilation import inlined, kernel
from .dynamics import are_valid
from .history import BACKLOG, IDLE, SAMPLES, SUCCESSES

_REQUESTED, _EXCLUDED = np.float32(np.inf), np.float32(-np.inf)


@inlined
def _columns_in_turn(backlogs: Counts, queues: int) -> Bits:
    """Return the order in which the queues get a server: the longest first, then by number.

    Entry (k, run) is the column of the queue that goes k-th in that run.
    """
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
def _preferences(requests: Servers, backlogs: Counts, counts: Counts) -> Singles:
    """Return each queue's score for each server, of shape (servers, columns).

    The requested server scores +∞. Any other scores its sample mean if the queue is busy, and
    minus its number of samples if the queue is empty. All score -∞ if the request is `IDLE`.
    """
    servers = counts.shape[1]
    preferences = np.empty((servers, requests.size), np.float32)
    for i in range(servers):
        for column in range(requests.size):
            samples = np.float32(counts[SAMPLES, i, column])
            mean = np.float32(counts[SUCCESSES, i, column]) / max(samples, np.float32(1))
            score = mean if backlogs[column] > 0 else -samples
            score = _REQUESTED if requests[column] == np.int32(i) else score
            preferences[i, column] = _EXCLUDED if requests[column] == IDLE else score
    return preferences


@kernel
def resolve(requests: Servers, queues: int, queue: Counts, counts: Counts) -> Servers:
    """Return the server that each queue gets, so that no two queues of a run share a server.

    The queues take turns: the longest first, and the lowest number among equals. Each gets the
    server that it requested if that is still free. Otherwise a busy queue gets the free server with
    the largest sample mean, and an empty queue gets the free server that it has sampled least. If
    no server is free, the queue gets `IDLE`.
    """
    servers, runs = counts.shape[1], requests.size // queues
    if not are_valid(requests, servers):
        return requests  # `Block.serve` then raises the error
    backlogs = queue[BACKLOG][: requests.size]
    preferences, is_free = (
        _preferences(requests, backlogs, counts),
        np.ones((servers, runs), np.bool_),
    )
    granted, chosen = np.empty_like(requests), np.empty(runs, np.int32)
    own, best = np.empty(runs, np.float32), np.empty(runs, np.float32)
    for columns in _columns_in_turn(backlogs, queues):
        best[:], chosen[:] = _EXCLUDED, IDLE
        for i in range(servers):
            for run in range(runs):
                own[run] = preferences[i, columns[run]]
            for run in range(runs):
                score, best_score, best_server = own[run], best[run], chosen[run]
                is_better = is_free[i, run] & (score > best_score)
                best[run] = score if is_better else best_score
                chosen[run] = np.int32(i) if is_better else best_server
        for i in range(servers):
            for run in range(runs):
                is_free[i, run] &= chosen[run] != np.int32(i)
        for run in range(runs):
            granted[columns[run]] = chosen[run]
    return granted
