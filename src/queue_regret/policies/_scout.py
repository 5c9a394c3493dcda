"""This project's own policy `scout`. It has no proof; docs/evidence/scout.md has the evidence."""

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
    queue_statistics,
    root_backlog,
    safety_of,
)
from ._registry import built_in


@built_in("scout")
class Scout(Policy):
    """Our policy: find the best server in empty slots, and explore more as the queue grows.

    Its name is ``"scout"``. It is this project's own policy. It is not in the paper, and has no
    proof. A suboptimal choice adds regret in proportion to the backlog Q. So the policy uses empty
    slots for best-arm identification, and explores in busy slots only if the leader may not be
    stabilizing, or if the queue is long or seldom empty.

    It first samples each of the N servers once. Let k = t - N be the number of slots since then,
    and let A and B count the arrivals and the busy slots among them. With n_i samples and s_i
    successes of server i, it computes::

        λ̂   = (A + 1) / (k + 2)                       the estimated arrival rate
        w_i = n_i + 3                                 the weight, with a prior worth 3 samples
        m_i = (s_i + 3 (0.28 + 0.3 λ̂)) / w_i          the estimated service rate
        v_i = x (1 - x) / w_i, x = (m_i + m_L) / 2    the variance of that estimate

    The leader L is the server with the largest m_i. The challenger is the server i ≠ L with the
    smallest::

        (m_L - m_i)² / (v_i + v_L) + 2 ln w_i

    In an empty slot the policy chooses the challenger, or the leader if the leader has fewer
    samples. In a busy slot it chooses the server with the largest m_i + √(optimism · v_i), where::

        optimism = max(0, 0.4 √Q + 1.25 scarcity + 0.25 ln(t + 1) - safety - 1)
        scarcity = ln((t + 1) / (t + 1 - B))
        safety   = (m_L - λ̂) / √(v_L + λ̂ (1 - λ̂) / (k + 2)), clipped to ±3

    If several packets can arrive in a slot, A is capped at k, and Q at t.

    Notes
    -----
    The policy never forgets, so use `Rover` for rates that change. It relies on free samples, and
    with ``feedback="busy"`` it can stay on a suboptimal server. Use `QIMED` in that case.

    Its constants were tuned on problems of the family that `random_problems` draws by default. So a
    study on that family favours it over baselines that were not tuned there.
    ``docs/evidence/scout.md`` has the evidence from simulation.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "scout", horizon=100, runs=1000).at())
    16.4 ± 1.0
    """

    def choose(self, state: State) -> Servers:
        history = history_of(state)
        return _choose(
            history.queue, history.queue_after_opening, history.counts, history.t, history.runs
        )


@kernel
def _choose(queue: Counts, after_opening: Counts, counts: Counts, t: int, runs: int) -> Servers:
    """Return each run's server under the rule of `Scout`."""
    servers = counts.shape[1]
    elapsed = t - servers if t >= servers else t
    arrival_rate, scarcity = queue_statistics(queue, after_opening, t, elapsed, runs)
    means, weights = np.empty((servers, runs), f32), np.empty((servers, runs), f32)
    for i in range(servers):
        for run in range(runs):
            prior = PRIOR_BASE + PRIOR_PER_ARRIVAL * arrival_rate[run]
            weight = weights[i, run] = f32(counts[SAMPLES, i, run]) + PRIOR_SAMPLES
            means[i, run] = (f32(counts[SUCCESSES, i, run]) + PRIOR_SAMPLES * prior) / weight
    top, leader = leaders(means, weights)
    # Explore more if the queue is long or seldom empty, less if the leader is clearly stabilizing.
    optimism, base = np.empty(runs, f32), BASE + PER_LOG_TIME * log(f32(t + 1))
    for run in range(runs):
        congestion = PER_ROOT_BACKLOG * root_backlog(queue, run, t) + PER_SCARCITY * scarcity[run]
        optimism[run] = max(
            base + congestion - safety_of(top, run, arrival_rate[run], elapsed), ZERO
        )
    return decide(queue, means, weights, top, leader, optimism, np.full(runs, CURIOSITY))
