"""Servers drawn at random, from each run's own stream. Every call is a fresh draw."""

import numpy as np

from .._engine.history import SAMPLES, SUCCESSES
from .._engine.state import State, history_of
from .._engine.streams import next_halves, threshold, top_bits
from .._system.arrays import INT32, Counts, Servers, Words
from .._system.compilation import inlined, kernel, lean_kernel
from ._arguments import Rule, one_number, servers_from
from ._arithmetic import f32, sample_mean


@inlined
def index_below(count: int, half: np.uint32) -> np.int32:
    return np.int32((np.uint64(half) * np.uint64(np.uint32(count))) >> np.uint64(32))


@lean_kernel
def _uniform(streams: Words, servers: int, drawn: Servers) -> None:
    for run in range(drawn.size):
        drawn[run] = index_below(servers, next_halves(streams, run)[0])


def uniform_server(state: State) -> Servers:
    """Each server with the chance 1/N."""
    history = history_of(state)
    _uniform(
        history.streams_to_draw_from(), history.servers, drawn := np.empty(history.shape, INT32)
    )
    return drawn


@lean_kernel
def _sometimes_uniform(
    streams: Words, servers: int, limit: int, otherwise: Servers, drawn: Servers
) -> None:
    for run in range(drawn.size):
        pick, coin = next_halves(streams, run)
        usual = otherwise[run]
        drawn[run] = index_below(servers, pick) if top_bits(coin) < np.uint32(limit) else usual


def sometimes_uniform(state: State, probability: float, otherwise: Rule) -> Servers:
    """A uniform server with this probability, and else the choice of another rule."""
    history = history_of(state)
    usual = servers_from(otherwise, state, history.shape, "otherwise")
    limit, drawn = (
        threshold(one_number("probability", probability, 0, 1)),
        np.empty(history.shape, INT32),
    )
    _sometimes_uniform(history.streams_to_draw_from(), history.servers, limit, usual, drawn)
    return drawn


@kernel
def _by_mean(streams: Words, counts: Counts, bonus: float, drawn: Servers) -> None:
    servers, runs = counts.shape[1], drawn.size
    sums, target = np.empty((servers, runs), f32), np.zeros(runs, f32)
    for i in range(servers):
        for run in range(runs):
            mean = sample_mean(counts[SUCCESSES, i, run], counts[SAMPLES, i, run])
            target[run] += mean + f32(bonus)
            sums[i, run] = target[run]
    for run in range(runs):
        target[run] *= f32(np.int32(next_halves(streams, run)[0] >> np.uint32(8))) * f32(2.0**-24)
    drawn[:] = 0
    for i in range(servers - 1):
        for run in range(runs):
            drawn[run] += target[run] >= sums[i, run]


def server_by_mean(state: State, bonus: float) -> Servers:
    """Server i with a chance in proportion to μ̂_i + bonus."""
    history, extra = history_of(state), one_number("bonus", bonus, 1e-9, 1e9)
    _by_mean(
        history.streams_to_draw_from(),
        history.counts,
        extra,
        drawn := np.empty(history.shape, INT32),
    )
    return drawn
