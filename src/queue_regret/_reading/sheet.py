"""The `Sheet`, which holds the columns of a table or log from any kind of source."""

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
    """The cells of a table or log, by column, before the columns are interpreted."""

    source: str
    """How messages refer to the source: a quoted path, or words such as "the data frame"."""
    names: list[str] | None
    """The names of the columns, or None if there is no header."""
    columns: list[Cells]
    rows: Integers
    """The number of each row in the source: from 1 in text, and from 0 in an array or frame."""
    has_empty_rows: bool = False
    """Whether the source has rows of only separators between its rows of data."""
    separator: str = ""
    _numbers: dict[int, Floats] = field(default_factory=dict, init=False)

    def numbers(self, column: int) -> Floats:
        """Return a column parsed as numbers, with NaN for other cells. The result is cached."""
        if column not in self._numbers:
            self._numbers[column] = cells.numbers(self.columns[column])
        return self._numbers[column]

    def starts_with_a_number(self, column: int) -> bool:
        return not math.isnan(self.numbers(column)[0])

    def name(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def label(self, column: int) -> str:
        """Return a column's quoted name, or else its position as in "column 3".

        The user can give either form as the value of an option.
        """
        return repr(self.name(column)) if self.name(column) else f"column {column + 1}"

    def labels(self, columns: Sequence[int] | None = None) -> str:
        """Return the labels of `columns`, or of all columns, as a list for a message.

        At most twenty are listed.
        """
        listed = range(len(self.columns)) if columns is None else columns
        return ", ".join(map(self.label, listed[:20]))

    def find(self, option: str, wanted: Column) -> int:
        """Return the index of the column that the user gave as the value of `option`.

        `wanted` is the column's name, or its position counted from 1, as in "column 3".
        """
        text, count = str(wanted).strip(), len(self.columns)
        named = [n for n in range(count) if self.name(n) == text]
        named = named or [n for n in range(count) if self.name(n).lower() == text.lower()]
        if len(named) == 1:
            return named[0]
        place = re.fullmatch(r"(?i)column *(\d+)", text)
        if place and 1 <= int(place[1]) <= count:
            return int(place[1]) - 1
        hint = f"Give one of {self.labels()}; or a position, as in 'column 1'."
        raise parsing.refuse(option, wanted, hint)

    def refuse(self, row: int, column: int, fault: str) -> InputError:
        """Return an `InputError` that gives the source, row and column of a cell, then `fault`.

        `row` and `column` are indices from 0. For a fault of a whole column, callers pass row 0.
        """
        name = f" ({self.name(column)!r})" if self.name(column) else ""
        place = f"row {self.rows[row]:,}, column {column + 1}{name}"
        return InputError(f"In {self.source}, {place}: {fault}")

    def warn(self, fault: str) -> None:
        warn(f"In {self.source}, {fault}")


def without_summaries(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """Drop the final rows whose first cell is a word such as "mean" or "total".

    Return the remaining sheet, and a description of each dropped row for use in messages.
    """
    first, count = sheet.columns[0], len(sheet.rows)
    while count > 1 and SUMMARY.fullmatch(str(first[count - 1])):
        count -= 1
    columns = [column[:count] for column in sheet.columns]
    left_out = [f"the row {str(word).strip()!r}" for word in first[count:]]
    return replace(sheet, columns=columns, rows=sheet.rows[:count]), left_out


def first_row_left_out(rows: Integers) -> int | None:
    """Return the first row number that the increasing sequence `rows` skips, or None."""
    gaps = np.flatnonzero(np.diff(rows) > 1)
    return int(rows[gaps[0]]) + 1 if gaps.size else None
