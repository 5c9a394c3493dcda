"""What `scout` and `rover` share: how they choose, given a mean and a weight for each server."""

import numpy as np

from .._engine.history import ARRIVALS, BACKLOG, BUSY_SLOTS
from .._system.arrays import Counts, Servers, Singles
from .._system.compilation import inlined, kernel
from ..rules._arithmetic import HALF, ONE, enter, f32, log, new_contest

PRIOR_SAMPLES, PRIOR_BASE, PRIOR_PER_ARRIVAL = f32(3), f32(0.28), f32(0.3)
BASE, PER_ROOT_BACKLOG, PER_SCARCITY, PER_LOG_TIME = f32(-1), f32(0.4), f32(1.25), f32(0.25)
MAX_SAFETY, CURIOSITY = f32(3), f32(2)


@kernel
def watch_queue(
    queue: Counts, after_opening: Counts, t: int, watched: int, runs: int
) -> tuple[Singles, Singles]:
    """The arrival rate so far, and ln(slots / empty slots).

    Watching starts after the opening round of the servers, whose slots count as empty.
    Bursts count for no more than one arrival in each slot watched.
    """
    rate, scarcity = np.empty(runs, f32), np.empty(runs, f32)
    for run in range(runs):
        arrivals = np.int32(queue[ARRIVALS, run] - after_opening[ARRIVALS, run])
        rate[run] = (f32(min(arrivals, np.int32(watched))) + ONE) / f32(watched + 2)
    for run in range(runs):
        busy_slots = np.int32(queue[BUSY_SLOTS, run] - after_opening[BUSY_SLOTS, run])
        scarcity[run] = log(f32(t + 1) / f32(np.int32(t + 1 - busy_slots)))
    return rate, scarcity


@inlined
def variance_of(mean: f32, weight: f32, top_mean: f32) -> f32:
    """v_i, taken halfway to the leader, so that a run of failures does not look certain."""
    halfway = HALF * (mean + top_mean)
    return max(halfway * (ONE - halfway), f32(1e-7)) / weight


@kernel
def most_hopeful(means: Singles, weights: Singles, top: Singles, optimism: Singles) -> Servers:
    """argmax m_i + √(optimism · v_i)."""
    best, winner = new_contest(optimism.size)
    for i in range(len(means)):
        for run in range(winner.size):
            variance = variance_of(means[i, run], weights[i, run], top[0, run])
            enter(best, winner, run, i, means[i, run] + np.sqrt(optimism[run] * variance))
    return winner


@kernel
def most_informative(
    means: Singles, weights: Singles, top: Singles, leader: Servers, curiosity: Singles
) -> Servers:
    """The challenger, with the least z_i² + c ln w_i; or the leader, if it is less known."""
    runs = leader.size
    best, challenger = new_contest(runs)
    score, its_weight = np.empty(runs, f32), np.zeros(runs, f32)
    for i in range(len(means)):
        for run in range(runs):
            mean, weight, top_mean = means[i, run], weights[i, run], top[0, run]
            spread = variance_of(mean, weight, top_mean) + variance_of(
                top_mean, top[1, run], top_mean
            )
            settled = (top_mean - mean) * (top_mean - mean) / spread + curiosity[run] * log(weight)
            score[run] = f32(-np.inf) if leader[run] == np.int32(i) else -settled
        for run in range(runs):
            own, held = weights[i, run], its_weight[run]
            its_weight[run] = own if score[run] > best[run] else held
        for run in range(runs):
            enter(best, challenger, run, i, score[run])
    for run in range(runs):
        first, second = leader[run], challenger[run]
        challenger[run] = first if top[1, run] < its_weight[run] else second
    return challenger


@kernel
def leaders(means: Singles, weights: Singles) -> tuple[Singles, Servers]:
    """Two rows, with the leader's mean and its weight; and the leader."""
    runs = means.shape[1]
    (best, leader), top = new_contest(runs), np.zeros((2, runs), f32)
    for i in range(len(means)):
        for run in range(runs):
            own, held = weights[i, run], top[1, run]
            top[1, run] = own if means[i, run] > best[run] else held
        for run in range(runs):
            enter(best, leader, run, i, means[i, run])
    for run in range(runs):
        top[0, run] = best[run]
    return top, leader


@inlined
def safety_of(top: Singles, run: int, rate: f32, watched: int) -> f32:
    """By how many standard errors the leader keeps up with the arrivals."""
    mean = top[0, run]
    doubt = variance_of(mean, top[1, run], mean) + rate * (ONE - rate) / f32(watched + 2)
    return f32(min(max((mean - rate) / np.sqrt(doubt), -MAX_SAFETY), MAX_SAFETY))


@inlined
def root_backlog(queue: Counts, run: int, t: int) -> f32:
    return f32(np.sqrt(f32(min(queue[BACKLOG, run], np.int32(t)))))  # only a burst brings over t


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
    chosen = most_hopeful(means, weights, top, optimism)
    informative = most_informative(means, weights, top, leader, curiosity)
    for run in range(chosen.size):
        if_empty, if_busy = informative[run], chosen[run]
        chosen[run] = if_empty if queue[BACKLOG, run] == 0 else if_busy
    return chosen
