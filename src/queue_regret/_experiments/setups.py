"""Validation of a user's arguments, and their conversion to a `Setup` for the engine."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .._engine.block import Setup
from .._engine.policy import Policy
from .._errors import AssumptionWarning, InputError, warn
from .._model.built_in import check_any_edits
from .._model.contention import contention_warning
from .._model.queues import AnyProblem, Queues, all_sources_of
from .._model.validation import checked_problem
from .._settings import parsing
from .._system.pythons import warn_once_if_untested
from ..policies._assumptions import broken_assumptions, uses_single_precision
from ..policies._registry import PolicyLike, label_of, make

_EXACT_SLOTS = 10**7  # near 2²⁴, above which single precision cannot represent every count
NAMING_HINT = "Remove one, or name them with a dict (on the command line, with LABEL=POLICY)."


class Given(NamedTuple):
    """A policy as the user gave it (`source`), and the `Policy` object made from it (`made`)."""

    source: PolicyLike
    made: Policy


def horizon_for(problem: AnyProblem, horizon: object) -> int:
    """Return the given horizon, else the length of the problem's table or log, else 10,000."""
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


def checked_for_simulation(problem: object) -> AnyProblem:
    """Return a `Problem` or `Queues` after checking its type and any edits to its sources."""
    warn_once_if_untested()
    checked = problem if isinstance(problem, Queues) else checked_problem(problem)
    for source in all_sources_of(checked).values():
        check_any_edits(source)
    return checked


def checked_setup(
    problem: AnyProblem, policy: PolicyLike, horizon: int | None, seed: int, warmup: int
) -> Setup:
    """Validate the arguments and return their `Setup`, without checking the paper's assumptions."""
    return Setup(
        checked_for_simulation(problem),
        make(policy),
        horizon_for(problem, horizon),
        parsing.seed(seed),
        parsing.warmup(warmup),
    )


def _warn_of_single_precision(setups: Sequence[Setup]) -> None:
    if max(setup.horizon for setup in setups) > _EXACT_SLOTS and uses_single_precision(
        setups[0].policy
    ):
        warn(
            f"{label_of(setups[0].policy)} computes its indexes in single precision, which can "
            "bias the regret beyond 10⁷ slots. On one problem, the increase in UCB1's regret from "
            "T = 10⁷ to 10⁸ was 12% too small. Do not rely on the results beyond T = 10⁷."
        )


def warn_of_broken_assumptions(setups: Sequence[Setup]) -> None:
    """Warn if the problems break an assumption of the one policy that all the setups share.

    Only the first such problem is described. Also warn of a horizon too long for single precision.
    """
    _warn_of_single_precision(setups)
    found = [broken_assumptions(setup.policy, setup.problem) for setup in setups]
    broken = [each for each in found if each]
    where = f", on {len(broken)} of {len(setups)} problems" if len(setups) > 1 else ""
    for breach in broken[0] if broken else ():
        message = f"{label_of(setups[0].policy)}{where}: {breach}. Its regret need not be bounded."
        warn(message, AssumptionWarning)


def warn_of_contested_servers(problems: Sequence[AnyProblem]) -> None:
    """Warn if queues compete for a best server, so that no policy can match the genie.

    Each distinct reason gets one warning, with the number of problems that it applies to.
    """
    reasons = Counter(filter(None, map(contention_warning, problems)))
    advice = "Use the differences between policies, not the regret itself."
    for reason, count in reasons.items():
        where = f" That holds for {count} of {len(problems)} problems." if len(problems) > 1 else ""
        warn(f"{reason}.{where} {advice}", AssumptionWarning)


def prepare(
    problem: AnyProblem, policy: PolicyLike, horizon: int | None, seed: int, warmup: int
) -> Setup:
    """Validate the arguments, warn of any broken assumption, and return the `Setup`."""
    setup = checked_setup(problem, policy, horizon, seed, warmup)
    warn_of_broken_assumptions([setup])
    return setup


def named_policies(policies: object) -> dict[str, Given]:
    """Return the policies by name: their labels for a list, or their keys for a mapping."""
    pairs: list[tuple[str, Given]] = []
    if isinstance(policies, Mapping):
        pairs = [(str(name), Given(policy, make(policy))) for name, policy in policies.items()]
    elif isinstance(policies, Iterable) and not isinstance(policies, str):
        made = [Given(policy, make(policy)) for policy in policies]
        pairs = [(label_of(policy.made), policy) for policy in made]
    if not pairs:
        raise parsing.refuse("policies", policies, "Give a list, such as ['ucb1', 'ucb-le'].")
    require_distinct([name for name, _ in pairs], NAMING_HINT)
    return dict(pairs)


def require_distinct(labels: list[str], hint: str) -> None:
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"Two policies are named {label!r}. {hint}")
