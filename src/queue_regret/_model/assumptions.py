"""Tests of the paper's Assumptions 1 to 3, which describe any violation in words."""

import math
from collections.abc import Iterable

from .._settings import parsing
from .problem import Problem


def mixture_for(problem: Problem, alpha: Iterable[float] | str | None) -> tuple[float, ...]:
    """Return π2's distribution α over the servers: `alpha` validated, or uniform if it is None."""
    if alpha is None:
        return (1 / problem.servers,) * problem.servers
    return parsing.mixture(alpha, problem.servers)


def mixture_rate(problem: Problem, alpha: tuple[float, ...]) -> float:
    """Return Σ α_i μ_i, the service rate of a server drawn from α.

    It is rounded to 14 decimals, so that a rate that equals λ in exact arithmetic compares equal to
    it.
    """
    terms = (a * rate for a, rate in zip(alpha, problem.service_rates, strict=True))
    return round(math.fsum(terms) / math.fsum(alpha), 14)


def _breach(assumption: int, subject: str, rate: float, problem: Problem) -> str | None:
    """Return a message that the paper's Assumption 1, 2 or 3 is violated, or None if it holds.

    Each assumption requires one service rate to exceed λ. `rate` is that rate, and `subject` says
    whose it is, such as "the slowest server".
    """
    if rate > problem.arrival_rate:
        return None
    return (
        f"Assumption {assumption} is broken: {subject} has the rate {rate:g}, "
        f"which is not above the arrival rate {problem.arrival_rate:g}"
    )


def breach_of_assumption_1(problem: Problem) -> str | None:
    """Describe how the problem violates Assumption 1 (every μ_i > λ), or return None."""
    return _breach(1, "the slowest server", min(problem.service_rates), problem)


def breach_of_assumption_2(problem: Problem, alpha: tuple[float, ...]) -> str | None:
    """Describe how the problem violates Assumption 2 (Σ α_i μ_i > λ), or return None."""
    return _breach(2, "the mixture alpha", mixture_rate(problem, alpha), problem)


def breach_of_assumption_3(problem: Problem) -> str | None:
    """Describe how the problem violates Assumption 3 (μ* > λ), or return None."""
    return _breach(3, "the best server", problem.best_rate, problem)
