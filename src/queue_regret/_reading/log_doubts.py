"""Logs of arrivals that could mean something else than they seem to."""

import re

import numpy as np
import pandas as pd

from .._base.arrays import Floats, Integers
from .._base.errors import InputError
from . import names
from .layout import LogLayout
from .sheet import Sheet
from .steps import first_new_start, interval_of, is_even, is_rising

_SPREADSHEET_DAYS = 36_526, 54_789  # 2000 to 2050
_MANY_ROWS = 20
_FLOOD = 5  # packets in a slot; a smaller overload may well be meant
_UNEVEN = 1.1  # times its share of the rows, in one slot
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
    """Even 2.5, -1 and 3 p/s, since a column of counts need not be clean."""
    values = sheet.numbers(column)
    if np.isfinite(values).any():
        return not _counts_the_rows(values)
    return re.fullmatch(r"\s*\d[\d.,]* \w*/\w+", str(sheet.columns[column][0])) is not None


def refuse_possible_counts(sheet: Sheet, time: int, whatever_the_name: bool) -> None:
    for column in (n for n in range(len(sheet.columns)) if n != time):
        # As pandas leaves the result of groupby(...).size().
        has_no_name = column > 0 and sheet.names is not None and sheet.name(column) in ("", "0")
        may_be = whatever_the_name or has_no_name or names.COUNT.fullmatch(sheet.name(column))
        if may_be and _has_amounts(sheet, column):
            mend = f"Set count_column to {sheet.label(column)}, or to none if a row is one packet."
            raise sheet.refuse(0, column, f"could start numbers of packets. {mend}")


def refuse_possible_slots(sheet: Sheet, columns: list[int]) -> None:
    """Any column beside the counts may say when they came, unless it only counts the rows."""
    if not all(_counts_the_rows(sheet.numbers(column)) for column in columns):
        labels = ", ".join(sheet.label(column) for column in columns[:20])
        raise InputError(
            f"Which slot is each row of {sheet.source}? If a column says so, set slot_column to "
            f"it: {labels}. If each row is the next slot, set it to none. If the rows have times, "
            "give slot_seconds."
        )


def _may_start_with_a_header(sheet: Sheet, column: int, layout: LogLayout) -> bool:
    """pandas calls a column that has no name 0."""
    unsaid = sheet.names is None and layout.header is None
    return unsaid and str(sheet.columns[column][0]).strip() == "0"


def refuse_a_possible_header(sheet: Sheet, column: int, layout: LogLayout) -> None:
    have_fractions = any("." in str(cell) for cell in sheet.columns[column][:9])
    if have_fractions and _may_start_with_a_header(sheet, column, layout):
        raise sheet.refuse(0, column, "could be a header or a time. Set header to true or false.")


def warn_of_a_possible_header(sheet: Sheet, layout: LogLayout) -> None:
    """Among counts it would only add one empty slot."""
    if len(sheet.columns) == 1 and _may_start_with_a_header(sheet, 0, layout):
        sheet.warn("the first 0 is read as a slot. Set header to false if it is one, or else true.")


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
        mend = "Save it with commas between the cells, decimal points and no such marks."
        raise sheet.refuse(marked.index[0], column, f"may have a mark for thousands. {mend}")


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
        mend = "Set time_format, as in '%H%M%S', or time_unit to s."
        raise sheet.refuse(0, column, f"starts what may be the digits of a clock or a date. {mend}")
    earliest, latest = _SPREADSHEET_DAYS
    if values.min() >= earliest and values.max() < latest:
        mend = "Set time_unit to d for days, or to s."
        raise sheet.refuse(0, column, f"starts what may be a spreadsheet's dates. {mend}")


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


def warn_of_a_stray_time(sheet: Sheet, moments: Floats) -> None:
    if len(moments) < _MANY_ROWS:
        return
    order = np.argsort(moments, kind="stable")
    steps = np.diff(moments[order])
    if steps.max() > 0.8 * steps.sum():
        before, after = sheet.rows[order[steps.argmax() :][:2]]
        sheet.warn(f"most of the time lies between rows {before:,} and {after:,}. Check them.")


def resolution(moments: Floats, usual_steps: list[int]) -> int:
    """The step to which all times seem to be rounded, or else 0."""
    distinct = np.unique(moments)
    if len(distinct) < 2 or (distinct % 1 != 0).any():
        return 0
    step = int(np.gcd.reduce(np.diff(distinct).astype(np.int64)))
    if 5 <= len(distinct) < len(moments):  # times that repeat were rounded, and are not periodic
        return step
    return max(usual for usual in usual_steps if step % usual == 0)


def warn_of_one_crowded_slot(sheet: Sheet, slots: Integers) -> None:
    if len(slots) >= _MANY_ROWS and np.bincount(slots).max() > len(slots) / 2:
        sheet.warn(
            "most rows fall in one slot. Check which column is read and in what unit, and add up "
            "any gaps."
        )


def warn_of_a_flood(sheet: Sheet, packets: Floats) -> None:
    """Times in a larger unit than was thought crowd into few slots."""
    if packets.mean() > _FLOOD:
        sheet.warn(
            f"a slot has {packets.mean():,.0f} packets on average, and a server takes at most one. "
            "Check slot_seconds and time_unit."
        )


def warn_of_coarse_times(sheet: Sheet) -> None:
    sheet.warn(
        "the times are coarser than a slot, which bunches the packets. Check slot_seconds and "
        "time_unit. Write a fraction after a point, or set time_format, as in '%M:%S' or "
        "'%Y-%m-%d %H:%M:%S,%f'."
    )


def warn_of_intervals_across_slots(
    sheet: Sheet, moments: Floats, slots: Integers, length: float
) -> None:
    """Rows that each count an interval must fill the slots evenly, or they make up bursts."""
    distinct, places = np.unique(moments, return_index=True)
    interval = interval_of(distinct) if len(distinct) >= 5 else None
    if interval and np.bincount(slots[places]).max() > _UNEVEN * length / interval:
        sheet.warn(
            f"the rows are {interval / length:.2f} slots apart and do not fill the slots evenly, "
            "which bunches the packets. Raise slot_seconds; or, if each row is the next slot, "
            "leave slot_seconds out and set slot_column to none."
        )


def warn_of_totals(sheet: Sheet, column: int, counts: Floats) -> None:
    if is_rising(counts) and np.count_nonzero(np.diff(counts)) >= 3:
        sheet.warn(f"{sheet.label(column)} only rises. If it is a total, give its differences.")
    elif np.count_nonzero(counts) >= 5 and counts[-1] == counts[:-1].sum():
        sheet.warn(f"row {sheet.rows[-1]:,} has the sum of all others. Delete it if it is a total.")


def warn_of_departures(sheet: Sheet) -> None:
    """A simulator's log often has a row for every kind of event."""
    for column, cells in enumerate(sheet.columns):
        if any(names.DEPARTURE.fullmatch(str(cell)) for cell in cells[:1_000]):
            sheet.warn(f"{sheet.label(column)} names departures too. Keep only the arrivals.")
