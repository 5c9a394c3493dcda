"""The server that maximises an index of the counts."""

import numpy as np

from .._base.arrays import Counts, Servers
from .._base.compilation import kernel
from .._engine.state import State
from .arithmetic import enter, f32, new_contest, sample_mean


@kernel
def _largest_mean(samples: Counts, successes: Counts) -> Servers:
    best, winner = new_contest(samples.shape[1])
    for i in range(len(samples)):
        for run in range(winner.size):
            enter(best, winner, run, i, sample_mean(successes[i, run], samples[i, run]))
    return winner


def largest_mean(state: State) -> Servers:
    """argmax μ̂_i."""
    return _largest_mean(state._samples, state._successes)


@kernel
def _largest_bound(samples: Counts, successes: Counts, level: float, winner: Servers) -> None:
    best = np.full(winner.size, -np.inf, f32)
    for i in range(len(samples)):
        for run in range(winner.size):
            n = f32(samples[i, run])  # over one denominator, since division is the cost here
            enter(best, winner, run, i, (f32(successes[i, run]) + np.sqrt(f32(level) * n)) / n)


def largest_bound(state: State, level: float) -> Servers:
    """argmax μ̂_i + √(level / n_i)."""
    winner = np.empty_like(state._backlog)  # cheaper here than returned from compiled code
    _largest_bound(state._samples, state._successes, level, winner)
    return winner


@kernel
def _least_sampled(samples: Counts) -> Servers:
    fewest, winner = samples[0].copy(), np.zeros(samples.shape[1], np.int32)
    for i in range(1, len(samples)):
        for run in range(winner.size):
            n, held, holder = samples[i, run], fewest[run], winner[run]
            fewest[run] = min(n, held)
            winner[run] = np.int32(i) if n < held else holder
    return winner


def least_sampled(state: State) -> Servers:
    """argmin n_i."""
    return _least_sampled(state._samples)
