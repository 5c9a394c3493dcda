"""Statistical checks of claims, and a report that collects their verdicts.

Each check compares the interval estimate ± 4 standard errors with a criterion, and returns a
`Check`. Its verdict is ``"holds"``, ``"fails"`` or ``"inconclusive"``, and `between` states the
general rule. An estimate from fewer than 1,000 runs is always inconclusive. These criteria are
not part of the paper.

- To compare a number: `between`, `agrees`, `rises`, `frequency` and `exactly`.
- To check how a quantity grows: `levels_off`, `settles_at`, `approaches`, `gains_steadily`,
  `grows_linearly`, `finite_area` and `at_most_quadratic`.
- To combine or modify checks: `all_of`, `headline` and `eventually`.
- To show the results: `Report` and `table`.
"""

from ._criteria import (
    agrees,
    approaches,
    at_most_quadratic,
    finite_area,
    frequency,
    gains_steadily,
    grows_linearly,
    levels_off,
    rises,
    settles_at,
)
from ._report import Report
from ._verdicts import Check, all_of, between, eventually, exactly, headline
from ._wording import table

__all__ = [
    "Check",
    "Report",
    "agrees",
    "all_of",
    "approaches",
    "at_most_quadratic",
    "between",
    "eventually",
    "exactly",
    "finite_area",
    "frequency",
    "gains_steadily",
    "grows_linearly",
    "headline",
    "levels_off",
    "rises",
    "settles_at",
    "table",
]
