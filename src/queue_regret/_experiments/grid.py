"""From what a sweep varies, to the problem and the policies at each of its points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from .._engine.policy import Policy
from .._errors import InputError, warn
from .._model.problem import Problem
from .._model.queues import AnyProblem
from .._model.validation import checked_problem
from .._results.tables import CURVE_COLUMNS
from .._settings import parsing
from .._user_code.arguments import argument_names, takes_any_keyword
from ..policies._registry import PolicyLike, make
from .levels import Level, levels_of
from .variations import OF_ANY_PROBLEM, OF_CONSTANT_RATES, names_of, varied_problem

MAX_POINTS = 10_000
OF_THE_PROBLEM = (*OF_ANY_PROBLEM, *OF_CONSTANT_RATES, "to_bad", "to_good", "slots_per_row")
_SET_THE_MEAN = ("arrival_rate", "load", "arrivals")
_OWNERS = ("problem", "arrivals", "channels", "policy")


@dataclass(frozen=True)
class GridPoint:
    values: dict[str, Any]
    problem: AnyProblem
    """Points that differ only in the policies share one object."""
    parameters: list[dict[str, Any]]
    """For each policy, the varied parameters that it takes."""


@dataclass(frozen=True)
class _Axis:
    key: str
    owner: str
    name: str
    levels: list[Level]
    policy: str | None = None
    """The one policy that it is for, if its key names one."""


def _of_the_arrivals(problem: Problem) -> list[str]:
    return [] if problem.arrivals is None else argument_names(problem.arrivals)


def _owners_of(name: str, bases: Sequence[Problem], policies: Sequence[Policy]) -> list[str]:
    owners = []
    of_the_rates = any(name in names_of(base) for base in bases)
    if name in OF_ANY_PROBLEM or of_the_rates:
        owners.append("problem")
    if name in OF_ANY_PROBLEM and of_the_rates:
        owners.append("channels")
    if any(name in _of_the_arrivals(base) for base in bases):
        owners.append("arrivals")
    if any(name in argument_names(policy) for policy in policies):
        owners.append("policy")
    return owners


def _meaning(key: str, bases: Sequence[Problem], policies: Sequence[Policy]) -> tuple[str, str]:
    """Whose setting a key is, and its name there."""
    owner, _, name = key.rpartition(".")
    if owner in _OWNERS:
        return owner, name
    owners = _owners_of(key, bases, policies)
    if key in ("arrivals", "feedback") and len(owners) == 2:  # as release 1.1 took it
        message = f"{key} is varied in the {owners[1]}. To vary the problem's, write problem.{key}."
        warn(message)
        owners.remove("problem")
    if len(owners) > 1:
        ways = " or ".join(f"{owner}.{key}" for owner in owners)
        raise InputError(f"{key} could mean more than one thing here. Vary {ways}.")
    if key in CURVE_COLUMNS and owners:
        raise InputError(f"{key} is also a column of the table. Vary {owners[0]}.{key}.")
    if owners or key in OF_THE_PROBLEM:
        return (owners or ["problem"])[0], key
    if key == "slot_seconds":
        raise InputError(
            "slot_seconds is used up in reading the log. Vary arrivals instead, as in "
            '"log.csv(0.1),log.csv(0.05)".'
        )
    known = [*OF_THE_PROBLEM, *names_of(bases[0]), *_of_the_arrivals(bases[0])]
    for policy in policies:
        known += argument_names(policy)
    hint = parsing.suggestion(key, dict.fromkeys(known))
    if any(takes_any_keyword(type(policy)) for policy in policies):
        hint += f" To pass it to **keywords, vary policy.{key}."
    raise parsing.refuse("A setting to vary", key, hint)


def _takes(policy: Policy, source: PolicyLike, axis: _Axis) -> bool:
    if axis.name in argument_names(policy):
        return True
    if not takes_any_keyword(type(policy)):
        return False
    try:
        make(source, **{axis.name: axis.levels[0].value})
    except InputError as error:
        return not isinstance(error.__cause__, TypeError)
    return True


def _policy_named_in(key: str, policies: Mapping[str, Policy]) -> str | None:
    """As in "TS.discount"."""
    prefix = key.rpartition(".")[0]
    if not prefix or prefix in _OWNERS:
        return None
    name = prefix if prefix in policies else parsing.spelt_as(prefix, policies)
    if name is None:
        raise parsing.refuse("The policy to vary", prefix, parsing.suggestion(prefix, policies))
    return name


def _axes(problem: Problem, policies: Mapping[str, Policy], vary: Mapping[Any, Any]) -> list[_Axis]:
    given = {parsing.spelt_as(str(key), OF_THE_PROBLEM) or str(key): vary[key] for key in vary}
    bases, problems = [problem], {}
    for key in given.keys() & {"problem", "problem.problem"}:
        problems[key] = levels_of("problem", given[key], of_the_problem=True)
        bases = [checked_problem(level.value) for level in problems[key]]
    axes = []
    for key, values in given.items():
        policy = _policy_named_in(key, policies)
        owner, name = "policy", key.rpartition(".")[2]
        if policy is None:
            owner, name = _meaning(key, bases, list(policies.values()))
        levels = problems.get(key) or levels_of(name, values, of_the_problem=owner == "problem")
        axes.append(_Axis(key, owner, name, levels, policy))
    meanings = {(axis.owner, axis.name, axis.policy) for axis in axes}
    if len(meanings) < len(vary):
        raise InputError("A setting is varied twice, under two spellings. Give it once.")
    whole = [axis for axis in axes if axis.owner == "problem" and axis.name in _SET_THE_MEAN]
    own = [axis for axis in axes if axis.owner == "arrivals"]
    if len(whole) > 1 or (whole and own):
        one, other, *_ = (axis.key for axis in whole + own)
        raise InputError(f"{one} and {other} both set the arrival rate. Vary one of them.")
    return axes


def _axes_of_each(
    axes: Sequence[_Axis], made: Mapping[str, Policy], sources: Mapping[str, PolicyLike]
) -> list[list[_Axis]]:
    """For each policy, the axes whose parameter it takes."""
    taken: dict[str, list[_Axis]] = {name: [] for name in made}
    for axis in (axis for axis in axes if axis.owner == "policy"):
        names = list(made) if axis.policy is None else [axis.policy]
        takers = [name for name in names if _takes(made[name], sources[name], axis)]
        if not takers:
            hint = f"{axis.policy} has no such" if axis.policy else "No policy has that"
            raise parsing.refuse("A setting to vary", axis.key, f"{hint} parameter.")
        for name in takers:
            if any(other.name == axis.name for other in taken[name]):
                raise InputError(f"{axis.name} is varied twice in {name}. Give it once.")
            taken[name].append(axis)
    return list(taken.values())


def grid(problem: AnyProblem, policies: Mapping[str, PolicyLike], vary: object) -> list[GridPoint]:
    """Every combination of the values. The first setting changes fastest."""
    if not isinstance(vary, Mapping) or not vary:
        hint = "Give settings with values, such as {'load': [0.3, 0.5]}."
        raise parsing.refuse("vary", vary, hint)
    made = {name: make(policy) for name, policy in policies.items()}
    problem = checked_problem(problem)
    axes = _axes(problem, made, vary)
    axes_of_each = _axes_of_each(axes, made, policies)
    count = prod(len(axis.levels) for axis in axes)
    if count > MAX_POINTS:
        raise InputError(f"The sweep has {count:,} points. Keep it to {MAX_POINTS:,}.")
    points = []
    problems: dict[tuple[int, ...], Problem] = {}
    for backwards in product(*(axis.levels for axis in reversed(axes))):
        labels, places, by_key = {}, [], {}
        values: dict[str, dict[str, Any]] = {owner: {} for owner in _OWNERS}
        for axis, level in zip(axes, reversed(backwards), strict=True):
            labels[axis.key] = level.label
            if axis.owner == "policy":
                by_key[axis.key] = level.value
            else:
                values[axis.owner][axis.name] = level.value
                places.append(id(level))
        if tuple(places) not in problems:
            base = values["problem"].pop("problem", problem)
            problems[tuple(places)] = varied_problem(base, values)
        parameters = [{axis.name: by_key[axis.key] for axis in own} for own in axes_of_each]
        points.append(GridPoint(labels, problems[tuple(places)], parameters))
    return points
