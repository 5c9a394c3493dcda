"""The ranges of values over which `tune` searches.

The optimiser works with a position in [0, 1] for each range. A key is a hashable number that
identifies one value: the value itself in an `Interval`, and its index in `Choices`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError
from .._settings import parsing


@dataclass(frozen=True)
class Interval:
    """The range of a real or integer parameter, from `low` to `high`.

    It is searched on the log-odds scale if it lies within (0, 1), on the logarithmic scale if it
    is otherwise positive, and on the linear scale if `low` is at most 0.
    """

    low: float
    high: float
    values: range | None = None
    """The allowed values of an integer parameter, or None for a real one."""

    def _to_search_scale(self, value: float) -> float:
        if self.low <= 0:
            return value
        return math.log(value / (1 - value) if self.high < 1 else value)

    def _from_search_scale(self, scaled: float) -> float:
        if self.low <= 0:
            return scaled
        return 1 / (1 + math.exp(-scaled)) if self.high < 1 else math.exp(scaled)

    def position_of(self, value: float) -> float:
        """Return the position of a value on the search scale, from 0 at `low` to 1 at `high`."""
        low, high = self._to_search_scale(self.low), self._to_search_scale(self.high)
        return (self._to_search_scale(value) - low) / (high - low)

    def key_at(self, position: float) -> float:
        """Return the parameter's value at a position in [0, 1].

        A real value is rounded to six digits, so that the printed value is the one that was tried.
        """
        low, high = self._to_search_scale(self.low), self._to_search_scale(self.high)
        value = self._from_search_scale(low + min(max(position, 0), 1) * (high - low))
        if self.values is None:
            return min(max(float(f"{value:.6g}"), self.low), self.high)
        if self.values.step == 1:
            return round(value)
        return self.values[round((value - self.low) / self.values.step)]

    def key_of(self, value: object) -> float | None:
        """Return the value as this range's float or int, or None if it is not in the range."""
        if not (isinstance(value, int | float) and self.low <= value <= self.high):
            return None
        if self.values is None:
            return float(value)
        return round(value) if round(value) in self.values else None

    @property
    def keys(self) -> range | None:
        return self.values

    def value_of(self, key: float) -> Any:
        return key


@dataclass(frozen=True)
class Choices:
    """A parameter's list of choices, not all of them numbers. A choice's key is its index."""

    values: Sequence[Any]

    def key_at(self, position: float) -> float:
        return min(int(max(position, 0) * len(self.values)), len(self.values) - 1)

    def key_of(self, value: object) -> float | None:
        return next((key for key in self.keys if np.array_equal(self.values[key], value)), None)  # type: ignore[arg-type]

    @property
    def keys(self) -> range:
        return range(len(self.values))

    def value_of(self, key: float) -> Any:
        return self.values[int(key)]


Range = Interval | Choices


def _is_a_number(value: object) -> bool:
    """Return whether the value is a number, or text such as "0.5" that any setting accepts."""
    try:
        parsing.number("", value)
    except InputError:
        # Infinity and NaN count as numbers here, so that they are refused as ends of a range.
        return isinstance(value, Real) and not isinstance(value, bool)
    return True


def _range_of(name: str, given: Any) -> Range:
    """Convert one entry of the `ranges` argument of `tune` to an `Interval` or to `Choices`."""
    fix = (
        "Give (lowest, highest); for whole numbers, range(lowest, highest + 1); "
        "or a list of choices that are not all numbers. For a list of numbers, use a sweep."
    )
    if isinstance(given, range) and len(given) > 1:
        rising = given if given.step > 0 else given[::-1]
        return Interval(rising[0], rising[-1], rising)
    listed = given.tolist() if isinstance(given, np.ndarray) else given
    if isinstance(listed, tuple | list) and not all(map(_is_a_number, listed)):
        if isinstance(listed, tuple) and len(listed) == 2 and any(map(_is_a_number, listed)):
            raise parsing.refuse(f"The range of {name}", given, fix)  # such as (0.1, None)
        return Choices(listed)
    if not isinstance(listed, tuple | list) or len(listed) != 2:
        raise parsing.refuse(f"The range of {name}", given, fix)
    low, high = (parsing.number(f"An end of the range of {name}", end) for end in given)
    if low >= high:
        raise parsing.refuse(f"The range of {name}", given, fix)
    return Interval(low, high)


def ranges_of(given: object) -> dict[str, Range]:
    if not isinstance(given, Mapping) or not given:
        raise parsing.refuse("ranges", given, "Give a dict such as {'boldness': (0.01, 3)}.")
    return {str(name): _range_of(name, ends) for name, ends in given.items()}
