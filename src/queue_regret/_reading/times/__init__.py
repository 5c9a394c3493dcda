"""Parses a column of numbers, clock times or dates as times that can be sorted and subtracted."""

from .columns import (
    ambiguous,
    are_numbers,
    bins_of,
    duration,
    exact_times,
    interpretations,
    only_interpretation,
    unreadable,
)

__all__ = [
    "ambiguous",
    "are_numbers",
    "bins_of",
    "duration",
    "exact_times",
    "interpretations",
    "only_interpretation",
    "unreadable",
]
