"""`scout`: this project's own policy. It has no proof; docs/evidence/scout.md has the evidence."""

import numpy as np

from .. import Policy, State
from .._engine.history import SAMPLES, SUCCESSES
from .._engine.state import history_of
from .._system.arrays import Counts, Servers
from .._system.compilation import kernel
from ..rules._arithmetic import ZERO, f32, log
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
    servers = counts.shape[1]
    watched = t - servers if t >= servers else t
    arrival_rate, scarcity = watch_queue(queue, after_opening, t, watched, runs)
    means, weights = np.empty((servers, runs), f32), np.empty((servers, runs), f32)
    for i in range(servers):
        for run in range(runs):
            prior = PRIOR_BASE + PRIOR_PER_ARRIVAL * arrival_rate[run]
            weight = weights[i, run] = f32(counts[SAMPLES, i, run]) + PRIOR_SAMPLES
            means[i, run] = (f32(counts[SUCCESSES, i, run]) + PRIOR_SAMPLES * prior) / weight
    top, leader = leaders(means, weights)
    # More with a long queue and with few empty slots; less if the leader surely keeps up.
    optimism, floor = np.empty(runs, f32), BASE + PER_LOG_TIME * log(f32(t + 1))
    for run in range(runs):
        pressure = PER_ROOT_BACKLOG * root_backlog(queue, run, t) + PER_SCARCITY * scarcity[run]
        optimism[run] = max(
            floor + pressure - safety_of(top, run, arrival_rate[run], watched), ZERO
        )
    return decide(queue, means, weights, top, leader, optimism, np.full(runs, CURIOSITY))
