"""The claims and controls of one notebook."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._base.exits import plain_warnings
from .._base.files import write_atomically
from .._results import tables
from .._results.estimate import Estimate
from ._criteria import FAILS, HOLDS, INCONCLUSIVE, Check

_COLUMNS = ["claim", "verdict", "measured", "estimate", "stderr", "runs", "criterion"]


@dataclass(frozen=True, repr=False)
class _Markdown:
    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.text


def _shown(value: object) -> object:
    if not isinstance(value, int | float):
        return value
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> object:
    """A table for a notebook to show. Plain floats get six digits."""
    return _Markdown(tables.markdown(header, ([*map(_shown, row)] for row in rows)))


def verdict_table(rows: Iterable[Mapping[str, Any]]) -> str:
    def cells(row: Mapping[str, Any]) -> list[object]:
        value, stderr = (
            math.nan if row[k] == "" else float(row[k]) for k in ("estimate", "stderr")
        )
        estimate = Estimate(value, stderr, int(row["runs"]))
        return [row["claim"], row["verdict"], row["measured"], estimate, row["criterion"]]

    header = ["Claim", "Verdict", "Measured", "Estimate", "Criterion"]
    return tables.markdown(header, map(cells, rows))


class Report:
    """Collects verdicts, and shows them as a table.

    If the horizon is not `long_enough` to speak of a limit, every verdict is inconclusive.
    From here on, warnings are shown without their path, which would clutter a notebook.
    """

    def __init__(self, *, long_enough: bool = True) -> None:
        self.claims: dict[str, Check] = {}
        self.controls: dict[str, Check] = {}
        self._long_enough = long_enough
        plain_warnings()

    def _note(self, checks: dict[str, Check], kind: str, name: str, check: Check) -> None:
        if not self._long_enough:
            criterion = f"{check.criterion}, at a longer horizon"
            check = replace(check, verdict=INCONCLUSIVE, criterion=criterion)
        checks[name] = check
        print(f"The {kind} “{name}” {'is ' * (check.verdict == INCONCLUSIVE)}{check.verdict}.")

    def claim(self, name: str, check: Check) -> None:
        """Note a check that should hold."""
        self._note(self.claims, "claim", name, check)

    def control(self, name: str, check: Check) -> None:
        """Note a check of a false claim, which should fail."""
        self._note(self.controls, "control", name, check)

    @staticmethod
    def _rows(checks: dict[str, Check]) -> list[list[object]]:
        rows: list[list[object]] = []
        for name, check in checks.items():
            numbers = check.estimate.value, check.estimate.stderr, check.estimate.runs
            rows.append([name, check.verdict, check.measured, *numbers, check.criterion])
        return rows

    def _save(self, claims: str, controls: str) -> None:
        for path, checks in ((claims, self.claims), (controls, self.controls)):
            write_atomically(path, tables.csv_text(_COLUMNS, self._rows(checks)))

    def _repr_markdown_(self) -> str:
        parts = []
        for checks, wanted, words in (
            (self.claims, HOLDS, "Claims that hold"),
            (self.controls, FAILS, "Controls that fail, as they should"),
        ):
            good = sum(check.verdict == wanted for check in checks.values())
            rows = (dict(zip(_COLUMNS, row, strict=True)) for row in self._rows(checks))
            parts += [f"**{words}: {good} of {len(checks)}.**", verdict_table(rows)]
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return self._repr_markdown_()
