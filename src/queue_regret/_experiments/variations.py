"""The problem at one point of a sweep, made by changing settings of a base problem."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import InputError
from .._model.problem import Problem, traffic_of
from .._settings import parsing
from .._user_code.arguments import argument_names
from .._user_code.rebuilding import rebuilt
from ..arrivals import Arrivals, Poisson
from ..channels import Shuffled

# The settings that a sweep can vary on every problem, and on those with constant service rates.
OF_ANY_PROBLEM = ("problem", "arrival_rate", "arrivals", "feedback")
OF_CONSTANT_RATES = ("load", "service_rates", "gap")


def rate_settings_of(problem: Problem) -> list[str]:
    """Return the settings that a sweep can vary on this problem, beyond `OF_ANY_PROBLEM`.

    They are `OF_CONSTANT_RATES` for constant or shuffled rates, and otherwise the constructor
    arguments of the channels.
    """
    if problem.channels is None or type(problem.channels) is Shuffled:
        return list(OF_CONSTANT_RATES)
    return argument_names(problem.channels)


def _spaced(rates: Sequence[float], gap: float) -> list[float]:
    """Return service rates spaced `gap` apart, with the same ranking and the same best rate."""
    ranks = np.argsort(np.argsort(np.negative(rates), kind="stable"))
    spaced = [round(max(rates) - gap * rank, 12) for rank in ranks.tolist()]
    if gap < 0 or min(spaced) < 0:
        raise parsing.refuse("gap", gap, f"Give from 0 to {max(rates) / (len(rates) - 1):.3g}.")
    return spaced


def _arrival_rate_at(load: float, rates: Sequence[float]) -> float:
    rate = round(load * max(rates), 12)
    if not 0 < rate <= 1:
        hint = "The load is λ/μ*, and must give an arrival rate λ in (0, 1]."
        raise parsing.refuse("load", load, hint)
    return rate


def _varied_rates(base: Problem, changes: dict[str, Any], arguments: Mapping[str, Any]) -> Any:
    """Return the base problem's service rates or channels, with the sweep's changes applied."""
    if type(base.channels) is Shuffled and not arguments:
        return Shuffled(_varied_rates(Problem(1, base.channels.service_rates), changes, {}))
    if base.channels is not None:
        changes = changes | dict(arguments)
        return rebuilt(base.channels, changes) if changes else base.channels
    rates = changes.get("service_rates", base.service_rates)
    return _spaced(rates, changes["gap"]) if "gap" in changes else rates


def _with_arrival_rate(traffic: float | Arrivals, mean: float) -> float | Arrivals:
    """Return Bernoulli or Poisson arrivals with a new mean, and refuse any other kind."""
    if not isinstance(traffic, Arrivals):
        return mean
    if type(traffic) is not Poisson:
        hint = f"Vary {' or '.join([*argument_names(traffic), 'arrivals'])} instead."
        raise InputError(
            f"arrival_rate and load need Bernoulli or Poisson arrivals, not {traffic}. {hint}"
        )
    return rebuilt(traffic, {"rate": mean})


def varied_problem(base: Problem, values: Mapping[str, Mapping[str, Any]]) -> Problem:
    """Return a new problem that is `base` with some settings changed.

    `values` maps each of "problem", "arrivals" and "channels" to a dict of its changed settings.
    """
    changes = dict(values["problem"])
    feedback = changes.pop("feedback", base.feedback)
    traffic = changes.pop("arrivals", traffic_of(base))
    mean = changes.pop("arrival_rate", None)
    unknown = changes.keys() - set(rate_settings_of(base))
    if base.channels is None:
        unknown |= values["channels"].keys()
    if not isinstance(traffic, Arrivals):
        unknown |= values["arrivals"].keys()
    if unknown:
        hint = "Vary arrival_rate, or another setting."
        raise InputError(f"{min(unknown)} cannot be varied on {base}. {hint}")
    if values["arrivals"]:
        traffic = rebuilt(traffic, values["arrivals"])
    has_own_load = base.channels is not None and type(base.channels) is not Shuffled
    load = None if has_own_load else changes.pop("load", None)
    rates = _varied_rates(base, changes, values["channels"])
    if load is not None:
        mean = _arrival_rate_at(load, rates.service_rates if type(rates) is Shuffled else rates)
    if mean is not None:
        traffic = _with_arrival_rate(traffic, mean)
    return Problem(traffic, rates, feedback=feedback)
