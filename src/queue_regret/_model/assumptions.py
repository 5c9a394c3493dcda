"""Assumptions 1 to 3 of the paper. Each function says how one is broken, or None."""

import math
from collections.abc import Iterable

from .._settings import parsing
from .problem import Problem


def mixture_for(problem: Problem, alpha: Iterable[float] | str | None) -> tuple[float, ...]:
    """π2's α for this problem: uniform unless given."""
    if alpha is None:
        return (1 / problem.servers,) * problem.servers
    return parsing.mixture(alpha, problem.servers)


def mixture_rate(problem: Problem, alpha: tuple[float, ...]) -> float:
    """Σ α_i μ_i, rounded so that a mixture equal to λ on paper is equal here."""
    terms = (a * rate for a, rate in zip(alpha, problem.service_rates, strict=True))
    return round(math.fsum(terms) / math.fsum(alpha), 14)


def _breach(assumption: int, subject: str, rate: float, problem: Problem) -> str | None:
    if rate > problem.arrival_rate:
        return None
    return (
        f"Assumption {assumption} is broken: {subject} has the rate {rate:g}, "
        f"which is not above the arrival rate {problem.arrival_rate:g}"
    )


def breach_of_assumption_1(problem: Problem) -> str | None:
    """Every server is stabilizing: μ_i > λ."""
    return _breach(1, "the slowest server", min(problem.service_rates), problem)


def breach_of_assumption_2(problem: Problem, alpha: tuple[float, ...]) -> str | None:
    """The given mixture is stabilizing: Σ α_i μ_i > λ."""
    return _breach(2, "the mixture alpha", mixture_rate(problem, alpha), problem)


def breach_of_assumption_3(problem: Problem) -> str | None:
    """Some server is stabilizing: μ* > λ."""
    return _breach(3, "the best server", problem.best_rate, problem)
