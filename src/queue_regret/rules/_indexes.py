"""Rules that choose the server with the best index, computed from the sample counts."""

import math

import numpy as np

from .._engine.history import SAMPLES, SUCCESSES
from .._engine.state import State, history_of
from .._system.arrays import INT32, Counts, Servers
from .._system.compilation import kernel
from ._arguments import one_number
from ._arithmetic import INFINITY, f32, larger_mean, update_argmax


@kernel
def _largest_mean(counts: Counts, winner: Servers) -> None:
    """Fill `winner` with each run's server with the largest sample mean."""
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
            update_argmax(best, winner, run, np.int32(j) if other else np.int32(i), mean)


def leader(state: State) -> Servers:
    """Return the leader, which is the server with the largest sample mean μ̂_i.

    The means use all observations so far, and a server with no samples has the mean 0. The paper's
    heuristics use this rule in busy slots until the time-out (Figure 9).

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
    _largest_mean(history.counts, winner := np.empty(history.shape, INT32))
    return winner


@kernel
def _largest_bound(counts: Counts, level: float, winner: Servers) -> None:
    """Fill `winner` with each run's server with the largest μ̂_i + √(level / n_i)."""
    best = np.full(winner.size, -INFINITY)
    for i in range(counts.shape[1]):
        for run in range(winner.size):
            n = f32(counts[SAMPLES, i, run])
            # Both terms share one denominator, since division is the slowest step.
            bound = (f32(counts[SUCCESSES, i, run]) + np.sqrt(f32(level) * n)) / n
            update_argmax(best, winner, run, i, bound if n > 0 else INFINITY)


def largest_bound(state: State, level: float) -> Servers:
    """Return the server with the largest upper confidence bound μ̂_i + √(level / n_i).

    The bound is infinite for a server with no samples. `ucb1` is the case level = 2 ln(t + 1).

    Parameters
    ----------
    state
        The `State` of a block of runs.
    level
        The weight of exploration in the bound, from 0 to 1e20. It is one number for all runs, and
        may change from slot to slot.

    Returns
    -------
    numpy.ndarray
        The chosen server of each run, of shape (runs,).

    Examples
    --------
    >>> import queue_regret as qr
    >>> class ConstantBonus(qr.Policy):
    ...     def choose(self, state):
    ...         return qr.rules.largest_bound(state, level=0.5)
    >>> print(qr.simulate(qr.Problem(0.4, [0.5, 0.7]), ConstantBonus, horizon=30, runs=1000).at())
    3.79 ± 0.25
    """
    history = history_of(state)
    winner = np.empty(history.shape, INT32)
    _largest_bound(history.counts, one_number("level", level, 0, 1e20), winner)
    return winner


def ucb1(state: State) -> Servers:
    """Return the server with the largest UCB1 index μ̂_i + √(2 ln(t + 1) / n_i).

    This is the UCB1 weight of Section VI. It is infinite for a server with no samples.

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
    _largest_bound(
        history.counts, 2 * math.log(history.t + 1), winner := np.empty(history.shape, INT32)
    )
    return winner


@kernel
def _least_sampled(counts: Counts, winner: Servers) -> None:
    """Fill `winner` with each run's server with the fewest samples."""
    fewest = np.full(winner.size, np.iinfo(np.int32).max, np.int32)
    for i in range(0, counts.shape[1], 2):
        j = min(i + 1, counts.shape[1] - 1)
        for run in range(winner.size):
            first, second = counts[SAMPLES, i, run], counts[SAMPLES, j, run]
            server, n = np.int32(j) if second < first else np.int32(i), min(first, second)
            best_count, best_server = fewest[run], winner[run]
            fewest[run] = min(n, best_count)
            winner[run] = server if n < best_count else best_server


def least_sampled(state: State) -> Servers:
    """Return the server with the smallest number of samples n_i.

    UCB-LE uses this rule in empty slots (Figure 9).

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
    _least_sampled(history.counts, winner := np.empty(history.shape, INT32))
    return winner
