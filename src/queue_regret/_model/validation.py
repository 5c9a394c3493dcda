"""Checks that an argument is the kind of problem that a function supports."""

from .._errors import InputError
from .._settings import parsing
from .problem import Problem, require_constant_rates
from .queues import Queues


def checked_problem(problem: object) -> Problem:
    """Return the argument if it is a single `Problem`, or else raise `InputError`."""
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


def constant_problem(problem: object, needed_by: str) -> Problem:
    """Return the argument if it is a `Problem` with constant rates, or else raise `InputError`.

    `needed_by` names, for the message, the function that needs constant rates.
    """
    checked = checked_problem(problem)
    require_constant_rates(checked, needed_by)
    return checked


def papers_problem(problem: object, needed_by: str = "The exact theory") -> Problem:
    """Return the argument if it is a `Problem` in the paper's model, or else raise `InputError`.

    That model has constant rates, Bernoulli arrivals and feedback in every slot. `needed_by` names,
    for the message, the function that needs it.
    """
    checked = constant_problem(problem, needed_by)
    if checked.arrivals is not None:
        kind = checked.arrivals._description()["kind"]
        raise InputError(
            f"{needed_by} needs Bernoulli arrivals, not {kind} ones. Simulate instead."
        )
    if checked.feedback != "always":
        raise InputError(
            f"{needed_by} needs feedback in every slot, even when the queue is empty. "
            "Simulate instead."
        )
    return checked
