"""Criteria that turn estimates into verdicts, and the report that a notebook collects."""

from ._criteria import (
    Check,
    agrees,
    all_of,
    at_most_quadratic,
    between,
    finite_area,
    gains_steadily,
    grows_linearly,
    levels_off,
    rises,
    settles_at,
)
from ._report import Report, table

__all__ = [
    "Check",
    "Report",
    "agrees",
    "all_of",
    "at_most_quadratic",
    "between",
    "finite_area",
    "gains_steadily",
    "grows_linearly",
    "levels_off",
    "rises",
    "settles_at",
    "table",
]
