"""From a column of numbers, clock times or dates to times that can be ordered and subtracted."""

from .columns import (
    ambiguous,
    are_numbers,
    bins_of,
    duration,
    exact_times,
    only_reading,
    readings,
    unreadable,
)

__all__ = [
    "ambiguous",
    "are_numbers",
    "bins_of",
    "duration",
    "exact_times",
    "only_reading",
    "readings",
    "unreadable",
]
