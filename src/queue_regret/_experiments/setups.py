"""From a user's arguments to a checked setup."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .._engine.block import Setup
from .._engine.policy import Policy
from .._errors import AssumptionWarning, InputError, warn
from .._model.built_in import check_any_edits
from .._model.problem import Problem, checked_problem, sources_of
from .._settings import parsing
from .._system.pythons import warn_once_if_untested
from ..policies._assumptions import breaches
from ..policies._registry import PolicyLike, label_of, make

NAME_THEM = "Give it once, or name them: in a dict, or for the command as LABEL=POLICY."


class Given(NamedTuple):
    source: PolicyLike
    made: Policy


def horizon_for(problem: Problem, horizon: object) -> int:
    """The one that is given, or else the length of a table or of a log, or else 10,000."""
    if horizon is not None:
        return parsing.horizon(horizon)
    sources = sources_of(problem).values()
    lengths = [parsing.horizon(source.length) for source in sources if source.length]
    if len(set(lengths)) > 1:
        raise InputError(
            f"The arrivals last {lengths[0]:,} slots, and the channels {lengths[1]:,}. "
            "Give a horizon."
        )
    return lengths[0] if lengths else 10_000


def fit_to_simulate(problem: object) -> Problem:
    warn_once_if_untested()
    checked = checked_problem(problem)
    for source in sources_of(checked).values():
        check_any_edits(source)
    return checked


def checked_setup(
    problem: Problem, policy: PolicyLike, horizon: int | None, seed: int, warmup: int
) -> Setup:
    return Setup(
        fit_to_simulate(problem),
        make(policy),
        horizon_for(problem, horizon),
        parsing.seed(seed),
        parsing.warmup(warmup),
    )


def warn_of_broken_assumptions(setups: Sequence[Setup]) -> None:
    """Of one policy, on the first problem that breaks any."""
    found = [list(breaches(setup.policy, setup.problem)) for setup in setups]
    broken = [each for each in found if each]
    where = f", on {len(broken)} of {len(setups)} problems" if len(setups) > 1 else ""
    for breach in broken[0] if broken else ():
        message = f"{label_of(setups[0].policy)}{where}: {breach}. Its regret need not be bounded."
        warn(message, AssumptionWarning)


def prepare(
    problem: Problem, policy: PolicyLike, horizon: int | None, seed: int, warmup: int
) -> Setup:
    """Check everything, and warn of a broken assumption."""
    setup = checked_setup(problem, policy, horizon, seed, warmup)
    warn_of_broken_assumptions([setup])
    return setup


def named_policies(policies: object) -> dict[str, Given]:
    """Each policy of a list under its label, or of a mapping under its key."""
    pairs: list[tuple[str, Given]] = []
    if isinstance(policies, Mapping):
        pairs = [(str(name), Given(policy, make(policy))) for name, policy in policies.items()]
    elif isinstance(policies, Iterable) and not isinstance(policies, str):
        made = [Given(policy, make(policy)) for policy in policies]
        pairs = [(label_of(policy.made), policy) for policy in made]
    if not pairs:
        raise parsing.refuse("policies", policies, "Give a list, such as ['ucb1', 'ucb-le'].")
    require_distinct([name for name, _ in pairs], NAME_THEM)
    return dict(pairs)


def require_distinct(labels: list[str], mend: str) -> None:
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"Two policies are named {label!r}. {mend}")
