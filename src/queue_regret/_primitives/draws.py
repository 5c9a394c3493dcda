"""Servers drawn at random, from each run's own stream."""

import numpy as np

from .._base.arrays import Counts, Servers, Words
from .._base.compilation import inlined, kernel
from .._engine.state import State
from .._engine.streams import next_halves, threshold, top_bits
from .arithmetic import f32, sample_mean


@inlined
def index_below(count: int, half: np.uint32) -> np.int32:
    return np.int32((np.uint64(half) * np.uint64(np.uint32(count))) >> np.uint64(32))


@kernel
def _uniform(streams: Words, servers: int, runs: int) -> Servers:
    drawn = np.empty(runs, np.int32)
    for run in range(drawn.size):
        drawn[run] = index_below(servers, next_halves(streams, run)[0])
    return drawn


def uniform_server(state: State) -> Servers:
    return _uniform(state._streams, *state._samples.shape)


@kernel
def _sometimes_uniform(streams: Words, servers: int, limit: int, otherwise: Servers) -> Servers:
    drawn = np.empty_like(otherwise)
    for run in range(drawn.size):
        pick, coin = next_halves(streams, run)
        usual = otherwise[run]
        drawn[run] = index_below(servers, pick) if top_bits(coin) < np.uint32(limit) else usual
    return drawn


def sometimes_uniform(state: State, probability: float, otherwise: Servers) -> Servers:
    """A uniform server with this probability, else the given one."""
    return _sometimes_uniform(state._streams, state.servers, threshold(probability), otherwise)


@kernel
def _by_mean(streams: Words, samples: Counts, successes: Counts, bonus: float) -> Servers:
    servers, runs = samples.shape
    sums, target = np.empty((servers, runs), f32), np.zeros(runs, f32)
    for i in range(servers):
        for run in range(runs):
            target[run] += sample_mean(successes[i, run], samples[i, run]) + f32(bonus)
            sums[i, run] = target[run]
    for run in range(runs):
        target[run] *= f32(np.int32(next_halves(streams, run)[0] >> np.uint32(8))) * f32(2.0**-24)
    drawn = np.zeros(runs, np.int32)
    for i in range(servers - 1):
        for run in range(runs):
            drawn[run] += target[run] >= sums[i, run]
    return drawn


def server_by_mean(state: State, bonus: float) -> Servers:
    """Server i with a probability in proportion to μ̂_i + bonus."""
    return _by_mean(state._streams, state._samples, state._successes, bonus)
