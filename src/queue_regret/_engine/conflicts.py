"""The step between `choose` and `serve` that only several queues need.

A block then has a column for each queue and run, with all the runs of queue 0 first.
"""

import numpy as np

from .._system.arrays import Counts, Servers
from .._system.compilation import inlined, kernel
from .history import BACKLOG, IDLE, SAMPLES, SUCCESSES


@inlined
def _turns_and_clashes(wishes: Servers, backlogs: Counts) -> tuple[Counts, Counts]:
    """How many queues go before each, and whether two of a run's wishes are the same server."""
    queues, runs = wishes.shape
    turns, clashes = np.zeros((queues, runs), np.int32), np.zeros(runs, np.int32)
    for high in range(queues):
        for low in range(high):
            for run in range(runs):
                overtakes = np.int32(backlogs[high, run] > backlogs[low, run])
                turns[low, run] += overtakes
                turns[high, run] += np.int32(1) - overtakes
            for run in range(runs):
                wish = wishes[low, run]
                clashes[run] |= (wish == wishes[high, run]) & (wish != IDLE)
    return turns, clashes


@inlined
def _second_choice(counts: Counts, column: int, busy: bool, taken_in: Counts, run: int) -> int:
    choice, best = IDLE, -np.inf
    for server in range(len(taken_in)):
        samples = counts[SAMPLES, server, column]
        score = counts[SUCCESSES, server, column] / max(samples, 1) if busy else -samples
        is_better = (taken_in[server] != run) & (score > best)
        choice, best = (server, score) if is_better else (choice, best)
    return choice


@kernel
def settle(wishes: Servers, queues: int, queue: Counts, counts: Counts) -> Servers:
    """The queues take turns: the longest first, and the lowest number among equals.

    Each gets its wish if that is still free. Otherwise a busy queue gets the free server with its
    largest mean, and an empty one its least sampled free server. If none is left it gets `IDLE`.
    """
    granted, servers = wishes.copy(), counts.shape[1]
    by_queue, backlogs = granted.reshape(queues, -1), queue[BACKLOG, : wishes.size].copy()
    turns, clashes = _turns_and_clashes(by_queue, backlogs.reshape(queues, -1))
    columns = np.empty(queues, np.int64)
    taken_in = np.full(servers, -1, np.int32)  # the last run that used each, so it needs no reset
    for run in range(clashes.size):
        if not clashes[run]:
            continue
        for number in range(queues):
            columns[turns[number, run]] = number * clashes.size + run
        for turn in range(queues):
            column = int(columns[turn])
            server = granted[column]
            if not 0 <= server < servers:  # IDLE is granted, and `serve` refuses any other
                continue
            if taken_in[server] == run:
                busy = backlogs[column] > 0
                server = granted[column] = _second_choice(counts, column, busy, taken_in, run)
            if server != IDLE:
                taken_in[server] = run
    return granted
