"""From a user's arguments to a checked setup."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .._engine.block import Setup
from .._engine.policy import Policy
from .._errors import AssumptionWarning, InputError, warn
from .._model.built_in import check_any_edits
from .._model.contention import why_the_genie_is_out_of_reach
from .._model.queues import AnyProblem, Queues, all_sources_of
from .._model.validation import checked_problem
from .._settings import parsing
from .._system.pythons import warn_once_if_untested
from ..policies._assumptions import breaches, has_indexes
from ..policies._registry import PolicyLike, label_of, make

_EXACT_SLOTS = 10**7  # near 2²⁴, where single precision no longer holds every count
NAME_THEM = "Give it once, or name them: in a dict, or for the command as LABEL=POLICY."


class Given(NamedTuple):
    source: PolicyLike
    made: Policy


def horizon_for(problem: AnyProblem, horizon: object) -> int:
    """The one that is given, or else the length of a table or of a log, or else 10,000."""
    if horizon is not None:
        return parsing.horizon(horizon)
    sources = all_sources_of(problem).items()
    roles = {parsing.horizon(each.length): role for role, each in sources if each.length}
    if len(roles) > 1:
        one, other, *_ = roles
        raise InputError(
            f"The {roles[one]} last {one:,} slots, and the {roles[other]} {other:,}. "
            "Give a horizon."
        )
    return next(iter(roles), 10_000)


def fit_to_simulate(problem: object) -> AnyProblem:
    warn_once_if_untested()
    checked = problem if isinstance(problem, Queues) else checked_problem(problem)
    for source in all_sources_of(checked).values():
        check_any_edits(source)
    return checked


def checked_setup(
    problem: AnyProblem, policy: PolicyLike, horizon: int | None, seed: int, warmup: int
) -> Setup:
    return Setup(
        fit_to_simulate(problem),
        make(policy),
        horizon_for(problem, horizon),
        parsing.seed(seed),
        parsing.warmup(warmup),
    )


def _warn_of_single_precision(setups: Sequence[Setup]) -> None:
    if max(setup.horizon for setup in setups) > _EXACT_SLOTS and has_indexes(setups[0].policy):
        warn(
            f"{label_of(setups[0].policy)} computes its indexes in single precision, which can "
            "bias the regret beyond 10⁷ slots. On one problem, UCB1 lost 12% of what the decade "
            "up to 10⁸ adds. Do not rely on the later slots."
        )


def warn_of_broken_assumptions(setups: Sequence[Setup]) -> None:
    """Of one policy, on the first problem that breaks any."""
    _warn_of_single_precision(setups)
    found = [breaches(setup.policy, setup.problem) for setup in setups]
    broken = [each for each in found if each]
    where = f", on {len(broken)} of {len(setups)} problems" if len(setups) > 1 else ""
    for breach in broken[0] if broken else ():
        message = f"{label_of(setups[0].policy)}{where}: {breach}. Its regret need not be bounded."
        warn(message, AssumptionWarning)


def warn_of_contested_servers(problems: Sequence[AnyProblem]) -> None:
    """Once for each reason, with the number of problems that have it."""
    reasons = Counter(filter(None, map(why_the_genie_is_out_of_reach, problems)))
    advice = "Read the differences between policies, and not the regret itself."
    for reason, count in reasons.items():
        where = f" That holds for {count} of {len(problems)} problems." if len(problems) > 1 else ""
        warn(f"{reason}.{where} {advice}", AssumptionWarning)


def prepare(
    problem: AnyProblem, policy: PolicyLike, horizon: int | None, seed: int, warmup: int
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


def require_distinct(labels: list[str], hint: str) -> None:
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"Two policies are named {label!r}. {hint}")
