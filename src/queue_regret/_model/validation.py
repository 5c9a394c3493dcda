"""Checks that an argument is the kind of problem that a function supports."""

from .._errors import InputError
from .._settings import parsing
from .problem import Problem, require_constant_rates
from .queues import Queues


def checked_problem(problem: object) -> Problem:
    if isinstance(problem, Problem):
        return problem
    if isinstance(problem, Queues):
        raise InputError(
            "Only simulate, compare, study and tune take Queues. Use one of those, or give one of "
            "its problems, which then has the servers to itself."
        )
    hint = "Give a Problem, such as Problem(0.4, [0.5, 0.6])."
    if isinstance(problem, list | tuple) and any(isinstance(item, Problem) for item in problem):
        hint = "Give one Problem. For several, use study, or Queues if they share the servers."
    raise parsing.refuse("problem", problem, hint)


def constant_problem(problem: object, user: str) -> Problem:
    checked = checked_problem(problem)
    require_constant_rates(checked, user)
    return checked


def papers_problem(problem: object, user: str = "The exact theory") -> Problem:
    """One of the paper's own model."""
    checked = constant_problem(problem, user)
    if checked.arrivals is not None:
        kind = checked.arrivals._description()["kind"]
        raise InputError(f"{user} needs Bernoulli arrivals, not {kind} ones. Simulate instead.")
    if checked.feedback != "always":
        raise InputError(f"{user} needs feedback in every slot, also if empty. Simulate instead.")
    return checked
