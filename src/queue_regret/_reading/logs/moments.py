"""Finds the column of times in a log of arrivals, and determines their days and their unit."""

import re
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._settings import parsing
from ..._system.arrays import Floats
from .. import names
from ..cells import MONTH, is_value
from ..layout import LogLayout
from ..sheet import Sheet
from ..times import clocks
from ..times import columns as times
from ..times.steps import is_monotonic
from . import doubts

SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3_600, "d": 86_400}
_MAX_SECONDS = 1e11  # a larger time cannot be seconds since 1970, so its unit must be smaller
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}"
_ZONE = r"[+-][01]\d:?[03]0\]?|[WCEM]ES?T|([AECMP]|A[CEK]|NZ)[SD]T|UTC|GMT|BST"
_WEEKDAY = r"(?i:(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)"


def _starts_with(pattern: str, sheet: Sheet, column: int) -> bool:
    """Return whether a column's first cell is not a number, and matches `pattern` in full."""
    first = str(sheet.columns[column][0]).strip()
    return not is_value(first) and re.fullmatch(pattern, first) is not None


def is_surely_time(sheet: Sheet, column: int) -> bool:
    """Return whether a column's name and values show that it holds the times of arrivals."""
    name, values = sheet.name(column), sheet.numbers(column)
    if _starts_with(rf"({_DATE}[ T])?\d+:\d\d([:.,]\d+)*([ Z+-].*|[ap]m)?", sheet, column):
        return True
    if names.GAP.fullmatch(name):
        return False
    if names.TIME.fullmatch(name) and not names.DAY.fullmatch(name):
        return True
    suggested = names.PERHAPS_TIME.fullmatch(name) or names.ARRIVAL_TIME.fullmatch(name)
    could_be = (suggested and not names.DAY.fullmatch(name)) or len(sheet.columns) == 1
    return bool(could_be) and is_monotonic(values) and bool(np.ptp(values) > 0)


def time_column(sheet: Sheet, layout: LogLayout, count_column: int | None) -> int:
    """Return the index of the column of times: the one that the user named, or the only candidate.

    `count_column` is the index of the column of packet counts, if any, which is not a candidate.
    """
    if layout.time_column is not None:
        return sheet.find("time_column", layout.time_column)
    found = [n for n in range(len(sheet.columns)) if n != count_column and is_surely_time(sheet, n)]
    if len(found) != 1:
        known = sheet.labels()
        raise InputError(
            f"Which column of {sheet.source} has the times of arrival, and not the gaps between "
            f"them? Set time_column to one of {known}. If it has a row for each slot, set "
            "count_column and leave out slot_seconds."
        )
    return found[0]


def _holds_days(sheet: Sheet, column: int) -> bool:
    """Return whether a column seems to say on which day each row falls."""
    if _starts_with(rf"{MONTH}[a-z]{{0,6}}", sheet, column) and not sheet.name(column):
        return True  # the day of the month is then in a further column
    dated = _starts_with(rf"{_DATE}|{_WEEKDAY}|[\d ]*{MONTH}[a-z]*[ ,\d]*", sheet, column)
    changes = len(set(sheet.columns[column].tolist())) > 1
    return changes and (dated or names.DAY.fullmatch(sheet.name(column)) is not None)


def _with_date_and_am_pm(sheet: Sheet, clock: int, wants_the_date: bool) -> Sheet:
    """Return the sheet with any adjacent AM or PM, and date, joined to the column `clock`.

    Clock times alone would overlay the days of a log, or its mornings and afternoons. The date is
    joined only if `wants_the_date` is true.
    """
    columns, others = list(sheet.columns), [n for n in range(len(sheet.columns)) if n != clock]
    if clock + 1 in others and _starts_with("(?i)[ap]m", sheet, clock + 1):
        columns[clock] = columns[clock] + " " + columns[clock + 1]
    dates = [n for n in others if abs(n - clock) == 1 and _starts_with(_DATE, sheet, n)]
    if dates and wants_the_date:
        columns[clock] = columns[dates[0]] + " " + columns[clock]
    return replace(sheet, columns=columns)


def _refuse_a_column_of_days(sheet: Sheet, clock: int) -> None:
    """Raise `InputError` if the days of the clock times seem to be in another column."""
    for column in range(len(sheet.columns)):
        if column != clock and _holds_days(sheet, column):
            hint = "Put the date and the time in one column, as in 2026-03-02 09:00:00."
            raise sheet.refuse(
                0, column, f"this column seems to hold the days of the times. {hint}"
            )


def _refuse_a_zone_that_changes(sheet: Sheet, column: int) -> None:
    """Raise `InputError` if `column` holds a time zone that changes between rows.

    A zone in a column of its own, as in a web server's log, is not parsed with the time.
    """
    if column < len(sheet.columns) and re.fullmatch(_ZONE, str(sheet.columns[column][0])):
        cells = sheet.columns[column]
        if (row := int((cells != cells[0]).argmax())) and re.fullmatch(_ZONE, cells[row]):
            raise sheet.refuse(row, column, "the time zone seems to change. Give times in UTC.")


def _check_the_unit(sheet: Sheet, column: int, unit: str | None) -> None:
    """Raise `InputError` if `unit` is unknown, or is missing for times that may not be seconds."""
    hint = f"Set time_unit to one of {', '.join(SECONDS_IN)}; or for dates, set time_format."
    too_large = np.abs(sheet.numbers(column)).max() > _MAX_SECONDS
    if unit is None and (names.has_another_unit(sheet.name(column)) or too_large):
        raise sheet.refuse(0, column, f"these times may not be in seconds. {hint}")
    if (unit or "s") not in SECONDS_IN:
        raise parsing.refuse("time_unit", unit, hint)


def _numbers_in(sheet: Sheet, column: int, unit: str | None) -> tuple[Floats, str]:
    """Return a column of numeric times, and a phrase for the summary that gives their unit."""
    doubts.refuse_thousands_separators(sheet, column)
    values = times.only_interpretation(sheet, column, None)
    _check_the_unit(sheet, column, unit)
    if unit is None:
        doubts.refuse_what_may_not_be_seconds(sheet, column, values)
    return values, f", in {unit or 'seconds'}"


def _clocks_in(
    sheet: Sheet, column: int, time_format: str | None, sort: bool
) -> tuple[Floats, str]:
    """Return clock times in seconds, and a phrase that says whether they pass midnight."""
    _refuse_a_column_of_days(sheet, column)
    written = times.only_interpretation(sheet, column, time_format)
    hint = "set sort to true if they are all on one day"
    values = clocks.unwrapped_or_refused(sheet, column, time_format, written, sort, hint)
    if np.array_equal(values, written):
        return values, ", and are taken to be on one day"
    return values, ", and continue past midnight"


def timestamps_in(sheet: Sheet, column: int, layout: LogLayout) -> tuple[Floats, str]:
    """Return a column's times, in seconds or in `time_unit`, and a sentence for the summary."""
    unit = layout.time_unit
    time_format = None if layout.time_format is None else layout.time_format.replace(",%f", ".%f")
    _refuse_a_zone_that_changes(sheet, column + 1)
    if clocks.is_clock(sheet, column):
        wants_the_date = time_format is None or not clocks.has_no_day(sheet, column, time_format)
        sheet = _with_date_and_am_pm(sheet, column, wants_the_date)
    if times.are_numbers(sheet, column, time_format):
        values, how = _numbers_in(sheet, column, unit)
    elif unit is not None:
        raise parsing.refuse("time_unit", unit, "It is for numbers, not dates. Leave it out.")
    elif clocks.has_no_day(sheet, column, time_format):
        values, how = _clocks_in(sheet, column, time_format, bool(layout.sort))
    else:
        values, how = times.only_interpretation(sheet, column, time_format), ""
    doubts.refuse_rows_out_of_order(sheet, column, values, layout)
    return values, f"The times are in {sheet.label(column)}{how}."
