"""A table's columns and their names, wherever it came from."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._errors import InputError, warn
from .._settings import parsing
from .._system.arrays import Floats, Integers
from . import cells
from .cells import Cells
from .layout import Column
from .names import SUMMARY


@dataclass
class Sheet:
    source: str
    """As a message names it."""
    names: list[str] | None
    columns: list[Cells]
    rows: Integers
    """The number of each row in the source."""
    has_empty_rows: bool = False
    """Whether rows of nothing but separators lay between the others."""
    separator: str = ""
    _numbers: dict[int, Floats] = field(default_factory=dict, init=False)

    def numbers(self, column: int) -> Floats:
        if column not in self._numbers:
            self._numbers[column] = cells.numbers(self.columns[column])
        return self._numbers[column]

    def starts_with_a_number(self, column: int) -> bool:
        return not math.isnan(self.numbers(column)[0])

    def name(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def label(self, column: int) -> str:
        """As an option names it."""
        return repr(self.name(column)) if self.name(column) else f"column {column + 1}"

    def labels(self, columns: Sequence[int] | None = None) -> str:
        """The first twenty of some columns, or of all, for a message to offer."""
        listed = range(len(self.columns)) if columns is None else columns
        return ", ".join(map(self.label, listed[:20]))

    def find(self, option: str, wanted: Column) -> int:
        """A column by its name, or as "column 3", counted from 1."""
        text, count = str(wanted).strip(), len(self.columns)
        named = [n for n in range(count) if self.name(n) == text]
        named = named or [n for n in range(count) if self.name(n).lower() == text.lower()]
        if len(named) == 1:
            return named[0]
        place = re.fullmatch(r"(?i)column *(\d+)", text)
        if place and 1 <= int(place[1]) <= count:
            return int(place[1]) - 1
        hint = f"Give one of {self.labels()}; or its place, as in 'column 1'."
        raise parsing.refuse(option, wanted, hint)

    def refuse(self, row: int, column: int, fault: str) -> InputError:
        name = f" ({self.name(column)!r})" if self.name(column) else ""
        place = f"row {self.rows[row]:,}, column {column + 1}{name}"
        return InputError(f"In {self.source}, {place}, {fault}")

    def warn(self, fault: str) -> None:
        warn(f"In {self.source}, {fault}")


def without_summaries(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """Leaves out the last rows, if they start with a word such as mean."""
    first, count = sheet.columns[0], len(sheet.rows)
    while count > 1 and SUMMARY.fullmatch(str(first[count - 1])):
        count -= 1
    columns = [column[:count] for column in sheet.columns]
    left_out = [f"the row {str(word).strip()!r}" for word in first[count:]]
    return replace(sheet, columns=columns, rows=sheet.rows[:count]), left_out


def first_row_left_out(rows: Integers) -> int | None:
    """The number of the first that is missing between these."""
    gaps = np.flatnonzero(np.diff(rows) > 1)
    return int(rows[gaps[0]]) + 1 if gaps.size else None
