"""Warnings about lines of a file that are not read as rows, but may be data."""

import re

from ..sheet import Sheet
from .headers import COMMENT


def warn_of_data_in_comments(sheet: Sheet, text: str) -> None:
    """Warn if a comment looks like a row of data whose first cell starts with #, as in #general."""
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
    """Return whether a cell with line breaks seems to contain several rows of the file.

    Such a cell has enough separators for the rest of its own row, and for the start of a later row
    up to `column`. Any lines between those must include a full row.
    """
    marks = len(sheet.columns) - 1
    first, *middle, last = cell.split("\n")
    if any(middle) and not any(line.count(sheet.separator) >= marks for line in middle):
        return False
    return first.count(sheet.separator) >= marks - column and last.count(sheet.separator) >= column


def warn_of_rows_in_a_cell(sheet: Sheet, text: str) -> None:
    """Warn if an unintended quote has merged all rows up to the next quote into one cell."""
    if len(sheet.columns) < 2 or '"' not in text:
        return
    if text.rstrip().count("\n") < sheet.rows.max(initial=0):
        return  # no cell spans lines
    for column, cells in enumerate(sheet.columns):
        for row, cell in zip(sheet.rows, cells, strict=True):
            if "\n" in cell and _holds_rows(cell, sheet, column):
                hint = "Remove the quote if it is a mistake."
                sheet.warn(f"row {row:,} has a quote that merges several rows into one. {hint}")
                return
