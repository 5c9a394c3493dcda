"""Lemma 7: the area of busy period p of π2. Arrays start at p = 1."""

from collections.abc import Iterable

import numpy as np

from .._errors import InputError
from .._model import assumptions
from .._model.problem import Problem
from .._model.validation import papers_problem
from .._system.arrays import Floats
from ._leader import leader_probabilities
from ._lemma6 import lemma6_probability
from ._scope import period_count, require
from ._single_server import area_until_empty, walk_step

_SMALLEST_CHANCE = 1e-160  # below it, the law of the leader may have underflowed


def _areas(lam: float, mu: float, mixed: float, periods: int) -> Floats:
    """Two rows, for a leader of rate μ: E[Z(p)], and E[Z(p); the period times out]."""
    rest = area_until_empty(lam, mixed, np.arange(1.0, periods + 2))
    mass, area_of_survivors, area_so_far = np.ones(1), np.zeros(1), 0.0
    areas = np.empty((2, periods))
    for age in range(periods):
        added = mass * np.arange(1, age + 2)
        area_so_far += added.sum()
        mass, area_of_survivors = (
            walk_step(lam, mu, mass),
            walk_step(lam, mu, area_of_survivors + added),
        )
        after_time_out = mass @ rest[: len(mass)]
        areas[:, age] = area_so_far + after_time_out, area_of_survivors.sum() + after_time_out
    return areas


def _areas_by_leader(problem: Problem, periods: int, alpha: Iterable[float] | str | None) -> Floats:
    mixture = assumptions.mixture_for(papers_problem(problem), alpha)
    require(assumptions.breach_of_assumption_2(problem, mixture))
    lam, mixed = problem.arrival_rate, assumptions.mixture_rate(problem, mixture)
    count = period_count(periods)
    return np.stack([_areas(lam, mu, mixed, count) for mu in problem.service_rates], axis=-1)


def pi2_period_area(
    problem: Problem, periods: int, alpha: Iterable[float] | str | None = None
) -> Floats:
    """E[Z(p) | server i leads], of shape (periods, servers), under Assumption 2.

    It is the area of the leader's walk up to age p, and that of a walk at the rate
    Σ α_i μ_i from wherever the first one then stands.
    """
    return np.asarray(_areas_by_leader(problem, periods, alpha)[0])


def lemma7_area(
    problem: Problem, periods: int, alpha: Iterable[float] | str | None = None
) -> Floats:
    """E[Z(p) | C(p) = 1]. A wrong leader's whole area counts, the best one's if it times out."""
    whole, if_timed_out = _areas_by_leader(problem, periods, alpha)
    whole[:, problem.best_server] = if_timed_out[:, problem.best_server]
    chance = lemma6_probability(problem, periods)
    if (rare := chance < _SMALLEST_CHANCE).any():
        raise InputError(
            f"From p = {rare.argmax() + 1}, bad periods are too rare to compute their area. "
            "Ask for fewer periods."
        )
    return np.asarray((leader_probabilities(problem, periods) * whole).sum(axis=1) / chance)
