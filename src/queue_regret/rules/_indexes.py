"""The server that maximises an index of the counts."""

import math

import numpy as np

from .._engine.history import SAMPLES, SUCCESSES
from .._engine.state import State, history_of
from .._system.arrays import INT32, Counts, Servers
from .._system.compilation import kernel
from ._arguments import one_number
from ._arithmetic import INFINITY, enter, f32, larger_mean


@kernel
def _largest_mean(counts: Counts, winner: Servers) -> None:
    best = np.full(winner.size, -INFINITY)
    for i in range(0, counts.shape[1], 2):
        j = min(i + 1, counts.shape[1] - 1)
        for run in range(winner.size):
            other, mean = larger_mean(
                counts[SUCCESSES, i, run],
                counts[SAMPLES, i, run],
                counts[SUCCESSES, j, run],
                counts[SAMPLES, j, run],
            )
            enter(best, winner, run, np.int32(j) if other else np.int32(i), mean)


def leader(state: State) -> Servers:
    """argmax μ̂_i, where μ̂_i is 0 before the first sample."""
    history = history_of(state)
    _largest_mean(history.counts, winner := np.empty(history.shape, INT32))
    return winner


@kernel
def _largest_bound(counts: Counts, level: float, winner: Servers) -> None:
    best = np.full(winner.size, -INFINITY)
    for i in range(counts.shape[1]):
        for run in range(winner.size):
            n = f32(counts[SAMPLES, i, run])  # over one denominator, since division is the cost
            bound = (f32(counts[SUCCESSES, i, run]) + np.sqrt(f32(level) * n)) / n
            enter(best, winner, run, i, bound if n > 0 else INFINITY)


def largest_bound(state: State, level: float) -> Servers:
    """argmax μ̂_i + √(level / n_i). An unsampled server wins."""
    history = history_of(state)
    winner = np.empty(history.shape, INT32)
    _largest_bound(history.counts, one_number("level", level, 0, 1e20), winner)
    return winner


def ucb1(state: State) -> Servers:
    """argmax μ̂_i + √(2 ln(t+1) / n_i), the UCB1 weight of Section VI."""
    history = history_of(state)
    _largest_bound(
        history.counts, 2 * math.log(history.t + 1), winner := np.empty(history.shape, INT32)
    )
    return winner


@kernel
def _least_sampled(counts: Counts, winner: Servers) -> None:
    fewest = np.full(winner.size, np.iinfo(np.int32).max, np.int32)
    for i in range(0, counts.shape[1], 2):
        j = min(i + 1, counts.shape[1] - 1)
        for run in range(winner.size):
            first, second = counts[SAMPLES, i, run], counts[SAMPLES, j, run]
            server, n = np.int32(j) if second < first else np.int32(i), min(first, second)
            held, holder = fewest[run], winner[run]
            fewest[run] = min(n, held)
            winner[run] = server if n < held else holder


def least_sampled(state: State) -> Servers:
    """argmin n_i."""
    history = history_of(state)
    _least_sampled(history.counts, winner := np.empty(history.shape, INT32))
    return winner
