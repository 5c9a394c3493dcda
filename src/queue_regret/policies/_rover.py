"""This project's own policy `rover`, for rates that may change.

It has no proof. docs/evidence/rover.md has the evidence.
"""

from typing import NamedTuple

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from .. import Policy, State
from .._engine.history import LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES
from .._engine.memory import Memory
from .._system.arrays import Counts, Servers, Singles, aligned_zeros
from .._system.compilation import inlined, kernel
from ..rules._arithmetic import ONE, ZERO, discounted_count, f32, log
from ._beliefs import (
    BASE,
    CURIOSITY,
    PER_LOG_TIME,
    PER_ROOT_BACKLOG,
    PER_SCARCITY,
    PRIOR_BASE,
    PRIOR_PER_ARRIVAL,
    PRIOR_SAMPLES,
    decide,
    leaders,
    queue_statistics,
    root_backlog,
    safety_of,
)
from ._registry import built_in


class Constants(NamedTuple):
    """The constants of `rover`, as found by benchmarks/tune_rover.py.

    Until the first alarm of a CUSUM test, only the first three affect the choices. The alarm rate
    is the number of alarms per slot so far.

    Attributes
    ----------
    drop, rise
        The factors by which the odds of success fall and rise in the two tests' alternatives.
    first_threshold
        The tests' threshold before the first alarm.
    threshold
        The value to which the tests' threshold tends as the alarm rate grows.
    frequent
        The alarm rate at which the threshold is halfway between those two values.
    own_samples
        The number of recent samples with which a server restarts after its own alarm.
    other_samples
        The largest number of recent samples that each other server keeps after an alarm.
    forgetting, impatience
        In each slot, the recent counts are divided by 1 + forgetting · alarm rate + impatience ·
        urgency. `_urgency` defines the urgency.
    prior_samples
        The weight, in samples, of a server's long-run mean in its estimated rate.
    prior, memory_samples
        The mean, and the weight in samples, of the prior in a server's long-run mean.
    optimism, per_urgency, per_safety
        The exploration bonus in busy slots is √(x v_i), where x is the positive part of
        optimism + per_urgency · urgency - per_safety · safety. `safety_of` defines the safety.
    curiosity
        The coefficient of ln w_i in the index that selects the challenger in empty slots.
    longest_queue
        The backlog above which the urgency stops growing.
    """

    drop: float = 5.2
    rise: float = 22.0
    first_threshold: float = 13.0
    threshold: float = 5.5
    frequent: float = 0.00032
    own_samples: float = 8.3
    other_samples: float = 8.0
    forgetting: float = 3.3
    prior_samples: float = 2.1
    prior: float = 0.3
    memory_samples: float = 8.0
    optimism: float = 0.22
    per_urgency: float = 0.69
    per_safety: float = 0.29
    curiosity: float = 0.63
    impatience: float = 0.012
    longest_queue: float = 180.0


_COUNT_OF_CONSTANTS = len(Constants._fields)
_FALLEN, _RISEN = 2, 3  # the rows of the recent counts that hold the two CUSUM statistics


@built_in("rover")
class Rover(Policy):
    """Our policy for rates that change: act as scout, and forget once a change is detected.

    Its name is ``"rover"``. It is this project's own policy. It is not in the paper, and has no
    proof. It is not told how fast the rates change. It makes the choices of `Scout` until a CUSUM
    test (Page, 1954) raises the first alarm. The more alarms there have been, the sooner it accepts
    a change, and the faster it forgets. Below, f is the number of alarms divided by t + 1, and the
    urgency u = √min(Q, 180) / N grows with the backlog Q.

    **Detection.** Each server has two statistics G, which test whether its odds of success have
    been multiplied by r = 1 / 5.2 or by r = 22. A sample D (0 or 1) of a server whose estimated
    rate is m updates both::

        G = max(0, G + D ln r - ln(1 - m + m r))

    An alarm is raised if either exceeds 5.5 + 7.5 · 0.00032 / (0.00032 + f). Both are then reset
    to 0, and that server's recent counts restart from 8.3 samples with the mean
    m r / (1 - m + m r). The recent counts of each other server are scaled down to at most 8
    samples.

    **Forgetting.** From the first alarm on, the recent counts n_i and s_i of the samples and
    successes of each server i are divided by 1 + 3.3 f + 0.012 u in every slot. So while a server
    is not sampled, its estimated rate m_i tends to its long-run mean g_i::

        g_i = (all successes of server i + 8 · 0.3) / (all samples of server i + 8)
        w_i = n_i + 2.1
        m_i = (s_i + 2.1 g_i) / w_i

    **Choice.** From the first alarm on, it applies the rule of `Scout` to these m_i and w_i, with
    0.63 ln w_i in place of 2 ln w_i in the challenger's index, and with::

        optimism = max(0, 0.22 + 0.69 u - 0.29 safety)

    Notes
    -----
    ``docs/evidence/rover.md`` compares it by simulation with the best of 15 baselines on each
    problem. It has less regret on most measured radio links, and more on most problems where
    servers swap their rates. With constant rates, false alarms add a little regret. The policy
    relies on free samples, and explores too little with ``feedback="busy"``.

    Examples
    --------
    The two servers swap their rates every 100 slots.

    >>> import queue_regret as qr
    >>> channels = qr.channels.Table([[0.3, 0.7], [0.7, 0.3]], slots_per_row=100)
    >>> problem = qr.Problem(0.4, channels)
    >>> print(qr.simulate(problem, "rover", horizon=1000, runs=500).at())
    2,190 ± 62
    """

    _constants = Constants()

    def start(self, state: State) -> None:
        self._recent = _RecentCounts(state, self._constants)

    def choose(self, state: State) -> Servers:
        return self._recent.choose(state)

    def believed_rates(self, state: State) -> Singles:
        """Return the policy's estimate m_i of each server's current rate.

        Parameters
        ----------
        state
            The `State` of the current slot, for the runs on which `start` was called.

        Returns
        -------
        numpy.ndarray
            The estimates, in single precision, with shape (servers, runs).
        """
        return self._recent.means(state)


class _RecentCounts(Memory):
    """The memory of `rover`: its recent counts, CUSUM statistics, estimates and alarm counts."""

    def __init__(self, state: State, constants: Constants) -> None:
        super().__init__(state)
        self._constants = np.array(constants, f32)
        self._recent = aligned_zeros((4, state.servers, state.runs), f32)
        self._beliefs = aligned_zeros((2, state.servers, state.runs), f32)
        self._beliefs[0] = 0.5
        self._alarms = aligned_zeros((state.runs,), f32)

    def _step(self) -> None:
        history, own = self._history, (self._recent, self._beliefs, self._alarms, self._constants)
        self._chosen = _step(
            history.queue, history.queue_after_opening, history.counts, history.t, *own
        )

    def choose(self, state: State) -> Servers:
        self._catch_up(state)
        return self._chosen.copy()

    def means(self, state: State) -> Singles:
        self._catch_up(state)
        means: Singles = self._beliefs[0].copy()
        return means


@inlined
def _with_scaled_odds(mean: f32, odds: f32) -> f32:
    """Return the probability whose odds are those of `mean` multiplied by the factor `odds`."""
    return mean * odds / (ONE - mean + mean * odds)


@inlined
def _urgency(queue: Counts, run: int, t: int, recent: Singles, c: Constants) -> f32:
    """Return √Q / N with Q capped, which makes `rover` explore more and forget faster.

    A long queue suggests that another server has become better, and the cost of finding that server
    grows with N. Q is capped because a very long queue more likely means that no server is
    stabilizing, and then exploration is wasted.
    """
    return f32(min(root_backlog(queue, run, t), np.sqrt(c.longest_queue)) / f32(recent.shape[1]))


@kernel
def _cusum_test(
    queue: Counts, t: int, recent: Singles, means: Singles, alarms: Singles, c: Constants
) -> Singles:
    """Apply Page's CUSUM tests, for a fall and for a rise, to the server that was last played.

    Return an array of shape (3, runs). Its rows are the two new statistics, and the mean from which
    the server's counts restart, which is -1 if there is no alarm. New alarms are added to `alarms`.
    """
    runs = alarms.size
    found = np.zeros((3, runs), f32)
    fallen, risen, mean = found[0], found[1], found[2]
    for i in range(len(means)):
        for run in range(runs):
            picked = f32(queue[LAST_SERVER, run] == np.int32(i))
            fallen[run] += picked * recent[_FALLEN, i, run]
            risen[run] += picked * recent[_RISEN, i, run]
            mean[run] += picked * means[i, run]
    log_drop, log_rise = log(f32(c.drop)), log(f32(c.rise))
    for run in range(runs):
        p, offered = mean[run], f32(queue[LAST_OFFERED, run])
        down = max(fallen[run] - offered * log_drop - log(ONE - p + p / c.drop), ZERO)
        up = max(risen[run] + offered * log_rise - log(ONE - p + p * c.rise), ZERO)
        calm = c.frequent / (c.frequent + alarms[run] / f32(t + 1))
        alarm = max(down, up) > c.threshold + calm * (c.first_threshold - c.threshold)
        alarms[run] += f32(alarm)
        fallen[run], risen[run] = ZERO if alarm else down, ZERO if alarm else up
        restart = _with_scaled_odds(p, ONE / c.drop if down > up else f32(c.rise))
        mean[run] = restart if alarm else -ONE
    return found


@kernel
def _update_counts(
    queue: Counts, t: int, recent: Singles, found: Singles, alarms: Singles, c: Constants
) -> None:
    """Discount the recent counts, add the last sample, and restart the counts after an alarm.

    `found` is the result of `_cusum_test`. Its two statistics are stored in `recent` too.
    """
    discount = np.empty(alarms.size, f32)
    for run in range(alarms.size):
        urgency = _urgency(queue, run, t, recent, c)
        from_backlog = c.impatience * urgency * f32(alarms[run] > ZERO)
        discount[run] = ONE / (ONE + from_backlog + c.forgetting * alarms[run] / f32(t + 1))
    for i in range(recent.shape[1]):
        samples, successes = recent[SAMPLES, i], recent[SUCCESSES, i]
        for run in range(alarms.size):
            picked, restart = queue[LAST_SERVER, run] == np.int32(i), found[2, run]
            n = discounted_count(samples[run], discount[run]) + f32(picked)
            s = discounted_count(successes[run], discount[run]) + f32(
                picked & (queue[LAST_OFFERED, run] != 0)
            )
            kept = min(c.other_samples / n, ONE) if (restart >= ZERO) & (n > ZERO) else ONE
            restarts = picked & (restart >= ZERO)
            samples[run] = c.own_samples if restarts else kept * n
            successes[run] = c.own_samples * restart if restarts else kept * s
        for row in range(2):
            sums = recent[_FALLEN + row, i]
            for run in range(alarms.size):
                new, old = found[row, run], sums[run]
                sums[run] = new if queue[LAST_SERVER, run] == np.int32(i) else old


@kernel
def _step(
    queue: Counts,
    after_opening: Counts,
    counts: Counts,
    t: int,
    recent: Singles,
    beliefs: Singles,
    alarms: Singles,
    constants: Singles,
) -> Servers:
    """Update the memory of `rover` with the last slot's sample, and return each run's server."""
    c = Constants(*to_fixed_tuple(constants, _COUNT_OF_CONSTANTS))  # an array is faster to pass
    means, weights, servers, runs = beliefs[0], beliefs[1], counts.shape[1], alarms.size
    _update_counts(queue, t, recent, _cusum_test(queue, t, recent, means, alarms, c), alarms, c)
    elapsed = t - servers if t >= servers else t
    arrival_rate, scarcity = queue_statistics(queue, after_opening, t, elapsed, runs)
    for i in range(servers):
        for run in range(runs):
            changing, all_samples = alarms[run] > ZERO, f32(counts[SAMPLES, i, run])
            all_successes = f32(counts[SUCCESSES, i, run])
            long_run = (all_successes + c.memory_samples * c.prior) / (
                all_samples + c.memory_samples
            )
            guess = long_run if changing else PRIOR_BASE + PRIOR_PER_ARRIVAL * arrival_rate[run]
            strength = c.prior_samples if changing else PRIOR_SAMPLES
            n, s = recent[SAMPLES, i, run], recent[SUCCESSES, i, run]
            weight = weights[i, run] = (n if changing else all_samples) + strength
            means[i, run] = ((s if changing else all_successes) + strength * guess) / weight
    top, leader = leaders(means, weights)
    optimism, curiosity = np.empty(runs, f32), np.empty(runs, f32)
    base = BASE + PER_LOG_TIME * log(f32(t + 1))
    for run in range(runs):
        root, safety = root_backlog(queue, run, t), safety_of(top, run, arrival_rate[run], elapsed)
        as_scout = base + (PER_ROOT_BACKLOG * root + PER_SCARCITY * scarcity[run]) - safety
        urgency = _urgency(queue, run, t, recent, c)
        own = c.optimism + c.per_urgency * urgency - c.per_safety * safety
        optimism[run] = max(own if alarms[run] > ZERO else as_scout, ZERO)
        curiosity[run] = c.curiosity if alarms[run] > ZERO else CURIOSITY
    return decide(queue, means, weights, top, leader, optimism, curiosity)
