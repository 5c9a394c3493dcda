"""The importance function for splitting: a rough prediction of an episode's remaining cost.

A poor prediction makes the estimate noisier, but never biases it. So the constants here are rough.
"""

import numpy as np

from .._engine.history import SAMPLES, SUCCESSES
from .._model.problem import Problem
from .._system.arrays import Counts, Floats, Integers
from ..theory._single_server import area_until_empty

_TEMPER = 0.8  # below 1, so that episodes with a low predicted cost are dropped less often


def _predicted_integrated_backlog(lam: float, mu: float, backlogs: Floats, slots: float) -> Floats:
    """Approximate Σ Q over the next `slots` slots of a busy period under service rate `mu`."""
    growth = max(lam - mu, 0) + 0.5 / np.sqrt(slots)
    survival = backlogs / (backlogs + 0.25 / growth)
    integrated: Floats = survival * slots * (backlogs + growth * slots / 2)
    return np.minimum(integrated, area_until_empty(lam, mu, backlogs)) if mu > lam else integrated


def predicted_costs(
    problem: Problem, counts: Counts, backlogs: Integers, slots: Integers, explorations: int
) -> Floats:
    """Return a rough prediction of each episode's remaining cost Σ (μ* - μ_u) Q.

    It is the cost of the remaining explorations, plus a term for each suboptimal server: the
    product of its gap, the probability that it leads, and the integrated backlog if it does.
    """
    best, waiting = problem.best_rate, backlogs.astype(float)
    means = counts[SUCCESSES] / np.maximum(counts[SAMPLES], 1)
    samples_per_server = explorations / problem.servers
    # Even if the best server leads, explorations add cost until the queue is empty.
    drained = slots[explorations] + waiting / (best - problem.arrival_rate)
    remaining = np.searchsorted(slots, drained) - explorations + 1
    costs: Floats = (best - np.mean(problem.service_rates)) * waiting * remaining
    for server, rate in enumerate(problem.service_rates):
        if server == problem.best_server:
            continue
        gap, spread = best - rate, best * (1 - best) + rate * (1 - rate) + 0.05
        # The server's lead in successes is a random walk with negative drift, which ever rises by
        # x with probability about e^(-θx). Here θ = 2 gap / spread.
        lead = (
            (means[:, server] - means[:, problem.best_server])
            * samples_per_server
            * 2
            * gap
            / spread
        )
        lead_probability = np.exp(_TEMPER * np.clip(lead, -30, 0)) * (1 + np.maximum(lead, 0) / 2)
        explorations_to_recover = int(4 * problem.servers * spread / gap**2) + 1
        ahead = (
            slots[min(explorations + explorations_to_recover, len(slots) - 1)]
            - slots[explorations]
            + 1
        )
        costs += (
            gap
            * lead_probability
            * _predicted_integrated_backlog(problem.arrival_rate, rate, waiting, float(ahead))
        )
    return costs
