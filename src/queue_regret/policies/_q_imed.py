"""`q-imed`: IMED's index (Honda and Takemura, 2015), on a clock that follows the queue.

It is not in the paper, and has no proof. docs/which-policy.md has the evidence.
"""

import numpy as np

from .. import Policy, State
from .._engine.history import AGE, BACKLOG, BUSY_SLOTS, SAMPLES, SUCCESSES
from .._engine.state import history_of
from .._system.arrays import Counts, Servers, Singles
from .._system.compilation import inlined, kernel
from ..rules._arithmetic import HALF, INFINITY, ONE, enter, f32, log, new_contest
from ._registry import built_in

_LONG_QUEUE, _PATIENCE = f32(20), f32(5)


@built_in("q-imed")
class QIMED(Policy):
    """Samples the leader's closest rival while that is free, or once it is long overdue.

    1. With w_i = n_i + 1 and m_i = (s_i + ½)/w_i, the leader L has the largest m_i.
    2. The rival is the other server with the least I_i = w_i KL(m_i, m_L) + ln w_i. If it has
       more samples than L, pick L.
    3. If the queue is empty, pick the rival.
    4. Otherwise pick the rival if I < ln(τ (1 + Q/20) / 5), and else L.

    τ is the slot's age plus 1. But it is t + 1 if Q = 1 and no empty slot has given a sample,
    which it takes to be so while it has no more samples than busy slots.
    """

    def choose(self, state: State) -> Servers:
        history = history_of(state)
        return _choose(history.queue, history.counts, history.t, history.runs)


@kernel
def _choose(queue: Counts, counts: Counts, t: int, runs: int) -> Servers:
    leader = _leaders(counts, runs)
    index, rival = _rivals(counts, leader)
    level = _levels(queue, counts, t, runs)
    leaders_samples, rivals_samples = _of(counts[SAMPLES], leader), _of(counts[SAMPLES], rival)
    chosen = np.empty(runs, np.int32)
    for run in range(runs):
        is_less_known = rivals_samples[run] <= leaders_samples[run]
        is_free = queue[BACKLOG, run] == 0
        is_overdue = index[run] < level[run]
        one, other = rival[run], leader[run]
        chosen[run] = one if is_less_known & (is_free | is_overdue) else other
    return chosen


@inlined
def _share(count: np.int32, samples: np.int32) -> f32:
    """m for the successes. For the failures it is 1 - m, without the loss of digits."""
    return (f32(count) + HALF) / (f32(samples) + ONE)


@inlined
def _half_of_kl(p: f32, q: f32) -> f32:
    """p ln(p/q) - p + q. The last two cancel between the halves, and so does p/q's rounding."""
    ratio = p / q
    return q * (ratio * log(ratio) - (ratio - ONE))


@inlined
def _leaders(counts: Counts, runs: int) -> Servers:
    top, leader = new_contest(runs)
    for i in range(counts.shape[1]):
        for run in range(runs):
            enter(top, leader, run, i, _share(counts[SUCCESSES, i, run], counts[SAMPLES, i, run]))
    return leader


@inlined
def _rivals(counts: Counts, leader: Servers) -> tuple[Singles, Servers]:
    """The least I of the other servers, and whose it is."""
    runs = leader.size
    samples, successes = _of(counts[SAMPLES], leader), _of(counts[SUCCESSES], leader)
    top, rest = np.empty(runs, f32), np.empty(runs, f32)
    for run in range(runs):
        top[run] = _share(successes[run], samples[run])
        rest[run] = _share(samples[run] - successes[run], samples[run])
    closest, rival = new_contest(runs)
    index = np.empty(runs, f32)
    for i in range(counts.shape[1]):
        for run in range(runs):
            n, s = counts[SAMPLES, i, run], counts[SUCCESSES, i, run]
            weight = f32(n) + ONE
            divergence = _half_of_kl(_share(s, n), top[run])
            divergence += _half_of_kl(_share(n - s, n), rest[run])
            index[run] = weight * divergence + log(weight)
        for run in range(runs):
            score = -index[run]
            enter(closest, rival, run, i, -INFINITY if leader[run] == i else score)
    return -closest, rival


@inlined
def _levels(queue: Counts, counts: Counts, t: int, runs: int) -> Singles:
    """ln(τ (1 + Q/20) / 5). An empty slot is cheaper, but only if empty slots give samples."""
    free_samples = -queue[BUSY_SLOTS, :runs]
    for i in range(counts.shape[1]):
        for run in range(runs):
            free_samples[run] += counts[SAMPLES, i, run]
    level = np.empty(runs, f32)
    for run in range(runs):
        backlog, age = queue[BACKLOG, run], queue[AGE, run]
        none_is_cheaper = (backlog == 1) & (free_samples[run] <= 0)
        tau = f32(t + 1) if none_is_cheaper else f32(age) + ONE
        level[run] = log(tau * (_LONG_QUEUE + f32(backlog)) / (_LONG_QUEUE * _PATIENCE))
    return level


@inlined
def _of(table: Counts, server: Servers) -> Counts:
    """Each run's entry for its own server, in passes that vectorise."""
    entries = np.zeros(server.size, np.int32)
    for i in range(table.shape[0]):
        for run in range(server.size):
            entries[run] += table[i, run] * (server[run] == i)
    return entries
