"""A rough guess of what an episode will still cost. It decides which ones are copied.

A poor guess makes the estimate noisier, but never biases it. So its constants are rough too.
"""

import numpy as np

from .._engine.history import SAMPLES, SUCCESSES
from .._model.problem import Problem
from .._system.arrays import Counts, Floats, Integers
from ..theory._single_server import area_until_empty

_TEMPER = 0.8  # under 1, so that unlikely episodes are dropped a little less readily


def _area_ahead(lam: float, mu: float, backlogs: Floats, slots: float) -> Floats:
    """Σ Q over some slots under one server."""
    growth = max(lam - mu, 0) + 0.5 / np.sqrt(slots)
    lasts = backlogs / (backlogs + 0.25 / growth)
    area: Floats = lasts * slots * (backlogs + growth * slots / 2)
    return np.minimum(area, area_until_empty(lam, mu, backlogs)) if mu > lam else area


def stakes_of(
    problem: Problem, counts: Counts, backlogs: Integers, slots: Integers, explorations: int
) -> Floats:
    """The sum over the wrong servers of their gap, their chance to lead, and the area then."""
    best, waiting = problem.best_rate, backlogs.astype(float)
    means = counts[SUCCESSES] / np.maximum(counts[SAMPLES], 1)
    each = explorations / problem.servers
    # Even under the best leader, the explorations cost something until the queue has drained.
    drained = slots[explorations] + waiting / (best - problem.arrival_rate)
    remaining = np.searchsorted(slots, drained) - explorations + 1
    stakes: Floats = (best - np.mean(problem.service_rates)) * waiting * remaining
    for server, rate in enumerate(problem.service_rates):
        if server == problem.best_server:
            continue
        gap, spread = best - rate, best * (1 - best) + rate * (1 - rate) + 0.05
        # Its lead in successes is a walk that drifts down, and rises by x with the chance e^(-θx).
        lead = (means[:, server] - means[:, problem.best_server]) * each * 2 * gap / spread
        chance = np.exp(_TEMPER * np.clip(lead, -30, 0)) * (1 + np.maximum(lead, 0) / 2)
        wrong_for = int(4 * problem.servers * spread / gap**2) + 1
        ahead = slots[min(explorations + wrong_for, len(slots) - 1)] - slots[explorations] + 1
        stakes += gap * chance * _area_ahead(problem.arrival_rate, rate, waiting, float(ahead))
    return stakes
