"""Checks of whether a problem meets the assumptions that π1, π2 and π3 need.

The checks are not methods of the policies, because a policy must not see the true rates.
"""

from .._engine.policy import Policy, held_by
from .._model import assumptions
from .._model.problem import Problem
from .._model.queues import AnyProblem, queues_of
from ._changing import Fixed
from ._registry import BUILT_IN
from ._theorems import Pi1, Pi2, Pi3


def _breach(policy: object, problem: Problem) -> str | None:
    """Describe how the problem breaks the assumption of π1, π2 or π3, or else return None."""
    if isinstance(policy, Pi1):
        return assumptions.breach_of_assumption_1(problem)
    if isinstance(policy, Pi2):
        alpha = assumptions.mixture_for(problem, getattr(policy, "alpha", None))
        return assumptions.breach_of_assumption_2(problem, alpha)
    return assumptions.breach_of_assumption_3(problem) if isinstance(policy, Pi3) else None


def uses_single_precision(policy: Policy) -> bool:
    """Return whether a policy is, or holds, a built-in one with single-precision indexes."""
    kinds = tuple(set(BUILT_IN.values()) - {Fixed, Pi1, Pi2, Pi3})
    return any(isinstance(item, kinds) for item in held_by(policy))


def broken_assumptions(policy: Policy, problem: AnyProblem) -> list[str]:
    """Return a message for each assumption that the policy needs and the problem breaks.

    The policies that `policy` holds are checked too. With several queues, the messages are about
    the first queue that breaks an assumption.
    """
    for number, queue in enumerate(queues_of(problem)):
        # The assumptions are defined only for constant rates.
        held = held_by(policy) if queue.channels is None else ()
        where = f" of queue {number}" if queue is not problem else ""
        if found := [breach + where for item in held if (breach := _breach(item, queue))]:
            return found
    return []
