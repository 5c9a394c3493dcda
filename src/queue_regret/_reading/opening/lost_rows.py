"""Warnings of rows that are left out of a file, and could have been data."""

import re

from ..sheet import Sheet
from .headers import COMMENT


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
            hint = "Remove the # if it is data, or else put a space after it."
            row = text.count("\n", 0, comment.start()) + 1
            sheet.warn(f"row {row:,} starts with #, and is left out as a comment. {hint}")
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
    if len(sheet.columns) < 2 or '"' not in text:
        return
    if text.rstrip().count("\n") < sheet.rows.max(initial=0):
        return  # no cell spans lines
    for column, cells in enumerate(sheet.columns):
        for row, cell in zip(sheet.rows, cells, strict=True):
            if "\n" in cell and _holds_rows(cell, sheet, column):
                hint = "Remove it if it is stray."
                sheet.warn(f"row {row:,} has a quote that takes in the next rows. {hint}")
                return
