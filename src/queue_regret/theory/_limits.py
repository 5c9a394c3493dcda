"""R(∞) for π1 and π2. Theorems 2 and 3 say only that these are finite.

By the identity in `drain_potential`, R(∞) is the sum over all slots of
(μ* - μ_u) Q / (μ* - λ), which splits into a term for each busy period.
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
    """Σ_p Σ_i P(i leads at p) costs[p, i] / (μ* - λ), whose terms fall as p^power decay^p."""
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
        f"The exact limit is too costly: it needs about {periods:,} busy periods, and the "
        f"limit is {affordable_periods(problem):,}. Raise the tolerance, or simulate."
    )


def pi1_regret_limit(problem: Problem, *, tolerance: float = 1e-7) -> float:
    """R(∞) = Σ_i (μ* - μ_i) Z̄_i Σ_p P(i leads at p) / (μ* - λ), under Assumption 1.

    The sum stops when a geometric estimate of the rest is within the relative tolerance.
    """
    require_one_best(problem)
    require(assumptions.breach_of_assumption_1(problem))
    lam, best = problem.arrival_rate, problem.best_rate
    costs = np.array([(best - mu) * busy_period_area(lam, mu) for mu in problem.service_rates])
    return _sum_over_periods(problem, lambda _: costs, wrong_leader_decay(problem), 0, tolerance)


def _pi2_costs(problem: Problem, mixed: float, periods: int) -> Floats:
    """E Σ (μ* - μ_u) Q over busy period p, given its leader."""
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
    """R(∞) under Assumption 2, with α uniform unless given.

    As `pi1_regret_limit`, but the leader is charged for the area before the time-out only,
    and the area after it is that of one server of rate Σ α_i μ_i.
    """
    require_one_best(problem)
    mixture = assumptions.mixture_for(problem, alpha)
    require(assumptions.breach_of_assumption_2(problem, mixture))
    mixed = min(assumptions.mixture_rate(problem, mixture), problem.best_rate)
    free_time_outs = mixed == problem.best_rate
    decay = wrong_leader_decay(problem) if free_time_outs else bad_period_decay(problem)
    return _sum_over_periods(problem, lambda n: _pi2_costs(problem, mixed, n), decay, 2, tolerance)
