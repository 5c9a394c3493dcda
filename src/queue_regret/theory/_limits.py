"""The limit R(∞) of the regret of π1 and π2. Theorems 2 and 3 say only that it is finite.

By the drift identity (see `drain_potential`), R(∞) is the expected sum over all slots of
(μ* - μ_u) Q / (μ* - λ), where u is the chosen server. That sum has one term for each busy period.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from .._errors import InputError
from .._model import assumptions
from .._model.problem import Problem
from .._settings import parsing
from .._system.arrays import Floats
from ._leader import affordable_periods, leader_probabilities, wrong_leader_decay
from ._lemma6 import bad_period_decay
from ._scope import require, require_one_best
from ._single_server import area_until_empty, busy_period_area, surviving_mass


def _sum_over_periods(
    problem: Problem, costs: Callable[[int], Floats], decay: float, power: int, tolerance: float
) -> float:
    """Return Σ_p Σ_i P(server i leads at p) c[p, i] / (μ* - λ), to a relative tolerance.

    ``costs(n)`` gives c for the first n periods. The remainder of the sum is estimated by assuming
    that its terms fall as p^power · decay^p.
    """
    relative = parsing.number("tolerance", tolerance)
    if not 1e-9 <= relative <= 0.1:
        raise parsing.refuse("tolerance", tolerance, "Give a relative error from 1e-9 to 0.1.")
    e_folds = -math.log(relative) + 2.5 * power
    periods = 20 + math.ceil(e_folds / max(-math.log(decay), 1e-12))
    while periods <= affordable_periods(problem):
        terms = (leader_probabilities(problem, periods) * costs(periods)).sum(axis=1)
        ratio = decay * (1 + 1 / periods) ** power
        remainder = terms[-4:].max() * ratio / (1 - ratio)
        if 0 <= remainder <= relative * terms.sum():
            return float(terms.sum()) / (problem.best_rate - problem.arrival_rate)
        periods = periods * 5 // 4
    raise InputError(
        f"The exact limit is too costly to compute: it needs about {periods:,} busy periods, and "
        f"the maximum is {affordable_periods(problem):,}. Raise the tolerance, or simulate."
    )


def pi1_regret_limit(problem: Problem, *, tolerance: float = 1e-7) -> float:
    """Return the exact limit R(∞) of the queue length regret of π1.

    Theorem 2 says that the limit is finite. Its value is not in the paper, and follows from the
    drift identity (see `drain_potential`)::

        R(∞) = Σ_i (μ* - μ_i) Z̄_i Σ_p P(server i leads at p) / (μ* - λ)

    Here Z̄_i is `busy_period_area` for server i, and the probabilities are `leader_probabilities`.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, and meet
        Assumption 1, μ_i > λ for every server.
    tolerance
        The relative error, from 1e-9 to 0.1. The sum over p stops when a geometric estimate of its
        remainder is within this tolerance.

    Returns
    -------
    float
        The limit of R(T) as T tends to infinity, without a warm-up.

    Raises
    ------
    InputError
        If the problem breaks the assumption, or the sum needs too many busy periods. With two
        servers, the default tolerance and rates near 0.5, that happens if the gap between the rates
        is below about 0.06.

    Notes
    -----
    The lowest-numbered server wins a tie for the leader, so the limit depends on the order of the
    servers.

    Examples
    --------
    >>> import queue_regret as qr
    >>> round(qr.theory.pi1_regret_limit(qr.Problem(0.3, [0.5, 0.7])), 2)
    57.96
    >>> round(qr.theory.pi1_regret_limit(qr.Problem(0.3, [0.7, 0.5])), 2)
    47.17
    """
    require_one_best(problem)
    require(assumptions.breach_of_assumption_1(problem))
    lam, best = problem.arrival_rate, problem.best_rate
    costs = np.array([(best - mu) * busy_period_area(lam, mu) for mu in problem.service_rates])
    return _sum_over_periods(problem, lambda _: costs, wrong_leader_decay(problem), 0, tolerance)


def _pi2_costs(problem: Problem, mixed: float, periods: int) -> Floats:
    """Return E[Σ (μ* - μ_u) Q] over π2's busy period p, given that server i leads.

    The result has shape (periods, servers). `mixed` is the rate Σ α_i μ_i after the time-out.
    """
    lam, best = problem.arrival_rate, problem.best_rate
    backlogs = np.arange(1.0, periods + 2)
    weights = np.stack([backlogs, area_until_empty(lam, mixed, backlogs)])
    columns = []
    for mu in problem.service_rates:
        walk = surviving_mass(lam, mu, periods)
        at_age, from_age = np.array([(weights[:, : len(m)] * m).sum(axis=1) for m in walk]).T
        columns.append((best - mu) * np.cumsum(at_age)[:-1] + (best - mixed) * from_age[1:])
    return np.stack(columns, axis=1)


def pi2_regret_limit(
    problem: Problem, alpha: Iterable[float] | str | None = None, *, tolerance: float = 1e-7
) -> float:
    """Return the exact limit R(∞) of the queue length regret of π2.

    Theorem 3 says that the limit is finite. Its value is not in the paper, and follows from the
    drift identity (see `drain_potential`)::

        R(∞) = Σ_p Σ_i P(server i leads at p) c_i(p) / (μ* - λ)
        c_i(p) = (μ* - μ_i) B_i(p) + (μ* - Σ_j α_j μ_j) A_i(p)

    Here B_i(p) and A_i(p) are the expected integrated backlogs of busy period p before and after
    its time-out, given that server i leads. The probabilities are `leader_probabilities`.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, and meet
        Assumption 2, Σ α_i μ_i > λ.
    alpha
        The probabilities α_i with which π2 draws the servers after a time-out, one for each server.
        They must sum to 1. ``None`` means the uniform distribution.
    tolerance
        The relative error, from 1e-9 to 0.1. The sum over p stops when a geometric estimate of its
        remainder is within this tolerance.

    Returns
    -------
    float
        The limit of R(T) as T tends to infinity, without a warm-up.

    Raises
    ------
    InputError
        If the problem breaks the assumption, or the sum needs too many busy periods. With two
        servers, the default tolerance and rates near 0.5, that happens if the gap between the rates
        is below about 0.07, or if μ* - λ is below about 0.05.

    Notes
    -----
    The lowest-numbered server wins a tie for the leader, so the limit depends on the order of the
    servers.

    Examples
    --------
    >>> import queue_regret as qr
    >>> round(qr.theory.pi2_regret_limit(qr.Problem(0.4, [0.3, 0.7])), 2)
    303.88
    """
    require_one_best(problem)
    mixture = assumptions.mixture_for(problem, alpha)
    require(assumptions.breach_of_assumption_2(problem, mixture))
    mixed = min(assumptions.mixture_rate(problem, mixture), problem.best_rate)
    free_time_outs = mixed == problem.best_rate
    decay = wrong_leader_decay(problem) if free_time_outs else bad_period_decay(problem)
    return _sum_over_periods(problem, lambda n: _pi2_costs(problem, mixed, n), decay, 2, tolerance)
