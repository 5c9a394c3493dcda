"""The server that maximises an index of the counts."""

import numpy as np

from .._base.arrays import Bools, Counts, Servers
from .._base.compilation import inlined, kernel
from .._engine.dynamics import tally
from .._engine.state import State
from .arithmetic import enter, f32, new_contest, sample_mean


@inlined
def _leader(samples: Counts, successes: Counts) -> Servers:
    best, winner = new_contest(samples.shape[1])
    for i in range(len(samples)):
        for run in range(winner.size):
            enter(best, winner, run, i, sample_mean(successes[i, run], samples[i, run]))
    return winner


@kernel
def _largest_mean(samples: Counts, successes: Counts) -> Servers:
    return _leader(samples, successes)


def largest_mean(state: State) -> Servers:
    """argmax μ̂_i."""
    return _largest_mean(state._samples, state._successes)


@kernel
def _largest_bound(samples: Counts, successes: Counts, level: float) -> Servers:
    best, winner = new_contest(samples.shape[1])
    for i in range(len(samples)):
        for run in range(winner.size):
            n = f32(samples[i, run])
            enter(best, winner, run, i, f32(successes[i, run]) / n + np.sqrt(f32(level) / n))
    return winner


def largest_bound(state: State, level: float) -> Servers:
    """argmax μ̂_i + √(level / n_i)."""
    return _largest_bound(state._samples, state._successes, level)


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


@kernel
def _record(server: Servers, offered: Bools, samples: Counts, successes: Counts) -> Servers:
    tally(server, offered, samples, successes)
    return _leader(samples, successes)


class SampleMeans:
    """Means of just the observations that a policy cares to record, and their leader."""

    def __init__(self, state: State) -> None:
        self._samples = np.zeros((state.servers, state.runs), np.int32)
        self._successes = np.zeros_like(self._samples)
        self.leader = np.zeros(state.runs, np.int32)

    def record(self, server: Servers, offered: Bools) -> None:
        """Update the mean of each run's server; `IDLE` updates nothing."""
        self.leader = _record(server, offered, self._samples, self._successes)
