"""The rule that `scout` and `rover` share: how to choose a server from estimates of the rates.

Server i has an estimated rate m_i and a weight w_i, which is its number of samples plus the weight
of a prior. The arrays `means` and `weights` hold these, with shape (servers, runs). The array `top`
holds the leader's m in row 0 and its w in row 1. The docstring of `Scout` has all the formulas.
"""

import numpy as np

from .._engine.history import ARRIVALS, BACKLOG, BUSY_SLOTS
from .._system.arrays import Counts, Servers, Singles
from .._system.compilation import inlined, kernel
from ..rules._arithmetic import HALF, ONE, f32, log, new_argmax, update_argmax

# The weight of scout's prior, and the two coefficients of its mean 0.28 + 0.3 λ̂.
PRIOR_SAMPLES, PRIOR_BASE, PRIOR_PER_ARRIVAL = f32(3), f32(0.28), f32(0.3)
# The coefficients of scout's optimism, which scales its exploration bonus in busy slots.
BASE, PER_ROOT_BACKLOG, PER_SCARCITY, PER_LOG_TIME = f32(-1), f32(0.4), f32(1.25), f32(0.25)
# The limit at which `safety_of` clips, and the coefficient of ln w_i in the challenger's index.
MAX_SAFETY, CURIOSITY = f32(3), f32(2)


@kernel
def queue_statistics(
    queue: Counts, after_opening: Counts, t: int, elapsed: int, runs: int
) -> tuple[Singles, Singles]:
    """Return each run's estimated arrival rate, and its scarcity ln(slots / empty slots).

    Both use the `elapsed` slots since the opening round, and the slots of that round count as
    empty. Arrivals are capped at one per elapsed slot, so that bursts keep the estimate below 1.
    """
    rate, scarcity = np.empty(runs, f32), np.empty(runs, f32)
    for run in range(runs):
        arrivals = np.int32(queue[ARRIVALS, run] - after_opening[ARRIVALS, run])
        rate[run] = (f32(min(arrivals, np.int32(elapsed))) + ONE) / f32(elapsed + 2)
    for run in range(runs):
        busy_slots = np.int32(queue[BUSY_SLOTS, run] - after_opening[BUSY_SLOTS, run])
        scarcity[run] = log(f32(t + 1) / f32(np.int32(t + 1 - busy_slots)))
    return rate, scarcity


@inlined
def variance_of(mean: f32, weight: f32, top_mean: f32) -> f32:
    """Return the variance v_i = x(1 - x) / w_i of a server's estimated rate.

    x is halfway between the server's mean and the leader's, so that a server whose samples all
    failed does not get a variance near zero.
    """
    halfway = HALF * (mean + top_mean)
    return max(halfway * (ONE - halfway), f32(1e-7)) / weight


@kernel
def most_optimistic(means: Singles, weights: Singles, top: Singles, optimism: Singles) -> Servers:
    """Return each run's server with the largest optimistic index m_i + √(optimism · v_i)."""
    best, winner = new_argmax(optimism.size)
    for i in range(len(means)):
        for run in range(winner.size):
            variance = variance_of(means[i, run], weights[i, run], top[0, run])
            update_argmax(best, winner, run, i, means[i, run] + np.sqrt(optimism[run] * variance))
    return winner


@kernel
def most_informative(
    means: Singles, weights: Singles, top: Singles, leader: Servers, curiosity: Singles
) -> Servers:
    """Return each run's server for an empty slot: the challenger or the leader L.

    The challenger is the server i ≠ L with the smallest (m_L - m_i)² / (v_i + v_L) + c ln w_i,
    where c is `curiosity`. The leader is returned if its weight is smaller than the challenger's.
    """
    runs = leader.size
    best, challenger = new_argmax(runs)
    score, challenger_weight = np.empty(runs, f32), np.zeros(runs, f32)
    for i in range(len(means)):
        for run in range(runs):
            mean, weight, top_mean = means[i, run], weights[i, run], top[0, run]
            gap_variance = variance_of(mean, weight, top_mean) + variance_of(
                top_mean, top[1, run], top_mean
            )
            index = (top_mean - mean) * (top_mean - mean) / gap_variance + curiosity[run] * log(
                weight
            )
            score[run] = f32(-np.inf) if leader[run] == np.int32(i) else -index
        for run in range(runs):
            own, held = weights[i, run], challenger_weight[run]
            challenger_weight[run] = own if score[run] > best[run] else held
        for run in range(runs):
            update_argmax(best, challenger, run, i, score[run])
    for run in range(runs):
        first, second = leader[run], challenger[run]
        challenger[run] = first if top[1, run] < challenger_weight[run] else second
    return challenger


@kernel
def leaders(means: Singles, weights: Singles) -> tuple[Singles, Servers]:
    """Return the leader's mean and weight in an array of shape (2, runs), and the leader."""
    runs = means.shape[1]
    (best, leader), top = new_argmax(runs), np.zeros((2, runs), f32)
    for i in range(len(means)):
        for run in range(runs):
            own, held = weights[i, run], top[1, run]
            top[1, run] = own if means[i, run] > best[run] else held
        for run in range(runs):
            update_argmax(best, leader, run, i, means[i, run])
    for run in range(runs):
        top[0, run] = best[run]
    return top, leader


@inlined
def safety_of(top: Singles, run: int, rate: f32, elapsed: int) -> f32:
    """Return the z-score of the leader's estimated rate minus the estimated arrival rate.

    It is large if the leader is clearly stabilizing, and is clipped to ±`MAX_SAFETY`.
    """
    mean = top[0, run]
    gap_variance = variance_of(mean, top[1, run], mean) + rate * (ONE - rate) / f32(elapsed + 2)
    return f32(min(max((mean - rate) / np.sqrt(gap_variance), -MAX_SAFETY), MAX_SAFETY))


@inlined
def root_backlog(queue: Counts, run: int, t: int) -> f32:
    """Return the square root of a run's backlog, after capping the backlog at t."""
    return f32(np.sqrt(f32(min(queue[BACKLOG, run], np.int32(t)))))  # Q > t only with bursts


@kernel
def decide(
    queue: Counts,
    means: Singles,
    weights: Singles,
    top: Singles,
    leader: Servers,
    optimism: Singles,
    curiosity: Singles,
) -> Servers:
    """Return each run's server: `most_informative` if Q = 0, and otherwise `most_optimistic`."""
    chosen = most_optimistic(means, weights, top, optimism)
    informative = most_informative(means, weights, top, leader, curiosity)
    for run in range(chosen.size):
        if_empty, if_busy = informative[run], chosen[run]
        chosen[run] = if_empty if queue[BACKLOG, run] == 0 else if_busy
    return chosen
