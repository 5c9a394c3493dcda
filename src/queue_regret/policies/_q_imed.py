"""The policy `q-imed`: the index of IMED (Honda and Takemura, 2015), with a queue-based threshold.

It is not in the paper, and has no proof. docs/which-policy.md has the evidence.
"""

import numpy as np

from .. import Policy, State
from .._engine.history import AGE, BACKLOG, BUSY_SLOTS, SAMPLES, SUCCESSES
from .._engine.state import history_of
from .._system.arrays import Counts, Servers, Singles
from .._system.compilation import inlined, kernel
from ..rules._arithmetic import HALF, INFINITY, ONE, f32, log, new_argmax, update_argmax
from ._registry import built_in

# The constants 20 and 5 in the threshold ln(τ (1 + Q / 20) / 5).
_LONG_QUEUE, _PATIENCE = f32(20), f32(5)


@built_in("q-imed")
class QIMED(Policy):
    """Our variant of IMED: explore in empty slots, and in busy ones only after a long wait.

    Its name is ``"q-imed"``. It is this project's own policy. It is not in the paper, and has no
    proof. Its index is that of the bandit policy IMED (Honda and Takemura, 2015). A sample of a
    suboptimal server adds regret in proportion to the backlog. So the policy waits for a slot with
    the smallest possible backlog, unless it has already waited too long.

    It samples each server once. Then, with n_i samples and s_i successes of server i, and with the
    backlog Q, it chooses as follows.

    1. Let w_i = n_i + 1 and m_i = (s_i + ½) / w_i. The leader L is the server with the largest m_i.
    2. The challenger is the server i ≠ L with the smallest index I_i = w_i KL(m_i, m_L) + ln w_i,
       where KL is the divergence between two Bernoulli distributions.
    3. If the challenger has more samples than L, choose L.
    4. Otherwise choose the challenger if Q = 0, or if its index is below ln(τ (1 + Q / 20) / 5).
       Choose L if neither holds.

    The clock τ is 1 in the first slot of a busy period, and increases by 1 in each slot. There is
    one exception. If Q = 1 and no empty slot has given a sample, then no sample can cost less, and
    τ = t + 1.

    Notes
    -----
    The policy is not told the kind of feedback. It assumes that empty slots give samples whenever
    it has had more samples than busy slots. So the feedback must be of one kind throughout. After a
    single sample in an empty slot it waits for more, and if none comes it can stay on a suboptimal
    server for ever. With a `Scheduler`, report such an isolated sample as ``report(None)``.

    In our simulations it explores too much if no server is stabilizing.
    ``docs/which-policy.md`` compares it with other policies.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "q-imed", horizon=100, runs=1000).at())
    17.0 ± 1.0
    """

    def choose(self, state: State) -> Servers:
        history = history_of(state)
        return _choose(history.queue, history.counts, history.t, history.runs)


@kernel
def _choose(queue: Counts, counts: Counts, t: int, runs: int) -> Servers:
    """Return each run's server under the rule of `QIMED`."""
    leader = _leaders(counts, runs)
    index, challenger = _challengers(counts, leader)
    threshold = _thresholds(queue, counts, t, runs)
    leader_samples, challenger_samples = (
        _gather(counts[SAMPLES], leader),
        _gather(counts[SAMPLES], challenger),
    )
    chosen = np.empty(runs, np.int32)
    for run in range(runs):
        has_no_more_samples = challenger_samples[run] <= leader_samples[run]
        is_free = queue[BACKLOG, run] == 0
        is_below_threshold = index[run] < threshold[run]
        one, other = challenger[run], leader[run]
        chosen[run] = one if has_no_more_samples & (is_free | is_below_threshold) else other
    return chosen


@inlined
def _smoothed_mean(count: np.int32, samples: np.int32) -> f32:
    """Return (count + ½) / (samples + 1).

    For a count of successes this is q-imed's estimate m. For a count of failures it is 1 - m,
    without the loss of precision that a subtraction would cause.
    """
    return (f32(count) + HALF) / (f32(samples) + ONE)


@inlined
def _kl_term(p: f32, q: f32) -> f32:
    """Return p ln(p / q) - p + q, one of the two terms of a Bernoulli KL divergence.

    KL(p, q) is the sum of this at (p, q) and at (1 - p, 1 - q). The added q - p cancels in that
    sum, and within each term it cancels the rounding error of p / q.
    """
    ratio = p / q
    return q * (ratio * log(ratio) - (ratio - ONE))


@inlined
def _leaders(counts: Counts, runs: int) -> Servers:
    """Return each run's server with the largest smoothed mean m_i."""
    top, leader = new_argmax(runs)
    for i in range(counts.shape[1]):
        for run in range(runs):
            update_argmax(
                top,
                leader,
                run,
                i,
                _smoothed_mean(counts[SUCCESSES, i, run], counts[SAMPLES, i, run]),
            )
    return leader


@inlined
def _challengers(counts: Counts, leader: Servers) -> tuple[Singles, Servers]:
    """Return each run's smallest index I_i among the non-leaders, and the server that has it."""
    runs = leader.size
    samples, successes = _gather(counts[SAMPLES], leader), _gather(counts[SUCCESSES], leader)
    top, rest = np.empty(runs, f32), np.empty(runs, f32)
    for run in range(runs):
        top[run] = _smoothed_mean(successes[run], samples[run])
        rest[run] = _smoothed_mean(samples[run] - successes[run], samples[run])
    closest, challenger = new_argmax(runs)
    index = np.empty(runs, f32)
    for i in range(counts.shape[1]):
        for run in range(runs):
            n, s = counts[SAMPLES, i, run], counts[SUCCESSES, i, run]
            weight = f32(n) + ONE
            divergence = _kl_term(_smoothed_mean(s, n), top[run])
            divergence += _kl_term(_smoothed_mean(n - s, n), rest[run])
            index[run] = weight * divergence + log(weight)
        for run in range(runs):
            score = -index[run]
            update_argmax(closest, challenger, run, i, -INFINITY if leader[run] == i else score)
    return -closest, challenger


@inlined
def _thresholds(queue: Counts, counts: Counts, t: int, runs: int) -> Singles:
    """Return each run's threshold ln(τ (1 + Q / 20) / 5), below which an index causes exploration.

    τ is the time since a sample could last be taken at a smaller backlog. That is the age of the
    busy period plus 1, or t + 1 if Q = 1 and empty slots give no samples.
    """
    free_samples = -queue[BUSY_SLOTS, :runs]
    for i in range(counts.shape[1]):
        for run in range(runs):
            free_samples[run] += counts[SAMPLES, i, run]
    threshold = np.empty(runs, f32)
    for run in range(runs):
        backlog, age = queue[BACKLOG, run], queue[AGE, run]
        is_cheapest_slot = (backlog == 1) & (free_samples[run] <= 0)
        tau = f32(t + 1) if is_cheapest_slot else f32(age) + ONE
        threshold[run] = log(tau * (_LONG_QUEUE + f32(backlog)) / (_LONG_QUEUE * _PATIENCE))
    return threshold


@inlined
def _gather(table: Counts, server: Servers) -> Counts:
    """Return ``table[server[run], run]`` for each run, using loops that the compiler vectorises."""
    entries = np.zeros(server.size, np.int32)
    for i in range(table.shape[0]):
        for run in range(server.size):
            entries[run] += table[i, run] * (server[run] == i)
    return entries
