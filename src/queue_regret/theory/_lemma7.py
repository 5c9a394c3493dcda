"""Lemma 7: the integrated backlog Z(p) of busy period p of π2. Arrays start at p = 1."""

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

_SMALLEST_PROBABILITY = 1e-160  # below this, the leader's distribution may have underflowed


def _areas(lam: float, mu: float, mixed: float, periods: int) -> Floats:
    """Return the expected integrated backlog of π2's busy periods, if the leader has the rate `mu`.

    The result has shape (2, periods). Row 0 is E[Z(p)], and row 1 is E[Z(p) · 1{p times out}].
    `mixed` is the service rate Σ α_i μ_i after the time-out.
    """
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
    """Return `_areas` for each server as the leader, with shape (2, periods, servers)."""
    mixture = assumptions.mixture_for(papers_problem(problem), alpha)
    require(assumptions.breach_of_assumption_2(problem, mixture))
    lam, mixed = problem.arrival_rate, assumptions.mixture_rate(problem, mixture)
    count = period_count(periods)
    return np.stack([_areas(lam, mu, mixed, count) for mu in problem.service_rates], axis=-1)


def pi2_period_area(
    problem: Problem, periods: int, alpha: Iterable[float] | str | None = None
) -> Floats:
    """Return the expected integrated backlog of π2's busy period p, given its leader.

    This is E[Z(p) | server i leads], from which `lemma7_area` computes the quantity of Lemma 7. Let
    Q(k) be the backlog in slot k = 0, 1, ... of a busy period on server i, and 0 once that period
    has ended. Then::

        E[Z(p) | server i leads] = Σ_{k<p} E[Q(k)] + E[F(Q(p))]

    where F is `area_until_empty` at the service rate Σ α_i μ_i, which applies after the time-out.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must meet Assumption 2, Σ α_i μ_i > λ.
    periods
        The number of busy periods, from 1 to 20,000.
    alpha
        The probabilities α_i with which π2 draws the servers after a time-out, one for each server.
        They must sum to 1. ``None`` means the uniform distribution.

    Returns
    -------
    numpy.ndarray
        The expectations, with shape (periods, servers). Row 0 is for p = 1.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.pi2_period_area(problem, 2).round(2).tolist()
    [[36.8, 23.2], [42.94, 19.02]]
    """
    return np.asarray(_areas_by_leader(problem, periods, alpha)[0])


def lemma7_area(
    problem: Problem, periods: int, alpha: Iterable[float] | str | None = None
) -> Floats:
    """Return the expected integrated backlog of π2's busy period p, given that it is bad.

    A busy period is bad, C(p) = 1, if it starts with a suboptimal server or if it times out.
    Lemma 7 (Appendix G) bounds this expectation by M₁p² + β₁. Its exact value is::

        E[Z(p) | C(p) = 1] = Σ_i P(server i leads at p) z_i(p) / P(C(p) = 1)

    For a suboptimal server, z_i(p) = E[Z(p) | server i leads]. For the best server, z_i(p) is the
    same expectation with Z(p) replaced by 0 if the period does not time out.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, and meet
        Assumption 2, Σ α_i μ_i > λ.
    periods
        The number of busy periods. The limit is 10,000 with two servers, and lower with more.
    alpha
        The probabilities α_i with which π2 draws the servers after a time-out, one for each server.
        They must sum to 1. ``None`` means the uniform distribution.

    Returns
    -------
    numpy.ndarray
        The expectation for p = 1, ..., `periods`, with shape (periods,).

    Raises
    ------
    InputError
        If P(C(p) = 1) is below 1e-160 for one of the periods.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.lemma7_area(problem, 10)[[0, 9]].round(2).tolist()
    [37.39, 89.41]
    """
    whole, if_timed_out = _areas_by_leader(problem, periods, alpha)
    whole[:, problem.best_server] = if_timed_out[:, problem.best_server]
    probability = lemma6_probability(problem, periods)
    if (rare := probability < _SMALLEST_PROBABILITY).any():
        raise InputError(
            f"From p = {rare.argmax() + 1} on, bad periods are too rare to compute their "
            "integrated backlog. Ask for fewer periods."
        )
    return np.asarray((leader_probabilities(problem, periods) * whole).sum(axis=1) / probability)
