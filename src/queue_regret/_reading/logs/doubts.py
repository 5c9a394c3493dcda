"""Refusals of logs of arrivals that could mean something else than they seem to."""

import re

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._system.arrays import Floats
from .. import names
from ..layout import LogLayout
from ..sheet import Sheet
from ..times.steps import first_new_start, interval_of, is_even

_SPREADSHEET_DAYS = 36_526, 54_789  # 2000 to 2050
_NO_CHANCE = 8  # so many pairs of digits are all under 60 by chance in under 2% of logs


def _counts_the_rows(values: Floats) -> bool:
    return len(values) > 1 and bool((np.diff(values) == 1).all())


def are_in_steps(moments: Floats) -> bool:
    """As the rows of a table of counts are. Times that repeat may just be rounded."""
    distinct = np.unique(moments)
    if len(distinct) < len(moments):
        return len(moments) > 2 and is_even(distinct)
    return interval_of(moments) is not None


def _has_amounts(sheet: Sheet, column: int) -> bool:
    """Whether it could count packets. Counts need not be clean, so 2.5, -1 and 3 p/s could."""
    values = sheet.numbers(column)
    if np.isfinite(values).any():
        return not _counts_the_rows(values)
    return re.fullmatch(r"\s*\d[\d.,]* \w*/\w+", str(sheet.columns[column][0])) is not None


def refuse_possible_counts(sheet: Sheet, time: int, whatever_the_name: bool) -> None:
    for column in (n for n in range(len(sheet.columns)) if n != time):
        is_unnamed = sheet.name(column) in ("", names.UNNAMED_IN_PANDAS)
        has_no_name = column > 0 and sheet.names is not None and is_unnamed
        may_be = whatever_the_name or has_no_name or names.COUNT.fullmatch(sheet.name(column))
        if may_be and _has_amounts(sheet, column):
            hint = f"Set count_column to {sheet.label(column)}, or to none if a row is one packet."
            raise sheet.refuse(0, column, f"could start numbers of packets. {hint}")


def refuse_possible_slots(sheet: Sheet, columns: list[int]) -> None:
    """Any column beside the counts may say when they came, unless it only counts the rows."""
    if not all(_counts_the_rows(sheet.numbers(column)) for column in columns):
        labels = sheet.labels(columns)
        raise InputError(
            f"Which slot is each row of {sheet.source}? If a column says so, set slot_column to "
            f"it: {labels}. If each row is the next slot, set it to none. If the rows have times, "
            "give slot_seconds."
        )


def may_start_with_a_header(sheet: Sheet, column: int, layout: LogLayout) -> bool:
    unsaid = sheet.names is None and layout.header is None
    return unsaid and str(sheet.columns[column][0]).strip() == names.UNNAMED_IN_PANDAS


def refuse_a_possible_header(sheet: Sheet, column: int, layout: LogLayout) -> None:
    have_fractions = any("." in str(cell) for cell in sheet.columns[column][:9])
    if have_fractions and may_start_with_a_header(sheet, column, layout):
        raise sheet.refuse(0, column, "could be a header or a time. Set header to true or false.")


def refuse_a_log_in_one_row(sheet: Sheet) -> None:
    if len(sheet.rows) != 1:
        return
    row = np.array([sheet.numbers(column)[0] for column in range(len(sheet.columns))])
    if np.isfinite(row).sum() > 2:
        raise sheet.refuse(0, 0, "starts the only row. Give each arrival or slot a row of its own.")


def refuse_marks_for_thousands(sheet: Sheet, column: int) -> None:
    """2,500 is two and a half only where semicolons part the cells, and not beside 950."""
    if sheet.columns[column].dtype.kind != "O":
        return
    has_semicolons, cells = sheet.separator == ";", pd.Series(sheet.columns[column]).str.strip()
    is_marked = cells.str.contains("[.,]" if has_semicolons else ",")
    marked = cells[is_marked]
    if not len(marked) or not marked.str.fullmatch(r"[1-9]\d{0,2}([.,]\d{3})+([.,]\d*)?").all():
        return
    if not has_semicolons or (cells[~is_marked].str.len() >= 3).any():
        hint = "Save it with commas between the cells, decimal points and no such marks."
        raise sheet.refuse(marked.index[0], column, f"may have a mark for thousands. {hint}")


def _could_be_digits(values: Floats) -> bool:
    """Of a clock or a date. In 93059 and 93100, or 20260331, the last two never reach 60."""
    hours_and_minutes, seconds = np.divmod(np.floor(values), 100)
    hours, minutes = np.divmod(hours_and_minutes, 100)
    if seconds.max() >= 60 or np.ptp(hours_and_minutes) == 0:
        return False
    if minutes.max() < 60 and np.ptp(hours) > 0 and len(np.unique(minutes)) >= _NO_CHANCE:
        return True
    has_the_size_of_a_clock = 1 <= hours.max() < 24
    return bool(has_the_size_of_a_clock or len(np.unique(seconds)) >= _NO_CHANCE)


def refuse_what_may_not_be_seconds(sheet: Sheet, column: int, values: Floats) -> None:
    could_end_in_milliseconds = (values % 1 == 0).all()
    if _could_be_digits(values) or (could_end_in_milliseconds and _could_be_digits(values / 1_000)):
        hint = "Set time_format, as in '%H%M%S', or time_unit to s."
        raise sheet.refuse(0, column, f"starts what may be the digits of a clock or a date. {hint}")
    earliest, latest = _SPREADSHEET_DAYS
    if values.min() >= earliest and values.max() < latest:
        hint = "Set time_unit to d for days, or to s."
        raise sheet.refuse(0, column, f"starts what may be a spreadsheet's dates. {hint}")


def refuse_a_new_start(sheet: Sheet, column: int, values: Floats, layout: LogLayout) -> None:
    """Sorting would lay the parts of such a log on top of each other."""
    row = None if layout.sort else first_new_start(values)
    if row is not None:
        raise sheet.refuse(
            row,
            column,
            "is out of order. If the column starts over, lacks the date or has the gaps between "
            "arrivals, make it run on. If the rows only need sorting, set sort to true.",
        )
