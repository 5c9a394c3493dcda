"""`rover`: our policy for rates that may change. docs/evidence/rover.md has the evidence."""

from typing import NamedTuple

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from .. import Policy, State
from .._engine.history import LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES
from .._engine.memory import Memory
from .._system.arrays import Counts, Servers, Singles, aligned_zeros
from .._system.compilation import inlined, kernel
from ..rules._arithmetic import ONE, ZERO, f32, faded, log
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
    root_backlog,
    safety_of,
    watch_queue,
)
from ._registry import built_in


class Constants(NamedTuple):
    """Found by benchmarks/tune_rover.py. Until the first alarm, only the first three matter."""

    drop: float = 5.2
    """The test looks for odds of success that have fallen by this factor, or risen by `rise`."""
    rise: float = 22.0
    first_threshold: float = 13.0
    threshold: float = 5.5
    """It nears this as alarms become frequent: it is halfway at `frequent` alarms per slot."""
    frequent: float = 0.00032
    own_samples: float = 8.3
    """What is left of a server's recent samples after an alarm; the others keep `other_samples`."""
    other_samples: float = 8.0
    forgetting: float = 3.3
    """The share of the recent counts that is forgotten in a slot, over the alarms per slot."""
    prior_samples: float = 2.1
    prior: float = 0.3
    memory_samples: float = 8.0
    """The weight of `prior` against all of a server's samples, in the mean that it returns to."""
    optimism: float = 0.22
    per_urgency: float = 0.69
    per_safety: float = 0.29
    curiosity: float = 0.63
    impatience: float = 0.012
    """This times the urgency is forgotten too."""
    longest_queue: float = 180.0


_COUNT_OF_CONSTANTS = len(Constants._fields)
_FALLEN, _RISEN = 2, 3  # rows of the recent counts: the two tests' sums


@built_in("rover")
class Rover(Policy):
    """As scout, until a test finds that a rate has changed; from then on it also forgets.

    The more often rates have changed, the sooner it believes a change, and the faster each
    server's mean returns to its long-run one.

    Each server has two CUSUM tests, for odds of success that have fallen and that have risen. An
    alarm restarts its counts from a few samples at the new rate, and cuts down the others' counts.
    From then on all counts fade, at a pace that grows with the alarms per slot and the backlog.
    """

    _constants = Constants()

    def start(self, state: State) -> None:
        self._recent = _RecentCounts(state, self._constants)

    def choose(self, state: State) -> Servers:
        return self._recent.choose(state)

    def believed_rates(self, state: State) -> Singles:
        """Its estimate of each rate in force, of shape (servers, runs)."""
        return self._recent.means(state)


class _RecentCounts(Memory):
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
def _shifted(mean: f32, odds: f32) -> f32:
    return mean * odds / (ONE - mean + mean * odds)


@inlined
def _urgency(queue: Counts, run: int, t: int, recent: Singles, c: Constants) -> f32:
    """√Q / N. A long queue hints that another server is better now, and a search costs N.

    Beyond some length it is likelier that no server keeps up, and then searching is a waste.
    """
    return f32(min(root_backlog(queue, run, t), np.sqrt(c.longest_queue)) / f32(recent.shape[1]))


@kernel
def _test(
    queue: Counts, t: int, recent: Singles, means: Singles, alarms: Singles, c: Constants
) -> Singles:
    """Page's CUSUM test, both ways, on the server that was played.

    Return its two new sums, and the mean that it should restart from, or -1 for no alarm.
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
        restart = _shifted(p, ONE / c.drop if down > up else f32(c.rise))
        mean[run] = restart if alarm else -ONE
    return found


@kernel
def _count(
    queue: Counts, t: int, recent: Singles, found: Singles, alarms: Singles, c: Constants
) -> None:
    discount = np.empty(alarms.size, f32)
    for run in range(alarms.size):
        urgency = _urgency(queue, run, t, recent, c)
        pressure = c.impatience * urgency * f32(alarms[run] > ZERO)
        discount[run] = ONE / (ONE + pressure + c.forgetting * alarms[run] / f32(t + 1))
    for i in range(recent.shape[1]):
        samples, successes = recent[SAMPLES, i], recent[SUCCESSES, i]
        for run in range(alarms.size):
            picked, restart = queue[LAST_SERVER, run] == np.int32(i), found[2, run]
            n = faded(samples[run], discount[run]) + f32(picked)
            s = faded(successes[run], discount[run]) + f32(picked & (queue[LAST_OFFERED, run] != 0))
            kept = min(c.other_samples / n, ONE) if (restart >= ZERO) & (n > ZERO) else ONE
            anew = picked & (restart >= ZERO)
            samples[run] = c.own_samples if anew else kept * n
            successes[run] = c.own_samples * restart if anew else kept * s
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
    c = Constants(*to_fixed_tuple(constants, _COUNT_OF_CONSTANTS))  # an array is faster to pass
    means, weights, servers, runs = beliefs[0], beliefs[1], counts.shape[1], alarms.size
    _count(queue, t, recent, _test(queue, t, recent, means, alarms, c), alarms, c)
    watched = t - servers if t >= servers else t
    arrival_rate, scarcity = watch_queue(queue, after_opening, t, watched, runs)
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
    floor = BASE + PER_LOG_TIME * log(f32(t + 1))
    for run in range(runs):
        root, safety = root_backlog(queue, run, t), safety_of(top, run, arrival_rate[run], watched)
        as_scout = floor + (PER_ROOT_BACKLOG * root + PER_SCARCITY * scarcity[run]) - safety
        urgency = _urgency(queue, run, t, recent, c)
        own = c.optimism + c.per_urgency * urgency - c.per_safety * safety
        optimism[run] = max(own if alarms[run] > ZERO else as_scout, ZERO)
        curiosity[run] = c.curiosity if alarms[run] > ZERO else CURIOSITY
    return decide(queue, means, weights, top, leader, optimism, curiosity)
