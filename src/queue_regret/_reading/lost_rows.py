"""Warnings of rows that are left out of a file, and could have been data."""

import re

import numpy as np

from .headers import COMMENT
from .sheet import Sheet


def warn_of_data_in_comments(sheet: Sheet, text: str) -> None:
    """A label such as #general turns its row into a comment."""
    if "\n#" not in text or sheet.separator == " " or len(sheet.columns) < 2:
        return
    mark, marks = re.escape(sheet.separator), len(sheet.columns) - 1
    # Above the first full row, such a line may be the header, or say how the file was made.
    first_full = re.search(rf"(?m)^(?!#)([^{mark}\n]*{mark}){{{marks}}}", text)
    start = first_full.start() if first_full else 0
    for comment in re.compile(rf"(?m)^{COMMENT}[^\W\d].*").finditer(text, start):
        _, *others = comment[0].split(sheet.separator)
        if len(others) >= marks and any(cell.strip()[:1].isdigit() for cell in others):
            mend = "Remove the # if it is data, or else put a space after it."
            row = text.count("\n", 0, comment.start()) + 1
            sheet.warn(f"row {row:,} starts with #, and is left out as a comment. {mend}")
            return


def _holds_rows(cell: str, sheet: Sheet, column: int) -> bool:
    """The end of its own row, and then others as far as its column."""
    marks = len(sheet.columns) - 1
    first, *middle, last = cell.split("\n")
    if any(middle) and not any(line.count(sheet.separator) >= marks for line in middle):
        return False
    return first.count(sheet.separator) >= marks - column and last.count(sheet.separator) >= column


def warn_of_rows_in_a_cell(sheet: Sheet, text: str) -> None:
    """A stray quote takes in everything up to the next."""
    if len(sheet.columns) < 2 or text.rstrip().count("\n") < sheet.rows.max(initial=0):
        return  # no cell spans lines
    for column, cells in enumerate(sheet.columns):
        for row, cell in zip(sheet.rows, cells, strict=True):
            if "\n" in cell and _holds_rows(cell, sheet, column):
                mend = "Remove it if it is stray."
                sheet.warn(f"row {row:,} has a quote that takes in the next rows. {mend}")
                return


def warn_of_skipped_slots(sheet: Sheet) -> None:
    """For when each row is a slot."""
    gaps = np.flatnonzero(np.diff(sheet.rows) > 1)
    if gaps.size:
        row = sheet.rows[gaps[0]] + 1
        mend = "Write 0 in it if it is a slot, or else delete it."
        sheet.warn(f"row {row:,} has no count, and is left out. {mend}")


def warn_of_summaries(sheet: Sheet, left_out: list[str]) -> None:
    """A user may be called Max."""
    if left_out:
        sheet.warn(
            f"all below row {sheet.rows[-1]:,} is left out, since {left_out[0]} seems to be a "
            "summary. Delete it, or rename it if it is data."
        )
