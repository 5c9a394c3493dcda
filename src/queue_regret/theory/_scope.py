"""What the exact theory covers, and its refusals."""

from collections.abc import Iterable

from .._errors import InputError
from .._model import assumptions
from .._model.problem import Problem
from .._model.validation import papers_problem
from .._settings import parsing

MAX_PERIODS = 20_000


def period_count(periods: int) -> int:
    return parsing.whole("periods", periods, 1, MAX_PERIODS)


def require(breach: str | None) -> None:
    if breach:
        raise InputError(f"{breach}. The exact value needs it; simulate this problem instead.")


def require_one_best(problem: Problem) -> None:
    if papers_problem(problem).service_rates.count(problem.best_rate) > 1:
        hint = "The exact theory needs a single best server; simulate tied ones instead."
        raise parsing.refuse("service_rates", problem.service_rates, hint)


def require_stabilizing_best(problem: Problem) -> None:
    require_one_best(problem)
    require(assumptions.breach_of_assumption_3(problem))


def broken_assumption(
    problem: Problem, number: int, alpha: Iterable[float] | str | None = None
) -> str | None:
    """How a problem breaks Assumption 1, 2 or 3, or has no single best server; else None."""
    which = parsing.whole("number", number, 1, 3)
    if papers_problem(problem).service_rates.count(problem.best_rate) > 1:
        return "The paper assumes a single best server, and this problem has several"
    if which == 2:
        return assumptions.breach_of_assumption_2(problem, assumptions.mixture_for(problem, alpha))
    if which == 1:
        return assumptions.breach_of_assumption_1(problem)
    return assumptions.breach_of_assumption_3(problem)
