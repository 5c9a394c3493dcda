"""Warnings of rows that are left out of a file, and could have been data."""

import re

import numpy as np

from .headers import COMMENT
from .names import PERHAPS_TIME
from .sheet import Sheet


def warn_of_data_in_comments(sheet: Sheet, text: str) -> None:
    """A label such as #general turns its row into a comment."""
    if "\n#" not in text or sheet.separator == " " or len(sheet.columns) < 2:
        return
    first_plain = re.search(r"(?m)^[^#\n]", text)
    start = first_plain.start() if first_plain else 0
    for comment in re.compile(rf"(?m)^{COMMENT}[^\W\d].*").finditer(text, start):
        label, *others = comment[0][1:].split(sheet.separator)
        is_a_header = PERHAPS_TIME.fullmatch(label) is not None
        has_a_number = any(cell.strip()[:1].isdigit() for cell in others)
        if has_a_number and not is_a_header and len(others) >= len(sheet.columns) - 1:
            mend = "Remove the # if it is data, or else put a space after it."
            row = text.count("\n", 0, comment.start()) + 1
            sheet.warn(f"row {row:,} starts with #, and is left out as a comment. {mend}")
            return


def _holds_rows(cell: str, sheet: Sheet, column: int) -> bool:
    """The end of its own row, and then others as far as its column."""
    first, *_, last = [line.count(sheet.separator) for line in cell.split("\n")]
    return first >= len(sheet.columns) - 1 - column and last >= column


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
        sheet.warn(f"row {row:,} has no count, and is left out. If it is a slot, write 0 in it.")


def warn_of_summaries(sheet: Sheet, left_out: list[str]) -> None:
    """A user may be called Max."""
    if left_out:
        mend = "Delete it, or rename it if it is data."
        sheet.warn(f"{left_out[0]} is left out as a summary, with any after it. {mend}")
