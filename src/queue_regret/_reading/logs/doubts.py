"""Checks that raise `InputError` for a log of arrivals that could be read in more than one way."""

import re

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._system.arrays import Floats
from .. import names
from ..layout import LogLayout
from ..sheet import Sheet
from ..times.steps import first_out_of_order, interval_of, is_evenly_spaced

_SPREADSHEET_DAYS = 36_526, 54_789  # a spreadsheet's day numbers for the years 2000 to 2050
_MANY_DISTINCT = 8  # 8 random pairs of digits are all below 60 with probability under 2%


def _counts_the_rows(values: Floats) -> bool:
    """Return whether there are at least two values, and each exceeds the previous one by 1."""
    return len(values) > 1 and bool((np.diff(values) == 1).all())


def are_regularly_spaced(timestamps: Floats) -> bool:
    """Return whether the times are regularly spaced, as in a table of counts per interval.

    Times that repeat may only have been rounded, so their distinct values must have no gaps.
    """
    distinct = np.unique(timestamps)
    if len(distinct) < len(timestamps):
        return len(timestamps) > 2 and is_evenly_spaced(distinct)
    return interval_of(timestamps) is not None


def _could_hold_counts(sheet: Sheet, column: int) -> bool:
    """Return whether a column could hold numbers of packets.

    The test is lenient: cells such as 2.5, -1 and "3 p/s" qualify, but row numbers do not.
    """
    values = sheet.numbers(column)
    if np.isfinite(values).any():
        return not _counts_the_rows(values)
    return re.fullmatch(r"\s*\d[\d.,]* \w*/\w+", str(sheet.columns[column][0])) is not None


def refuse_possible_counts(sheet: Sheet, time: int, whatever_the_name: bool) -> None:
    """Raise `InputError` if a column other than `time` could hold numbers of packets.

    Unless `whatever_the_name` is true, a column is suspected only if its name suggests counts, or
    if the header leaves it unnamed and it is not the first.
    """
    for column in (n for n in range(len(sheet.columns)) if n != time):
        is_unnamed = sheet.name(column) in ("", names.UNNAMED_IN_PANDAS)
        has_no_name = column > 0 and sheet.names is not None and is_unnamed
        may_be = whatever_the_name or has_no_name or names.COUNT.fullmatch(sheet.name(column))
        if may_be and _could_hold_counts(sheet, column):
            hint = f"Set count_column to {sheet.label(column)}, or to none if a row is one packet."
            raise sheet.refuse(0, column, f"this column could hold numbers of packets. {hint}")


def refuse_possible_slots(sheet: Sheet, columns: list[int]) -> None:
    """Raise `InputError` if any of `columns` could say in which slot each count belongs.

    Any column could, unless it only numbers the rows.
    """
    if not all(_counts_the_rows(sheet.numbers(column)) for column in columns):
        labels = sheet.labels(columns)
        raise InputError(
            f"The slot of each row of {sheet.source} is unknown. If a column holds the slots, set "
            f"slot_column to it: {labels}. If each row is the next slot, set slot_column to none. "
            "If the rows have times, give slot_seconds."
        )


def may_start_with_a_header(sheet: Sheet, column: int, layout: LogLayout) -> bool:
    """Return whether a column's first cell, 0, may be the header that pandas gives a series."""
    header_unknown = sheet.names is None and layout.header is None
    return header_unknown and str(sheet.columns[column][0]).strip() == names.UNNAMED_IN_PANDAS


def refuse_a_possible_header(sheet: Sheet, column: int, layout: LogLayout) -> None:
    """Raise `InputError` if a 0 above times with decimals could be either a header or a time."""
    have_fractions = any("." in str(cell) for cell in sheet.columns[column][:9])
    if have_fractions and may_start_with_a_header(sheet, column, layout):
        raise sheet.refuse(
            0, column, "the cell could be a header or a time. Set header to true or false."
        )


def refuse_a_log_in_one_row(sheet: Sheet) -> None:
    """Raise `InputError` if the log is a single row with more than two numbers."""
    if len(sheet.rows) != 1:
        return
    row = np.array([sheet.numbers(column)[0] for column in range(len(sheet.columns))])
    if np.isfinite(row).sum() > 2:
        raise sheet.refuse(
            0, 0, "this is the only row. Give each arrival or slot a row of its own."
        )


def refuse_thousands_separators(sheet: Sheet, column: int) -> None:
    """Raise `InputError` if the commas or points in a column of numbers may separate thousands.

    This is suspected if every cell with a comma has a form such as 2,500. If semicolons separate
    the cells, points are checked too, and such cells count as decimals unless the column also has
    an integer of three or more digits, such as 950.
    """
    if sheet.columns[column].dtype.kind != "O":
        return
    has_semicolons, cells = sheet.separator == ";", pd.Series(sheet.columns[column]).str.strip()
    is_marked = cells.str.contains("[.,]" if has_semicolons else ",")
    marked = cells[is_marked]
    if not len(marked) or not marked.str.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+([.,]\d*)?").all():
        return
    if not has_semicolons or (cells[~is_marked].str.len() >= 3).any():
        hint = (
            "Save the file with commas between cells, decimal points and no thousands separators."
        )
        raise sheet.refuse(
            marked.index[0], column, f"the cell may have a thousands separator. {hint}"
        )


def _could_be_clock_digits(values: Floats) -> bool:
    """Return whether numbers could be clock times or dates written without separators.

    In such numbers, for example 93059, 93100 or 20260331, the last two digits never reach 60.
    """
    hours_and_minutes, seconds = np.divmod(np.floor(values), 100)
    hours, minutes = np.divmod(hours_and_minutes, 100)
    if seconds.max() >= 60 or np.ptp(hours_and_minutes) == 0:
        return False
    if minutes.max() < 60 and np.ptp(hours) > 0 and len(np.unique(minutes)) >= _MANY_DISTINCT:
        return True
    has_the_size_of_a_clock = 1 <= hours.max() < 24
    return bool(has_the_size_of_a_clock or len(np.unique(seconds)) >= _MANY_DISTINCT)


def refuse_what_may_not_be_seconds(sheet: Sheet, column: int, values: Floats) -> None:
    """Raise `InputError` if numeric times may be a clock's digits, or a spreadsheet's dates."""
    could_end_in_milliseconds = (values % 1 == 0).all()
    if _could_be_clock_digits(values) or (
        could_end_in_milliseconds and _could_be_clock_digits(values / 1_000)
    ):
        hint = "Set time_format, as in '%H%M%S', or time_unit to s."
        raise sheet.refuse(
            0, column, f"these numbers may be the digits of a clock time or a date. {hint}"
        )
    earliest, latest = _SPREADSHEET_DAYS
    if values.min() >= earliest and values.max() < latest:
        hint = "Set time_unit to d for days, or to s for seconds."
        raise sheet.refuse(0, column, f"these numbers may be a spreadsheet's dates. {hint}")


def refuse_rows_out_of_order(sheet: Sheet, column: int, values: Floats, layout: LogLayout) -> None:
    """Raise `InputError` if the times or slots are out of order, unless the user has set `sort`.

    They may have restarted, and sorting would then overlay separate parts of the log.
    """
    row = None if layout.sort else first_out_of_order(values)
    if row is not None:
        raise sheet.refuse(
            row,
            column,
            "the row is out of order. If the column starts over, lacks the date or holds the gaps "
            "between arrivals, convert it to values that keep increasing. If the rows only need "
            "sorting, set sort to true.",
        )
