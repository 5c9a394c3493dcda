"""Warnings of rows that are left out of a file, and could have been data."""

import re

import numpy as np

from .headers import COMMENT
from .sheet import Sheet


def warn_of_data_in_comments(sheet: Sheet, text: str) -> None:
    """A label such as #general turns its row into a comment."""
    if "\n#" not in text or sheet.separator == " " or len(sheet.columns) < 2:
        return
    first_plain = re.search(r"(?m)^[^#\n]", text)
    start = first_plain.start() if first_plain else 0
    for comment in re.compile(rf"(?m)^{COMMENT}[^\W\d].*").finditer(text, start):
        _, *others = comment[0].split(sheet.separator)
        has_a_number = any(cell.strip()[:1].isdigit() for cell in others)
        if has_a_number and len(others) >= len(sheet.columns) - 1:
            mend = "Remove the # if it is data, or else put a space after it."
            row = text.count("\n", 0, comment.start()) + 1
            sheet.warn(f"row {row:,} starts with #, and is left out as a comment. {mend}")
            return


def warn_of_rows_in_a_cell(sheet: Sheet, text: str) -> None:
    """A stray quote takes in everything up to the next."""
    marks_in_a_row = len(sheet.columns) - 1
    if not marks_in_a_row or text.rstrip().count("\n") < sheet.rows.max(initial=0):
        return  # no cell spans lines
    for column in sheet.columns:
        for row, cell in zip(sheet.rows, column, strict=True):
            lines = cell.count("\n")
            if lines and cell.count(sheet.separator) >= lines * marks_in_a_row:
                mend = "Remove it if it is stray."
                sheet.warn(f"row {row:,} has a quote that takes in the next rows. {mend}")
                return


def warn_of_skipped_slots(sheet: Sheet) -> None:
    """For when each row is a slot."""
    gaps = np.flatnonzero(np.diff(sheet.rows) > 1)
    if gaps.size:
        row = sheet.rows[gaps[0]] + 1
        mend = "Write 0 in it if it is a slot, or else delete it."
        sheet.warn(f"row {row:,} is left out, so later slots come earlier. {mend}")


def warn_of_summaries(sheet: Sheet, kept: Sheet) -> None:
    """A user may be called Max."""
    if len(kept.rows) < len(sheet.rows):
        first = len(kept.rows)
        word = str(sheet.columns[0][first]).strip()
        sheet.warn(
            f"row {sheet.rows[first]:,} starts with {word!r}, so it and any later rows are left "
            "out as summaries. Delete them, or rename them if they are data."
        )
