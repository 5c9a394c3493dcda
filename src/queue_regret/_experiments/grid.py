"""From what a sweep varies, to the problem and the policies at each of its points."""

import inspect
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import numpy as np

from .._base import parsing
from .._base.calls import parse_value
from .._base.channels import Channels
from .._base.errors import InputError
from .._base.problem import Problem, checked_problem
from .._engine.policy import Policy
from .._results.tables import CURVE_COLUMNS, shown
from ..policies._registry import PolicyLike, make

_SEPARATOR = re.compile(r"(?<=[^,;=(\[ ]) +(?=[^,;=)\] ])|;")  # besides the comma
MAX_POINTS = 10_000
OF_THE_PROBLEM: tuple[str, ...] = ("problem", "arrival_rate", "load", "service_rates", "gap")
OF_THE_CHANNELS = ("to_bad", "to_good", "slots_per_row")
OF_THE_PROBLEM += OF_THE_CHANNELS


@dataclass(frozen=True)
class GridPoint:
    values: dict[str, Any]
    problem: Problem
    parameters: list[dict[str, Any]]
    """For each policy, the varied parameters that it takes."""


def _levels(key: str, given: object) -> list[tuple[Any, Any]]:
    """Each value of one setting: as its column shows it, and as it is used."""
    if isinstance(given, str):
        parsing.refuse_decimal_commas(key, given)
        given = parse_value(f"[{_SEPARATOR.sub(',', given.strip())}]")
        given = (
            given[0]
            if len(given) == 1 and key != "service_rates" and isinstance(given[0], list)
            else given
        )
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    if not (values := list(given) if isinstance(given, Iterable) else [given]):
        raise parsing.refuse(f"The values of {key}", given, "Give a list, such as [0.3, 0.5].")
    if key == "service_rates":
        values = [parsing.rates(key, value) for value in values]
    elif key in ("arrival_rate", "load", "gap"):
        values = [parsing.number(key, value) for value in values]
    # Twelve digits turn the 0.30000000000000004 of np.arange into what was meant.
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    plain = [float(f"{value:.12g}") if isinstance(value, float) else value for value in plain]
    if len(set(map(shown, plain))) < len(plain):
        raise parsing.refuse(
            f"The values of {key}", plain, "Give each once. Decimals take a point."
        )
    return list(zip(plain, plain, strict=True))


def _channels_at(base: Problem, values: Mapping[str, Any]) -> Channels:
    """The channels made again, with the values that their constructor takes."""
    channels = base.channels
    accepted = inspect.signature(type(channels)).parameters if channels else {}
    changed = {
        k: v
        for k, v in values.items()
        if k in OF_THE_PROBLEM and k not in ("problem", "arrival_rate")
    }
    if channels is None or changed.keys() - accepted.keys():
        wrong = min(
            (changed.keys() - accepted.keys())
            & set(OF_THE_CHANNELS if channels is None else changed)
        )
        raise InputError(
            f"{wrong} cannot be varied on {base}. Vary arrival_rate, or another setting."
        )
    kept = {name: getattr(channels, name) for name in accepted if hasattr(channels, name)}
    if not changed:
        return channels
    made = type(channels)(**kept | changed)
    vars(made).update({key: vars(channels)[key] for key in vars(channels).keys() & {"_file"}})
    return made


def _problem_at(base: Problem, values: Mapping[str, Any]) -> Problem:
    base = checked_problem(values.get("problem", base))
    if base.channels is not None or values.keys() & set(OF_THE_CHANNELS):
        return Problem(values.get("arrival_rate", base.arrival_rate), _channels_at(base, values))
    rates = values.get("service_rates", base.service_rates)
    if "gap" in values:  # the servers keep their order, and the best one its rate
        places_below = np.argsort(np.argsort(np.negative(rates), kind="stable"))
        rates = [round(max(rates) - values["gap"] * below, 12) for below in places_below.tolist()]
        if values["gap"] < 0 or min(rates) < 0:
            widest = rates[places_below.argmin()] / (len(rates) - 1)
            raise parsing.refuse("gap", values["gap"], f"Give from 0 to {widest:.3g}.")
    if "load" not in values:
        return Problem(values.get("arrival_rate", base.arrival_rate), rates)
    if not 0 < (rate := round(values["load"] * max(rates), 12)) <= 1:
        mend = "It is the arrival rate over the best rate; keep the arrival rate in (0, 1]."
        raise parsing.refuse("load", values["load"], mend)
    return Problem(rate, rates)


def _takers(policies: Sequence[PolicyLike], keys: Iterable[str]) -> list[list[str]]:
    accepted = [inspect.signature(type(make(policy))).parameters for policy in policies]
    known = [*OF_THE_PROBLEM, *(name for names in accepted for name in names)]
    for key in keys:
        if key not in known or key in CURVE_COLUMNS:
            mend = parsing.suggestion(key, [name for name in known if name not in CURVE_COLUMNS])
            raise parsing.refuse("A setting to vary", key, mend)
    takers = [[k for k in keys if k in names and k not in OF_THE_PROBLEM] for names in accepted]
    for policy, taken in zip(policies, takers, strict=True):
        if taken and isinstance(policy, Policy):
            name = type(policy).__name__
            raise InputError(
                f"To vary {taken[0]}, give the class {name} or its name, not an object."
            )
    return takers


def grid(problem: Problem, policies: Sequence[PolicyLike], vary: object) -> list[GridPoint]:
    """Every combination of the values. The first setting changes fastest."""
    if not isinstance(vary, Mapping) or not vary:
        raise parsing.refuse(
            "vary", vary, "Give settings with values, such as {'load': [0.3, 0.5]}."
        )
    given = {parsing.spelt_as(str(key), OF_THE_PROBLEM) or str(key): v for key, v in vary.items()}
    if {"arrival_rate", "load"} <= given.keys():
        raise InputError("arrival_rate and load both set the arrival rate. Vary one of them.")
    takers = _takers(policies, given)
    levels = [_levels(key, values) for key, values in given.items()]
    if (count := prod(map(len, levels))) > MAX_POINTS:
        raise InputError(f"The sweep has {count:,} points. Keep it to {MAX_POINTS:,}.")
    points = []
    for combination in product(*levels[::-1]):
        labels, used = (
            dict(zip(given, part, strict=True)) for part in zip(*combination[::-1], strict=True)
        )
        parameters = [{key: used[key] for key in taken} for taken in takers]
        points.append(GridPoint(labels, _problem_at(problem, used), parameters))
    return points
