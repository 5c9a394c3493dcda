"""Checks that a problem meets the assumptions of the exact theory."""

from collections.abc import Iterable

from .._errors import InputError
from .._model import assumptions
from .._model.problem import Problem
from .._model.validation import papers_problem
from .._settings import parsing

MAX_PERIODS = 20_000


def period_count(periods: int) -> int:
    """Return `periods` as a whole number from 1 to `MAX_PERIODS`, or raise InputError."""
    return parsing.whole("periods", periods, 1, MAX_PERIODS)


def require(breach: str | None) -> None:
    """Raise InputError if `breach` describes a broken assumption, and do nothing if it is None."""
    if breach:
        raise InputError(f"{breach}. The exact theory needs this assumption. Simulate instead.")


def require_one_best(problem: Problem) -> None:
    """Raise InputError unless the problem is in the paper's model and has one best server."""
    if papers_problem(problem).service_rates.count(problem.best_rate) > 1:
        hint = "The exact theory needs a single best server; simulate tied ones instead."
        raise parsing.refuse("service_rates", problem.service_rates, hint)


def require_stabilizing_best(problem: Problem) -> None:
    """Raise InputError unless a problem in the paper's model has one best server, with μ* > λ."""
    require_one_best(problem)
    require(assumptions.breach_of_assumption_3(problem))


def broken_assumption(
    problem: Problem, number: int, alpha: Iterable[float] | str | None = None
) -> str | None:
    """Return a sentence that says how a problem breaks one of the paper's assumptions, or None.

    - Assumption 1, for Theorem 2: μ_i > λ for every server i.
    - Assumption 2, for Theorem 3: Σ α_i μ_i > λ.
    - Assumption 3, for Theorem 4: μ* > λ.

    The paper also assumes a single best server, and that is checked first.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot.
    number
        The number of the assumption: 1, 2 or 3.
    alpha
        The probabilities α_i of Assumption 2, one for each server. They must sum to 1. ``None``
        means the uniform distribution. They are ignored for Assumptions 1 and 3.

    Returns
    -------
    str or None
        The reason, without a final full stop. It is None if the assumption holds and the problem
        has a single best server.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> print(qr.theory.broken_assumption(problem, 1))
    Assumption 1 is broken: the slowest server has the rate 0.3, which is not above the arrival rate
    0.4
    >>> print(qr.theory.broken_assumption(problem, 3))
    None
    """
    which = parsing.whole("number", number, 1, 3)
    if papers_problem(problem).service_rates.count(problem.best_rate) > 1:
        return "The paper assumes a single best server, and this problem has several"
    if which == 2:
        return assumptions.breach_of_assumption_2(problem, assumptions.mixture_for(problem, alpha))
    if which == 1:
        return assumptions.breach_of_assumption_1(problem)
    return assumptions.breach_of_assumption_3(problem)
