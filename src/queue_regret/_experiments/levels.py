"""Parsing of the values (levels) that a sweep gives to one setting."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._results.tables import shown
from .._settings import parsing
from .._settings.calls import parse_value
from ..arrivals import make as make_arrivals

# Spaces and semicolons can separate values, as commas do.
_SEPARATOR = re.compile(r"(?<=[^,;=(\[ ]) +(?=[^,;=)\] ])|;")


class Level(NamedTuple):
    """One value of a varied setting, with its label."""

    label: Any
    """What the sweep's tables show for this value."""
    value: Any


def _from_text(name: str, text: str) -> Any:
    """Parse text such as "0.3,0.5" or "[0.3 0.5]" into the list of a setting's values."""
    parsing.refuse_decimal_commas(name, text)
    values = parse_value(f"[{_SEPARATOR.sub(',', text.strip())}]")
    was_bracketed = len(values) == 1 and isinstance(values[0], list)
    return values[0] if was_bracketed and name != "service_rates" else values


def _plain(value: Any) -> Any:
    """Convert a NumPy scalar to a Python value, and round a float to 12 significant digits.

    The rounding turns the 0.30000000000000004 of `np.arange` into 0.3.
    """
    number = value.item() if isinstance(value, np.generic) else value
    return float(f"{number:.12g}") if isinstance(number, float) else number


def _is_identified_by_its_text(value: object) -> bool:
    """Return whether the value is None, a string, a number, or a list or tuple of such values."""
    if isinstance(value, list | tuple):
        return all(map(_is_identified_by_its_text, value))
    return value is None or isinstance(value, str | int | float)


def levels_of(name: str, given: object, *, of_the_problem: bool) -> list[Level]:
    """Return the levels of one setting, from a list, a dict of labelled values, or text."""
    levels = _levels_as_given(name, given, of_the_problem=of_the_problem)
    if of_the_problem and name == "arrivals":
        return [_with_arrivals(level) for level in levels]
    return levels


def _with_arrivals(level: Level) -> Level:
    """Return the level with its value converted to an arrival process, if the value is text."""
    return Level(level.label, make_arrivals(level.value)) if isinstance(level.value, str) else level


def _levels_as_given(name: str, given: object, *, of_the_problem: bool) -> list[Level]:
    """Parse and label a setting's values, and refuse repeated ones.

    Distinct objects that print alike, such as two lambdas, get numbered labels.
    """
    if isinstance(given, str):
        given = _from_text(name, given)
    if isinstance(given, Mapping) and given:
        return [Level(str(label), value) for label, value in given.items()]
    values = list(given) if isinstance(given, Iterable) else [given]
    if not values:
        raise parsing.refuse(f"The values of {name}", given, "Give a list, such as [0.3, 0.5].")
    if of_the_problem and name == "service_rates":
        values = [parsing.rates(name, value) for value in values]
    elif of_the_problem and name in ("arrival_rate", "load", "gap"):
        values = [parsing.number(name, value) for value in values]
    values = [_plain(value) for value in values]
    if len({shown(value) for value in values}) == len(values):
        return [Level(value, value) for value in values]
    if all(map(_is_identified_by_its_text, values)):
        hint = "Give each value once, and write decimals with a point."
        raise parsing.refuse(f"The values of {name}", values, hint)
    return [Level(f"{shown(value)} no. {n}", value) for n, value in enumerate(values, 1)]
