"""`scout`: this project's own policy. It has no proof; docs/scout.md has the evidence."""

import numpy as np

from .. import Policy, State
from .._base.arrays import Counts, Servers, Singles
from .._base.compilation import inlined, kernel
from .._engine.history import ARRIVALS, BACKLOG, BUSY_SLOTS, SAMPLES, SUCCESSES
from .._engine.state import history_of
from ..rules._arithmetic import HALF, ONE, ZERO, enter, f32, log, new_contest
from ._registry import built_in

PRIOR_SAMPLES, PRIOR_BASE, PRIOR_PER_ARRIVAL = f32(3), f32(0.28), f32(0.3)
BASE, PER_ROOT_BACKLOG, PER_SCARCITY, PER_LOG_TIME = f32(-1), f32(0.4), f32(1.25), f32(0.25)
MAX_SAFETY, CURIOSITY = f32(3), f32(2)


@built_in("scout")
class Scout(Policy):
    """Tells the two best servers apart while empty; when busy, gambles only if at risk.

    A wrong choice costs in proportion to the backlog. So an empty slot is spent on
    best-arm identification, and a busy one on the largest m_i + √(optimism · v_i).
    """

    def choose(self, state: State) -> Servers:
        history = history_of(state)
        return _choose(
            history.queue, history.queue_after_opening, history.counts, history.t, history.runs
        )


@kernel
def _choose(queue: Counts, after_opening: Counts, counts: Counts, t: int, runs: int) -> Servers:
    servers, backlog = counts.shape[1], queue[BACKLOG][:runs]
    watched = t - servers if t >= servers else t
    arrival_rate, scarcity = _watch_queue(queue, after_opening, t, watched, runs)
    means, weights = np.empty((servers, runs), f32), np.empty((servers, runs), f32)
    top, leader = _beliefs(counts[SAMPLES], counts[SUCCESSES], arrival_rate, means, weights)
    optimism = _optimism(top, arrival_rate, scarcity, backlog, t, watched)
    chosen = _most_hopeful(means, weights, top, optimism)
    informative = _most_informative(means, weights, top, leader)
    for run in range(runs):
        if_empty, if_busy = informative[run], chosen[run]
        chosen[run] = if_empty if backlog[run] == 0 else if_busy
    return chosen


@kernel
def _watch_queue(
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


@kernel
def _beliefs(
    samples: Counts, successes: Counts, arrival_rate: Singles, means: Singles, weights: Singles
) -> tuple[Singles, Servers]:
    """Fill in the posterior means m_i and weights w_i. Return the leader's two, and the leader."""
    servers, runs = means.shape
    best, leader = new_contest(runs)
    top = np.zeros((2, runs), f32)
    for i in range(servers):
        for run in range(runs):
            prior = PRIOR_BASE + PRIOR_PER_ARRIVAL * arrival_rate[run]
            weight = f32(samples[i, run]) + PRIOR_SAMPLES
            weights[i, run] = weight
            means[i, run] = (f32(successes[i, run]) + PRIOR_SAMPLES * prior) / weight
        for run in range(runs):
            own, held = weights[i, run], top[1, run]
            top[1, run] = own if means[i, run] > best[run] else held
        for run in range(runs):
            enter(best, leader, run, i, means[i, run])
    for run in range(runs):
        top[0, run] = best[run]
    return top, leader


@inlined
def _variance(mean: f32, weight: f32, top_mean: f32) -> f32:
    """v_i, taken halfway to the leader, so that a run of failures does not look certain."""
    halfway = HALF * (mean + top_mean)
    return max(halfway * (ONE - halfway), f32(1e-7)) / weight


@kernel
def _optimism(
    top: Singles, arrival_rate: Singles, scarcity: Singles, backlog: Counts, t: int, watched: int
) -> Singles:
    """More with a long queue and with few empty slots; less if the leader surely keeps up."""
    optimism = np.empty(backlog.size, f32)
    floor = BASE + PER_LOG_TIME * log(f32(t + 1))
    for run in range(backlog.size):
        mean, rate = top[0, run], arrival_rate[run]
        doubt = _variance(mean, top[1, run], mean) + rate * (ONE - rate) / f32(watched + 2)
        safety = min(max((mean - rate) / np.sqrt(doubt), -MAX_SAFETY), MAX_SAFETY)
        waiting = f32(min(backlog[run], np.int32(t)))  # only a burst can bring more than t
        pressure = PER_ROOT_BACKLOG * np.sqrt(waiting) + PER_SCARCITY * scarcity[run]
        optimism[run] = max(floor + pressure - safety, ZERO)
    return optimism


@kernel
def _most_hopeful(means: Singles, weights: Singles, top: Singles, optimism: Singles) -> Servers:
    """argmax m_i + √(optimism · v_i)."""
    best, winner = new_contest(optimism.size)
    for i in range(len(means)):
        for run in range(winner.size):
            variance = _variance(means[i, run], weights[i, run], top[0, run])
            enter(best, winner, run, i, means[i, run] + np.sqrt(optimism[run] * variance))
    return winner


@kernel
def _most_informative(means: Singles, weights: Singles, top: Singles, leader: Servers) -> Servers:
    """The challenger, with the least z_i² + c ln w_i; or the leader, if it is less known."""
    runs = leader.size
    best, challenger = new_contest(runs)
    score, its_weight = np.empty(runs, f32), np.zeros(runs, f32)
    for i in range(len(means)):
        for run in range(runs):
            mean, weight, top_mean = means[i, run], weights[i, run], top[0, run]
            spread = _variance(mean, weight, top_mean) + _variance(top_mean, top[1, run], top_mean)
            settled = (top_mean - mean) * (top_mean - mean) / spread + CURIOSITY * log(weight)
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
