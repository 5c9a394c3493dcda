"""From a user's arguments to a checked setup."""

import warnings

from .._base import parsing
from .._base.errors import AssumptionWarning
from .._base.problem import Problem, checked_problem
from .._engine.block import Setup
from ..policies._assumptions import breaches
from ..policies._registry import PolicyLike, label_of, make


def prepare(problem: Problem, policy: PolicyLike, horizon: int, seed: int, warmup: int) -> Setup:
    """Check everything, and warn the public function's caller of a broken assumption."""
    setup = Setup(
        checked_problem(problem),
        make(policy),
        parsing.horizon(horizon),
        parsing.seed(seed),
        parsing.warmup(warmup),
    )
    for breach in breaches(setup.policy, problem):
        message = f"{label_of(setup.policy)}: {breach}. Its regret need not be bounded."
        warnings.warn(message, AssumptionWarning, stacklevel=3)
    return setup
