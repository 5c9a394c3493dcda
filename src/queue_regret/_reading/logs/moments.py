"""The times in a log of arrivals: which column has them, on which day, and in what unit."""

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
_TOO_LATE = 1e11  # seconds since 1970, so such numbers are in a smaller unit
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}"
_ZONE = r"[+-][01]\d:?[03]0\]?|[WCEM]ES?T|([AECMP]|A[CEK]|NZ)[SD]T|UTC|GMT|BST"
_WEEKDAY = r"(?i:(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)"


def _starts_with(pattern: str, sheet: Sheet, column: int) -> bool:
    first = str(sheet.columns[column][0]).strip()
    return not is_value(first) and re.fullmatch(pattern, first) is not None


def is_surely_time(sheet: Sheet, column: int) -> bool:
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


def time_column(sheet: Sheet, layout: LogLayout, counts: int | None) -> int:
    if layout.time_column is not None:
        return sheet.find("time_column", layout.time_column)
    found = [n for n in range(len(sheet.columns)) if n != counts and is_surely_time(sheet, n)]
    if len(found) != 1:
        known = sheet.labels()
        raise InputError(
            f"Which column of {sheet.source} has the times of arrival, and not the gaps between "
            f"them? Set time_column to one of {known}. If it has a row for each slot, set "
            "count_column and no slot_seconds."
        )
    return found[0]


def _tells_the_day(sheet: Sheet, column: int) -> bool:
    if _starts_with(rf"{MONTH}[a-z]{{0,6}}", sheet, column) and not sheet.name(column):
        return True  # the day of the month is then in a further column
    dated = _starts_with(rf"{_DATE}|{_WEEKDAY}|[\d ]*{MONTH}[a-z]*[ ,\d]*", sheet, column)
    changes = len(set(sheet.columns[column].tolist())) > 1
    return changes and (dated or names.DAY.fullmatch(sheet.name(column)) is not None)


def _with_the_whole_time(sheet: Sheet, clock: int, wants_the_date: bool) -> Sheet:
    """A clock alone would lay the days of a log, and their halves, on top of each other."""
    columns, others = list(sheet.columns), [n for n in range(len(sheet.columns)) if n != clock]
    if clock + 1 in others and _starts_with("(?i)[ap]m", sheet, clock + 1):
        columns[clock] = columns[clock] + " " + columns[clock + 1]
    dates = [n for n in others if abs(n - clock) == 1 and _starts_with(_DATE, sheet, n)]
    if dates and wants_the_date:
        columns[clock] = columns[dates[0]] + " " + columns[clock]
    return replace(sheet, columns=columns)


def _refuse_a_column_of_days(sheet: Sheet, clock: int) -> None:
    for column in range(len(sheet.columns)):
        if column != clock and _tells_the_day(sheet, column):
            hint = "Put the date and the clock in one column, as in 2026-03-02 09:00:00."
            raise sheet.refuse(0, column, f"seems to start the days of the times. {hint}")


def _refuse_a_zone_that_changes(sheet: Sheet, column: int) -> None:
    """In a column of its own, as in a web server's log, it is not read with the time."""
    if column < len(sheet.columns) and re.fullmatch(_ZONE, str(sheet.columns[column][0])):
        cells = sheet.columns[column]
        if (row := int((cells != cells[0]).argmax())) and re.fullmatch(_ZONE, cells[row]):
            raise sheet.refuse(row, column, "seems to change the time zone. Give times in UTC.")


def _check_the_unit(sheet: Sheet, column: int, unit: str | None) -> None:
    hint = f"Set time_unit to one of {', '.join(SECONDS_IN)}; or for dates, set time_format."
    too_late = np.abs(sheet.numbers(column)).max() > _TOO_LATE
    if unit is None and (names.has_another_unit(sheet.name(column)) or too_late):
        raise sheet.refuse(0, column, f"starts times that may not be in seconds. {hint}")
    if (unit or "s") not in SECONDS_IN:
        raise parsing.refuse("time_unit", unit, hint)


def _numbers_in(sheet: Sheet, column: int, unit: str | None) -> tuple[Floats, str]:
    doubts.refuse_marks_for_thousands(sheet, column)
    values = times.only_reading(sheet, column, None)
    _check_the_unit(sheet, column, unit)
    if unit is None:
        doubts.refuse_what_may_not_be_seconds(sheet, column, values)
    return values, f", in {unit or 'seconds'}"


def _clocks_in(sheet: Sheet, column: int, form: str | None, sort: bool) -> tuple[Floats, str]:
    _refuse_a_column_of_days(sheet, column)
    written = times.only_reading(sheet, column, form)
    hint = "set sort to true if they are all of one day"
    values = clocks.unwrapped_or_refused(sheet, column, form, written, sort, hint)
    if np.array_equal(values, written):
        return values, ", and are taken as of one day"
    return values, ", and run on past midnight"


def moments_in(sheet: Sheet, column: int, layout: LogLayout) -> tuple[Floats, str]:
    """The times, in seconds or in `time_unit`, and the words for how they were read."""
    unit = layout.time_unit
    form = None if layout.time_format is None else layout.time_format.replace(",%f", ".%f")
    _refuse_a_zone_that_changes(sheet, column + 1)
    if clocks.is_clock(sheet, column):
        wants_the_date = form is None or not clocks.has_no_day(sheet, column, form)
        sheet = _with_the_whole_time(sheet, column, wants_the_date)
    if times.are_numbers(sheet, column, form):
        values, how = _numbers_in(sheet, column, unit)
    elif unit is not None:
        raise parsing.refuse("time_unit", unit, "It is for numbers, not dates. Leave it out.")
    elif clocks.has_no_day(sheet, column, form):
        values, how = _clocks_in(sheet, column, form, bool(layout.sort))
    else:
        values, how = times.only_reading(sheet, column, form), ""
    doubts.refuse_a_new_start(sheet, column, values, layout)
    return values, f"The times are in {sheet.label(column)}{how}."
