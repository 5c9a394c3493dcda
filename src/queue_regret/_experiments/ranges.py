"""The range in which a parameter is tuned, on a scale from 0 to 1."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._settings import parsing


@dataclass(frozen=True)
class Range:
    """Its scale is the log-odds if it lies within (0, 1), else the logarithm if it is above 0."""

    low: float
    high: float
    whole: bool

    def _stretched(self, value: float) -> float:
        if self.low <= 0:
            return value
        return math.log(value / (1 - value) if self.high < 1 else value)

    def _unstretched(self, position: float) -> float:
        if self.low <= 0:
            return position
        return 1 / (1 + math.exp(-position)) if self.high < 1 else math.exp(position)

    def place_of(self, value: float) -> float:
        low, high = self._stretched(self.low), self._stretched(self.high)
        return (self._stretched(value) - low) / (high - low)

    def value_at(self, place: float) -> float:
        """To six digits, so that what is printed is what was tried."""
        low, high = self._stretched(self.low), self._stretched(self.high)
        value = self._unstretched(low + min(max(place, 0), 1) * (high - low))
        return round(value) if self.whole else min(max(float(f"{value:.6g}"), self.low), self.high)

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int | float) and self.low <= value <= self.high


def _range_of(name: str, given: Any) -> Range:
    mend = "Give (lowest, highest), or for whole numbers range(lowest, highest + 1)."
    if isinstance(given, range) and given.step == 1 and len(given) > 1:
        return Range(given[0], given[-1], whole=True)
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise parsing.refuse(f"The range of {name}", given, mend)
    low, high = (parsing.number(f"An end of the range of {name}", end) for end in given)
    if low >= high:
        raise parsing.refuse(f"The range of {name}", given, mend)
    return Range(low, high, whole=False)


def ranges_of(given: object) -> dict[str, Range]:
    if not isinstance(given, Mapping) or not given:
        raise parsing.refuse("ranges", given, "Give a dict such as {'boldness': (0.01, 3)}.")
    return {str(name): _range_of(name, ends) for name, ends in given.items()}
