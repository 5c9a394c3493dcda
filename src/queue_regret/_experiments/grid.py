"""Expansion of a sweep's `vary` into the problem and the policy parameters at each point."""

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
from .variations import OF_ANY_PROBLEM, OF_CONSTANT_RATES, rate_settings_of, varied_problem

MAX_POINTS = 10_000
OF_THE_PROBLEM = (*OF_ANY_PROBLEM, *OF_CONSTANT_RATES, "to_bad", "to_good", "slots_per_row")
_ARRIVAL_RATE_SETTINGS = ("arrival_rate", "load", "arrivals")
_OWNERS = ("problem", "arrivals", "channels", "policy")  # the objects that a setting can belong to


@dataclass(frozen=True)
class GridPoint:
    """One point of a sweep: a combination of values, and the problem and parameters it gives."""

    values: dict[str, Any]
    """The label of each varied setting's value, by its key in `vary`."""
    problem: AnyProblem
    """The problem at this point. Points that differ only in policy parameters share the object."""
    parameters: list[dict[str, Any]]
    """For each policy, the values of the varied parameters that it accepts."""


@dataclass(frozen=True)
class _Axis:
    """One varied setting: its key in `vary`, its owner, its name in that owner, and its values."""

    key: str
    owner: str
    name: str
    levels: list[Level]
    policy: str | None = None
    """The name of the only policy to vary, if the key has the form NAME.PARAMETER."""


def _arrival_settings_of(problem: Problem) -> list[str]:
    """Return the constructor arguments of the problem's arrivals, or none for Bernoulli ones."""
    return [] if problem.arrivals is None else argument_names(problem.arrivals)


def _owners_of(name: str, bases: Sequence[Problem], policies: Sequence[Policy]) -> list[str]:
    """Return the members of `_OWNERS` that have a setting of this name."""
    owners = []
    is_rate_setting = any(name in rate_settings_of(base) for base in bases)
    if name in OF_ANY_PROBLEM or is_rate_setting:
        owners.append("problem")
    if name in OF_ANY_PROBLEM and is_rate_setting:
        owners.append("channels")
    if any(name in _arrival_settings_of(base) for base in bases):
        owners.append("arrivals")
    if any(name in argument_names(policy) for policy in policies):
        owners.append("policy")
    return owners


def _owner_and_name(
    key: str, bases: Sequence[Problem], policies: Sequence[Policy]
) -> tuple[str, str]:
    """Return the owner of a key of `vary`, and the setting's name without the owner's prefix.

    An unknown or ambiguous key raises `InputError`.
    """
    owner, _, name = key.rpartition(".")
    if owner in _OWNERS:
        return owner, name
    owners = _owners_of(key, bases, policies)
    if key in ("arrivals", "feedback") and len(owners) == 2:  # compatible with release 1.1
        message = (
            f"{key} is taken to be an argument of the {owners[1]}. "
            f"To vary the problem's {key} instead, write problem.{key}."
        )
        warn(message)
        owners.remove("problem")
    if len(owners) > 1:
        ways = " or ".join(f"{owner}.{key}" for owner in owners)
        raise InputError(f"The setting {key} is ambiguous in this sweep. Vary {ways}.")
    if key in CURVE_COLUMNS and owners:
        raise InputError(f"{key} is also a column of the results table. Vary {owners[0]}.{key}.")
    if owners or key in OF_THE_PROBLEM:
        return (owners or ["problem"])[0], key
    if key == "slot_seconds":
        raise InputError(
            "slot_seconds cannot be varied, because it applies only when the log is read. "
            'Vary arrivals instead, as in "log.csv(0.1),log.csv(0.05)".'
        )
    known = [*OF_THE_PROBLEM, *rate_settings_of(bases[0]), *_arrival_settings_of(bases[0])]
    for policy in policies:
        known += argument_names(policy)
    hint = parsing.suggestion(key, dict.fromkeys(known))
    if any(takes_any_keyword(type(policy)) for policy in policies):
        hint += f" To pass it to **keywords, vary policy.{key}."
    raise parsing.refuse("A setting to vary", key, hint)


def _accepts(policy: Policy, source: PolicyLike, axis: _Axis) -> bool:
    """Return whether the policy accepts the axis's parameter, by name or through ``**kwargs``."""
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
    """Return the policy's name in a key such as "TS.discount", or None if the key has none."""
    prefix = key.rpartition(".")[0]
    if not prefix or prefix in _OWNERS:
        return None
    name = prefix if prefix in policies else parsing.spelt_as(prefix, policies)
    if name is None:
        raise parsing.refuse("The policy to vary", prefix, parsing.suggestion(prefix, policies))
    return name


def _axes(problem: Problem, policies: Mapping[str, Policy], vary: Mapping[Any, Any]) -> list[_Axis]:
    """Return an axis for each key of `vary`, and refuse keys that conflict with each other."""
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
            owner, name = _owner_and_name(key, bases, list(policies.values()))
        levels = problems.get(key) or levels_of(name, values, of_the_problem=owner == "problem")
        axes.append(_Axis(key, owner, name, levels, policy))
    meanings = {(axis.owner, axis.name, axis.policy) for axis in axes}
    if len(meanings) < len(vary):
        raise InputError("A setting is varied twice, under two spellings. Give it once.")
    rate_axes = [
        axis for axis in axes if axis.owner == "problem" and axis.name in _ARRIVAL_RATE_SETTINGS
    ]
    arrival_axes = [axis for axis in axes if axis.owner == "arrivals"]
    if len(rate_axes) > 1 or (rate_axes and arrival_axes):
        one, other, *_ = (axis.key for axis in rate_axes + arrival_axes)
        raise InputError(f"{one} and {other} both set the arrival rate. Vary one of them.")
    return axes


def _axes_by_policy(
    axes: Sequence[_Axis], made: Mapping[str, Policy], sources: Mapping[str, PolicyLike]
) -> list[list[_Axis]]:
    """Return, for each policy, the axes that vary one of its parameters."""
    taken: dict[str, list[_Axis]] = {name: [] for name in made}
    for axis in (axis for axis in axes if axis.owner == "policy"):
        names = list(made) if axis.policy is None else [axis.policy]
        accepting = [name for name in names if _accepts(made[name], sources[name], axis)]
        if not accepting:
            hint = f"{axis.policy} has no such" if axis.policy else "No policy has that"
            raise parsing.refuse("A setting to vary", axis.key, f"{hint} parameter.")
        for name in accepting:
            if any(other.name == axis.name for other in taken[name]):
                raise InputError(f"{axis.name} is varied twice in {name}. Give it once.")
            taken[name].append(axis)
    return list(taken.values())


def grid(problem: AnyProblem, policies: Mapping[str, PolicyLike], vary: object) -> list[GridPoint]:
    """Return a point for each combination of values in `vary`. The first key changes fastest."""
    if not isinstance(vary, Mapping) or not vary:
        hint = "Give settings with values, such as {'load': [0.3, 0.5]}."
        raise parsing.refuse("vary", vary, hint)
    made = {name: make(policy) for name, policy in policies.items()}
    problem = checked_problem(problem)
    axes = _axes(problem, made, vary)
    axes_by_policy = _axes_by_policy(axes, made, policies)
    count = prod(len(axis.levels) for axis in axes)
    if count > MAX_POINTS:
        raise InputError(f"The sweep has {count:,} points. Use at most {MAX_POINTS:,}.")
    points = []
    problems: dict[tuple[int, ...], Problem] = {}
    for backwards in product(*(axis.levels for axis in reversed(axes))):
        labels, level_ids, by_key = {}, [], {}
        values: dict[str, dict[str, Any]] = {owner: {} for owner in _OWNERS}
        for axis, level in zip(axes, reversed(backwards), strict=True):
            labels[axis.key] = level.label
            if axis.owner == "policy":
                by_key[axis.key] = level.value
            else:
                values[axis.owner][axis.name] = level.value
                level_ids.append(id(level))
        if tuple(level_ids) not in problems:
            base = values["problem"].pop("problem", problem)
            problems[tuple(level_ids)] = varied_problem(base, values)
        parameters = [{axis.name: by_key[axis.key] for axis in own} for own in axes_by_policy]
        points.append(GridPoint(labels, problems[tuple(level_ids)], parameters))
    return points
