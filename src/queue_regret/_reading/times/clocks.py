"""Handles clock times, which have no date and so wrap around at midnight."""

import re

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._settings import parsing
from ..._system.arrays import Floats
from ..sheet import Sheet
from .steps import is_evenly_spaced, is_monotonic, is_newest_first, is_nondecreasing

DAY = 86_400
_CLOCK = r"(?i)^(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?$"
_YEAR_DIRECTIVES = "YyGcx"
_DATE_DIRECTIVES = f"{_YEAR_DIRECTIVES}mbBdj"
_CYCLES = {"hour": 24, "min": 60, "sec": 60}
# These are fractions of a cycle. For a day, they are 3, 6 and 12 hours.
_SMALL_STEP, _SHORT_SPAN, _HALF = 1 / 8, 1 / 4, 1 / 2


def _first_clock(sheet: Sheet, column: int) -> re.Match[str] | None:
    return re.fullmatch(_CLOCK, str(sheet.columns[column][0]).strip())


def is_clock(sheet: Sheet, column: int) -> bool:
    """Return whether the first cell of a column is a clock time with no date, such as 09:30."""
    return _first_clock(sheet, column) is not None


def seconds_on_the_clock(texts: pd.Series) -> Floats:
    """Convert clock times to seconds since midnight, with NaN for any other text."""
    parts = texts.str.extract(_CLOCK)
    hours, half = parts[0].astype(float), parts[3].str.lower()
    hours = hours.where(half.isna(), hours % 12 + 12 * (half == "pm"))
    seconds = parts[2].str.replace(",", ".").astype(float).fillna(0)
    return np.asarray(3_600 * hours + 60 * parts[1].astype(float) + seconds)


def _lacks(directives: str, time_format: str) -> bool:
    """Return whether a strptime format has directives, but none of the letters in `directives`."""
    return "%" in time_format and re.search(f"%[{directives}]", time_format) is None


def has_no_day(sheet: Sheet, column: int, time_format: str | None) -> bool:
    return is_clock(sheet, column) if time_format is None else _lacks(_DATE_DIRECTIVES, time_format)


def has_no_year(sheet: Sheet, column: int, time_format: str | None) -> bool:
    return is_clock(sheet, column) if time_format is None else _lacks(_YEAR_DIRECTIVES, time_format)


def has_a_day_but_no_year(time_format: str) -> bool:
    return "%d" in time_format and _lacks(_YEAR_DIRECTIVES, time_format)


def check_the_format(time_format: str) -> None:
    """Raise `InputError` if a time format repeats a directive, or has a weekday but no date."""
    directives = re.findall("%([A-Za-z])", time_format.replace("%%", ""))
    if len(set(directives)) < len(directives):
        raise parsing.refuse(
            "time_format",
            time_format,
            "A directive appears twice. %M is minutes, and %m is months.",
        )
    if re.search("%[aA]", time_format) and _lacks(_DATE_DIRECTIVES, time_format):
        hint = (
            "Add the dates. To keep a table's order, omit time_format and set time_column to none."
        )
        raise parsing.refuse("time_format", time_format, f"A weekday is not a date. {hint}")


def _cycle_of(sheet: Sheet, column: int, time_format: str | None) -> int | None:
    """Return the period after which a column's times wrap around, or None if they do not.

    It is a day, in seconds, for clock times. For a column of numbers that is named as hours,
    minutes or seconds, it is 24, 60 or 60.
    """
    if has_no_day(sheet, column, time_format):
        return DAY
    if time_format is not None or not sheet.starts_with_a_number(column):
        return None
    name = sheet.name(column).lower()
    return next((cycle for start, cycle in _CYCLES.items() if name.startswith(start)), None)


def _unwraps_plausibly(times: Floats, days: Floats, cycle: int) -> bool:
    """Return whether times that wrap around, as a clock does at midnight, can be unwrapped.

    `cycle` is the value at which they wrap, and `days` has the cycles to add to each time.
    The steps must then be all equal, or below the fraction `_SMALL_STEP` of a cycle. The days must
    change in the same direction as most steps within a day.
    """
    unwrapped = times + cycle * days
    steps = np.diff(unwrapped)
    if np.abs(steps).max() >= _SMALL_STEP * cycle and not (
        len(steps) > 1 and is_evenly_spaced(unwrapped)
    ):
        return False
    if is_newest_first(steps[np.diff(days) == 0]):
        return bool(days[-1] <= days[0])
    return bool(days[-1] >= days[0])


def _could_be_12_hour_clock(times: Floats) -> bool:
    """Return whether the times could come from a 12-hour clock, on which 1:00 follows 12:59."""
    hours = times / 3_600
    return bool(hours.min() >= 1 and hours.max() < 13 and np.ptp(hours) >= 6)


def _may_lack_am_or_pm(sheet: Sheet, column: int, time_format: str | None) -> bool:
    if time_format is not None:
        return has_no_day(sheet, column, time_format) and _lacks("HpX", time_format)
    first = _first_clock(sheet, column)
    return first is not None and first[4] is None


def _is_within_one_cycle(times: Floats, cycle: int) -> bool:
    """Return whether times that sometimes decrease can be assumed to lie within one cycle."""
    if np.ptp(times) < _SHORT_SPAN * cycle:
        return True
    if len(np.unique(times)) == 2:  # 17:00 and then 09:00 could well be the next morning
        return False
    if is_monotonic(times):
        return True
    return bool(
        np.ptp(times) < _HALF * cycle and not (cycle == DAY and _could_be_12_hour_clock(times))
    )


def unwrap_cycles(
    sheet: Sheet, column: int, time_format: str | None, times: Floats
) -> Floats | None:
    """Return the times with one cycle, such as a day, added at each wrap-around.

    Times that do not wrap around are returned unchanged. Return None if the order of the rows does
    not show whether they do.
    """
    cycle = _cycle_of(sheet, column, time_format)
    if cycle is None or times.max() > cycle or is_nondecreasing(times):
        return times
    days = np.rint((np.unwrap(times, period=cycle) - times) / cycle)
    # Never subtract a day: that gives times near 0 with the rounding error of a much larger number.
    days -= days.min()
    if _unwraps_plausibly(times, days, cycle):
        unwrapped: Floats = times + cycle * days
        return unwrapped
    return times if not days.any() and _is_within_one_cycle(times, cycle) else None


def ambiguous_day(sheet: Sheet, column: int, other_hint: str) -> InputError:
    """Return the error for times whose day is unknown, with `other_hint` as a second remedy."""
    hint = f"Add the whole date to each time, or {other_hint}."
    return sheet.refuse(0, column, f"the day of these times is ambiguous. {hint}")


def unwrapped_or_refused(
    sheet: Sheet, column: int, time_format: str | None, times: Floats, sort: bool, other_hint: str
) -> Floats:
    """Return clock times with a day added at each midnight, or raise `InputError` if ambiguous.

    `sort` means that the user has declared the order of the rows to be arbitrary. Ambiguous times
    are then taken to be on one day, unless they may come from a 12-hour clock, and times that span
    more than a day are an error. `other_hint` is the remedy to suggest when `sort` is false.
    """
    unwrapped = unwrap_cycles(sheet, column, time_format, times)
    if (
        unwrapped is None
        and _may_lack_am_or_pm(sheet, column, time_format)
        and _could_be_12_hour_clock(times)
    ):
        hint = "add AM or PM. For a 24-hour clock, set time_format, as in '%H:%M:%S'"
        raise ambiguous_day(sheet, column, hint)
    if unwrapped is None and not sort:
        raise ambiguous_day(sheet, column, other_hint)
    if unwrapped is not None and sort and np.ptp(unwrapped) > DAY:
        raise ambiguous_day(sheet, column, "leave sort out if the rows span several days")
    return times if unwrapped is None else unwrapped
