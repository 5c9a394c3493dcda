"""The compiled steps that simulate one slot.

Each step is a few short, branch-free loops over runs, because LLVM vectorises those and does not
vectorise one large loop. Numba widens integers to 64 bits, which is why the kernels cast back.
"""

from functools import partial

import numpy as np

from .._system.arrays import Bits, Counts, Servers, Words
from .._system.compilation import inlined, kernel
from .environment import ARRIVAL, BEST
from .history import (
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
from .streams import halves_at, top_bits

# Rows of `simulator`, the table of what only the simulator knows. Each has a column per run.
DRAWS, WITHHELD_OFFER, GENIE_BACKLOG, GENIE_OFFERS = range(4)
# Σ Q(t) and Σ Q*(t) since the last call of `Block.flush_sums`.
BACKLOG_SUM, GENIE_BACKLOG_SUM = range(4, 6)


@inlined
def are_valid(server: Servers, servers: int) -> bool:
    """Return whether every run's choice is a server from 0 to N - 1, or `IDLE`."""
    faults = np.int32(0)
    for run in range(server.size):
        known = np.uint32(server[run]) < np.uint32(servers)
        faults = np.int32(faults | np.int32(not (known | (server[run] == IDLE))))
    return bool(faults == 0)


@inlined
def _record_choice(server: Servers, queue: Counts) -> None:
    """Store each run's chosen server in `queue`, and reset its offered service to 0."""
    for run in range(server.size):
        queue[LAST_SERVER, run], queue[LAST_OFFERED, run] = server[run], 0


@inlined
def _threshold(thresholds: Bits, row: int, run: int) -> np.uint32:
    """Return a run's entry in one row of `thresholds`.

    Numba compiles this twice: for one column that all runs share, and for a column per run.
    """
    if thresholds.ndim == 1:
        return np.uint32(thresholds[row])
    return np.uint32(thresholds[row, run])


@inlined
def _draw(streams: Words, t: int, thresholds: Bits, arrivals: bool, simulator: Counts) -> None:
    """Draw each run's uniform U(t) and Bernoulli arrival A(t) into the row `DRAWS`.

    Both are packed into one 32-bit entry: U(t) in the top 31 bits, and A(t) in the lowest bit.
    """
    row, counter = len(thresholds) + ARRIVAL, np.uint64(t + 1)
    for run in range(streams.shape[1]):
        high, low = halves_at(streams, run, counter)
        arrived = arrivals & (top_bits(high) < _threshold(thresholds, row, run))
        simulator[DRAWS, run] = np.uint32(low & np.uint32(2**32 - 2)) | arrived


@inlined
def _sample(
    server: Servers, draws: Counts, thresholds: Bits, offered: Counts, counts: Counts
) -> None:
    """Find whether each run's chosen server offers service, and add that sample to `counts`.

    Server i offers service if U(t) < μ_i, with the same U(t) for all servers.
    """
    for i in range(counts.shape[1]):
        for run in range(server.size):
            picked = server[run] == np.int32(i)
            success = picked & (top_bits(np.uint32(draws[run])) < _threshold(thresholds, i, run))
            counts[SAMPLES, i, run] += picked
            counts[SUCCESSES, i, run] += success
            offered[run] |= success


@inlined
def _withhold(server: Servers, simulator: Counts, queue: Counts, counts: Counts) -> None:
    """Undo this slot's sample in each run whose queue is empty, for ``feedback="busy"``.

    To the policy, such a run appears to have idled.
    """
    for i in range(counts.shape[1]):
        for run in range(server.size):
            picked = np.int32((server[run] == np.int32(i)) & (queue[BACKLOG, run] == 0))
            counts[SAMPLES, i, run] -= picked
            counts[SUCCESSES, i, run] -= picked & queue[LAST_OFFERED, run]
    for run in range(server.size):
        withheld = np.int32(queue[LAST_OFFERED, run] * (queue[BACKLOG, run] == 0))
        simulator[WITHHELD_OFFER, run] = withheld
        # The policy's successes lost this offer, and the bandit regret must not change.
        simulator[GENIE_OFFERS, run] -= withheld
        queue[LAST_OFFERED, run] -= withheld
    for run in range(server.size):
        played = server[run]
        queue[LAST_SERVER, run] = played if queue[BACKLOG, run] else np.int32(IDLE)


@inlined
def _arrived(simulator: Counts, packets: Counts | None, row: int, run: int) -> np.int32:
    """Return the number of packets A(t) that arrive in one run.

    Numba compiles this twice, so that Bernoulli arrivals, for which `packets` is None, do not
    spend time on that table.
    """
    if packets is None:
        return np.int32(simulator[DRAWS, run] & 1)
    return np.int32((simulator[DRAWS, run] & 1) + packets[row, run])


@inlined
def _row_of(packets: Counts | None, t: int) -> int:
    """Return the row of the table `packets` that holds slot t."""
    if packets is None:
        return 0
    return t % len(packets)


@inlined
def _next_backlog(backlog: np.int32, offered: np.int32, arrived: np.int32) -> np.int32:
    """Return Q(t+1) = max(Q(t) - D(t), 0) + A(t), which is equation (1)."""
    return np.int32(max(np.int32(backlog - offered), np.int32(0)) + arrived)


@inlined
def _sum_backlogs(runs: int, simulator: Counts, queue: Counts) -> None:
    """Add Q(t) and Q*(t) to the two sums of equation (2)."""
    for run in range(runs):
        simulator[BACKLOG_SUM, run] += queue[BACKLOG, run]
        simulator[GENIE_BACKLOG_SUM, run] += simulator[GENIE_BACKLOG, run]


@inlined
def _update_genie_queue(
    runs: int, thresholds: Bits, packets: Counts | None, row: int, simulator: Counts
) -> None:
    """Apply equation (1) to the genie's queue, which the best server serves."""
    best = len(thresholds) + BEST
    for run in range(runs):
        before = simulator[GENIE_BACKLOG, run]
        uniform = top_bits(np.uint32(simulator[DRAWS, run]))
        offered = np.int32(uniform < _threshold(thresholds, best, run))
        simulator[GENIE_OFFERS, run] += offered
        arrived = _arrived(simulator, packets, row, run)
        simulator[GENIE_BACKLOG, run] = _next_backlog(before, offered, arrived)


@inlined
def _update_queue(
    runs: int, packets: Counts | None, row: int, simulator: Counts, queue: Counts
) -> None:
    """Apply equation (1) to the policy's queue, and update its period and age."""
    for run in range(runs):
        arrived = _arrived(simulator, packets, row, run)
        after = _next_backlog(queue[BACKLOG, run], queue[LAST_OFFERED, run], arrived)
        record_backlog(queue, run, after, arrived)


@inlined
def _any_timed_out(runs: int, queue: Counts) -> np.int32:
    """Return 1 if some run is in a busy period p that has outlasted p slots, and otherwise 0."""
    late, period = np.int32(0), queue[PERIOD]
    for run in range(runs):
        late = np.int32(late | is_timed_out(queue, period, run))
    return late


# Inlining lets the loop around a compiled policy check the arrays once for many slots.
@partial(kernel, _nrt=False, forceinline=True)
def advance(
    server: Servers,
    t: int,
    thresholds: Bits,
    arrivals: bool,
    packets: Counts | None,
    only_when_busy: bool,
    streams: Words,
    simulator: Counts,
    queue: Counts,
    counts: Counts,
) -> int:
    """Simulate slot t of all runs, for the policy's queue and the genie's.

    Return 1 if some run has timed out afterwards, and otherwise 0. If a server is invalid, return
    -1 and change nothing.
    """
    if not are_valid(server, counts.shape[1]):
        return -1
    _record_choice(server, queue)
    _draw(streams, t, thresholds, arrivals, simulator)
    _sample(server, simulator[DRAWS], thresholds, queue[LAST_OFFERED], counts)
    if only_when_busy:
        _withhold(server, simulator, queue, counts)
    row = _row_of(packets, t)
    _sum_backlogs(server.size, simulator, queue)
    _update_genie_queue(server.size, thresholds, packets, row, simulator)
    _update_queue(server.size, packets, row, simulator, queue)
    return int(_any_timed_out(server.size, queue))
