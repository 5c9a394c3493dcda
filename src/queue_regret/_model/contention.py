"""Tests of whether several queues compete for their best servers, and can all be stabilized.

SciPy is imported inside the functions, because the import is slow and one queue does not need it.
"""

import numpy as np

from .._system.arrays import Floats
from .queues import AnyProblem, queues_of


def _each_can_have_a_best_server(rates: Floats) -> bool:
    """Return whether some matching gives every queue one of its best servers.

    `rates` has the shape (queues, servers).
    """
    from scipy.optimize import linear_sum_assignment

    is_best = rates == rates.max(axis=1, keepdims=True)
    return bool(is_best[linear_sum_assignment(is_best, maximize=True)].sum() == len(rates))


def _can_be_stabilized(arrival_rates: list[float], rates: Floats) -> bool:
    """Return whether some schedule stabilizes all the queues at once, by solving a linear program.

    The program looks for fractions of time x_ui, in which server i serves queue u, such that
    Σ_i x_ui μ_ui > λ_u for every queue. They must sum to at most 1 for each queue and for each
    server.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    queues, servers = rates.shape
    by_queue = sparse.kron(sparse.eye(queues), np.ones((1, servers)))
    by_server = sparse.kron(np.ones((1, queues)), sparse.eye(servers))
    rows = sparse.vstack([by_queue, by_server, -by_queue @ sparse.diags(rates.ravel())])
    limits = [*np.ones(queues + servers), *(-1e-6 - np.array(arrival_rates))]
    return bool(linprog(np.zeros(rates.size), rows, limits).success)


def contention_warning(problem: AnyProblem) -> str | None:
    """Return a warning's text if the queues may compete for their best servers, or else None.

    The genie gives every queue its best server, which no policy can do if two need the same one.
    """
    queues = queues_of(problem)
    if len(queues) == 1:
        return None
    reason = "Two queues have the same best server"
    if len(queues) > problem.servers:
        reason = "There are more queues than servers"
    if any(queue.channels is not None for queue in queues):
        if len(queues) <= problem.servers:
            reason = "With rates that change, two queues may have the same best server"
        return f"{reason}, and then no policy can reach the genie"
    rates = np.array([queue.service_rates for queue in queues])
    if _each_can_have_a_best_server(rates):
        return None
    reason += ", so no policy can reach the genie"
    if not _can_be_stabilized([queue.arrival_rate for queue in queues], rates):
        reason += (
            ". No policy can stabilize all the queues, so backlogs and delays grow with the horizon"
        )
    return reason
