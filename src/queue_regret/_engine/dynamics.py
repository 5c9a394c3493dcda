"""The compiled steps of one slot.

Each is a few short, branch-free loops over runs, because LLVM vectorises those and does
not vectorise one large loop.
"""

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Counts, Integers, Servers, Words
from .._base.compilation import inlined, kernel
from .state import IDLE
from .streams import next_halves, top_bits

Draws = NDArray[np.uint32]


@inlined
def _all_valid(server: Servers, servers: int) -> bool:
    faults = np.int32(0)
    for run in range(server.size):
        known = np.uint32(server[run]) < np.uint32(servers)
        faults = np.int32(faults | np.int32(not (known | (server[run] == IDLE))))
    return bool(faults == 0)


@inlined
def _draw(streams: Words, arrival: Draws, channel: Draws) -> None:
    for run in range(streams.shape[1]):
        high, low = next_halves(streams, run)
        arrival[run] = top_bits(high)
        channel[run] = top_bits(low)


@inlined
def _sample(
    server: Servers,
    channel: Draws,
    thresholds: Draws,
    offered: Bools,
    samples: Counts,
    successes: Counts,
) -> None:
    """Server i offers service if U(t) < μ_i, with one U(t) for all servers."""
    offered[:] = False
    for i in range(thresholds.size):
        limit = thresholds[i]
        for run in range(server.size):
            picked = server[run] == np.int32(i)
            success = picked & (channel[run] < limit)
            samples[i, run] += picked
            successes[i, run] += success
            offered[run] |= success


@inlined
def _next_backlog(backlog: np.int32, offered: bool, arrived: bool) -> np.int32:
    """Q(t+1) = max(Q(t) - D(t), 0) + A(t), equation (1)."""
    return np.int32(backlog - (offered & (backlog > 0)) + arrived)


@kernel
def advance(
    server: Servers,
    thresholds: Draws,
    best_threshold: int,
    arrival_threshold: int,
    streams: Words,
    draws: Draws,
    offered: Bools,
    samples: Counts,
    successes: Counts,
    backlog: Counts,
    period: Counts,
    age: Counts,
    genie: Counts,
    regret: Integers,
) -> int:
    """Play one slot, and return how many runs are then timed out.

    If some run names no server, change nothing and return -1.
    """
    if not _all_valid(server, thresholds.size):
        return -1
    arrival, channel = draws[0], draws[1]
    arrives, genie_serves = np.uint32(arrival_threshold), np.uint32(best_threshold)
    _draw(streams, arrival, channel)
    _sample(server, channel, thresholds, offered, samples, successes)
    for run in range(server.size):
        regret[run] += backlog[run] - genie[run]
    for run in range(server.size):
        genie[run] = _next_backlog(genie[run], channel[run] < genie_serves, arrival[run] < arrives)
    for run in range(server.size):
        before = backlog[run]
        after = _next_backlog(before, offered[run], arrival[run] < arrives)
        backlog[run] = after
        period[run] += (before > 0) & (after == 0)
        age[run] = np.int32(age[run] + 1) * ((before == 0) == (after == 0))
    timed_out = np.int32(0)
    for run in range(server.size):
        timed_out = np.int32(timed_out + ((backlog[run] > 0) & (age[run] >= period[run])))
    return int(timed_out)
