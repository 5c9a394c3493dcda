"""One policy on one problem, as the workflow names it and hands it to a job."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from .._base import parsing
from .._base.calls import parse_call
from .._base.errors import InputError
from .._base.files import digest, sources
from .._base.problem import Problem
from .._experiments.setups import prepare
from .._experiments.simulation import VERSIONS
from ..policies._files import files_behind
from ..policies._registry import (
    built_in_name,
    label_of,
    make,
    parameters_of,
    policy_file,
    policy_list,
)

_SIMULATION_CODE = (
    "_base",
    "_engine",
    "rules",
    "policies",
    "_experiments",
    "_results/result.py",
    "_results/storage.py",
    "_results/totals.py",
    "_workflow/simulating.py",
)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where in the config an error lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"in {place}: {error}") from None


def safe_name(setting: str, name: object) -> str:
    """A name that is harmless in a path, a shell, a label and a spreadsheet."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", str(name)):
        mend = "Use up to 60 letters, digits, - and _, and start with a letter or a digit."
        raise parsing.refuse(setting, name, mend)
    return str(name)


def _typed(value: Any) -> Any:
    """A parameter as a user's policy expects it, since the config keeps scalars as text."""
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _typed(item) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    for convert in (int, float):
        with suppress(ValueError):
            return convert(value)
    return {"true": True, "false": False}.get(value.lower(), value)


@cache
def _code_behind(policy: str) -> str:
    own = files_behind(found[0]) if (found := policy_file(policy)) else []
    return digest([*sources(*_SIMULATION_CODE), *own, json.dumps(VERSIONS)])


@dataclass(frozen=True)
class CurvePlan:
    label: str
    key: str
    """The policy, and a digest of every setting and line of code that the numbers depend on."""
    settings: dict[str, Any]


def plan_curve(
    entry: str | Mapping[str, Any], problem: Problem, horizon: int, seed: int, warmup: int
) -> CurvePlan:
    """Check an entry of a list of policies: a name, or {policy, name, parameters...}."""
    given = {"policy": entry} if isinstance(entry, str) else dict(entry)
    text, name = str(given.pop("policy")), given.pop("name", None)
    parameters = _typed(given)
    policy = prepare(problem, make(text, **parameters), horizon, seed, warmup).policy
    built_in = built_in_name(parse_call(text).name)
    settings = {
        "arrival_rate": problem.arrival_rate,
        "service_rates": problem.service_rates,
        "policy": built_in or text,
        "parameters": parameters_of(policy) if built_in else parameters,
        "label": label_of(policy),
        "horizon": horizon,
        "seed": seed,
        "warmup": warmup,
    }
    fingerprint = digest([json.dumps(settings, sort_keys=True), _code_behind(text)])
    key = re.sub(r"[^a-z0-9]+", "-", f"{label_of(policy).lower():.30}-{fingerprint}").lstrip("-")
    return CurvePlan(label_of(policy) if name is None else safe_name("name", name), key, settings)


def plan_curves(
    entries: list[Any] | str, problem: Problem, horizon: int, seed: int, warmup: int
) -> list[CurvePlan]:
    curves = [plan_curve(entry, problem, horizon, seed, warmup) for entry in policy_list(entries)]
    labels = [curve.label for curve in curves]
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"Two policies are named {label!r}. List it once, or give a name.")
    return curves
