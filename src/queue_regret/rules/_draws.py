"""Rules that draw a server at random, from each run's own stream. Every call makes a new draw."""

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
    """Map 32 random bits to a uniformly distributed integer from 0 to count - 1."""
    return np.int32((np.uint64(half) * np.uint64(np.uint32(count))) >> np.uint64(32))


@lean_kernel
def _uniform(streams: Words, servers: int, drawn: Servers) -> None:
    """Fill `drawn` with a uniformly random server for each run."""
    for run in range(drawn.size):
        drawn[run] = index_below(servers, next_halves(streams, run)[0])


def uniform_server(state: State) -> Servers:
    """Draw a server uniformly at random, so that each has probability 1 / N.

    UCB-UE uses this rule in empty slots (Figure 9). Each call makes a new draw for each run.

    Parameters
    ----------
    state
        The `State` of a block of runs.

    Returns
    -------
    numpy.ndarray
        The chosen server of each run, of shape (runs,).
    """
    history = history_of(state)
    _uniform(
        history.streams_to_draw_from(), history.servers, drawn := np.empty(history.shape, INT32)
    )
    return drawn


@lean_kernel
def _sometimes_uniform(
    streams: Words, servers: int, limit: int, otherwise: Servers, drawn: Servers
) -> None:
    """Fill `drawn` with a uniform server where a draw is below `limit`, else with `otherwise`."""
    for run in range(drawn.size):
        pick, coin = next_halves(streams, run)
        usual = otherwise[run]
        drawn[run] = index_below(servers, pick) if top_bits(coin) < np.uint32(limit) else usual


def sometimes_uniform(state: State, probability: float, otherwise: Rule) -> Servers:
    """Draw a uniformly random server with a given probability, and otherwise follow another rule.

    Each call makes a new draw for each run. This rule is not in the paper.

    Parameters
    ----------
    state
        The `State` of a block of runs.
    probability
        The probability of the uniform draw, from 0 to 1. It is one number for all runs.
    otherwise
        The choice of the runs that do not draw: a function of the state such as `leader`, an
        integer array of shape (runs,), or one server for all runs.

    Returns
    -------
    numpy.ndarray
        The chosen server of each run, of shape (runs,).

    Examples
    --------
    >>> import queue_regret as qr
    >>> class EpsilonGreedy(qr.Policy):
    ...     def choose(self, state):
    ...         return qr.rules.sometimes_uniform(state, 0.1, qr.rules.leader)
    >>> print(qr.simulate(qr.Problem(0.4, [0.5, 0.7]), EpsilonGreedy, horizon=30, runs=1000).at())
    5.69 ± 0.37
    """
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
    """Fill `drawn` with a server for each run, with probability proportional to μ̂_i + bonus."""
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
    """Draw server i with probability proportional to its sample mean μ̂_i plus a bonus.

    UCB-WE uses this rule in empty slots (Figure 9). Each call makes a new draw for each run.

    Parameters
    ----------
    state
        The `State` of a block of runs.
    bonus
        The term b that is added to each sample mean, from 1e-9 to 1e9. It is one number for all
        runs. The paper uses 0.1.

    Returns
    -------
    numpy.ndarray
        The chosen server of each run, of shape (runs,).
    """
    history, extra = history_of(state), one_number("bonus", bonus, 1e-9, 1e9)
    _by_mean(
        history.streams_to_draw_from(),
        history.counts,
        extra,
        drawn := np.empty(history.shape, INT32),
    )
    return drawn
