"""A problem with some of its settings changed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base import parsing
from .._base.arguments import argument_names
from .._base.errors import InputError
from .._base.problem import Problem
from .._base.rebuilding import rebuilt
from ..channels import Shuffled

OF_ANY_PROBLEM = ("problem", "arrival_rate")
OF_CONSTANT_RATES = ("load", "service_rates", "gap")


def names_of(problem: Problem) -> list[str]:
    """Besides those of any problem."""
    if problem.channels is None or type(problem.channels) is Shuffled:
        return list(OF_CONSTANT_RATES)
    return argument_names(problem.channels)


def _spaced(rates: Sequence[float], gap: float) -> list[float]:
    """The servers keep their order, and the best one its rate."""
    places_below = np.argsort(np.argsort(np.negative(rates), kind="stable"))
    spaced = [round(max(rates) - gap * below, 12) for below in places_below.tolist()]
    if gap < 0 or min(spaced) < 0:
        raise parsing.refuse("gap", gap, f"Give from 0 to {max(rates) / (len(rates) - 1):.3g}.")
    return spaced


def _arrival_rate_at(load: float, rates: Sequence[float]) -> float:
    rate = round(load * max(rates), 12)
    if not 0 < rate <= 1:
        mend = "It is the arrival rate over the best rate; keep the arrival rate in (0, 1]."
        raise parsing.refuse("load", load, mend)
    return rate


def varied_problem(
    base: Problem, settings: Mapping[str, Any], arguments: Mapping[str, Any]
) -> Problem:
    """`arguments` go to the channels, and so do `settings` other than the arrival rate."""
    changes = dict(settings)
    arrival_rate = changes.pop("arrival_rate", base.arrival_rate)
    unknown = changes.keys() - set(names_of(base))
    if base.channels is None:
        unknown |= arguments.keys()
    if unknown:
        mend = "Vary arrival_rate, or another setting."
        raise InputError(f"{min(unknown)} cannot be varied on {base}. {mend}")
    if type(base.channels) is Shuffled and not arguments:
        in_order = Problem(base.arrival_rate, base.channels.service_rates)
        varied = varied_problem(in_order, settings, {})
        return Problem(varied.arrival_rate, Shuffled(varied.service_rates))
    if base.channels is not None:
        changes |= arguments
        return Problem(arrival_rate, rebuilt(base.channels, changes) if changes else base.channels)
    rates = changes.get("service_rates", base.service_rates)
    if "gap" in changes:
        rates = _spaced(rates, changes["gap"])
    if "load" in changes:
        arrival_rate = _arrival_rate_at(changes["load"], rates)
    return Problem(arrival_rate, rates)
