"""Times with no date, which start over at midnight."""

import re

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._settings import parsing
from ..._system.arrays import Floats
from ..sheet import Sheet
from .steps import is_even, is_monotonic, is_newest_first, is_rising

DAY = 86_400
_CLOCK = r"(?i)^(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?$"
_YEAR_DIRECTIVES = "YyGcx"
_DATE_DIRECTIVES = f"{_YEAR_DIRECTIVES}mbBdj"
_CYCLES = {"hour": 24, "min": 60, "sec": 60}
# As shares of a cycle: 3, 6 and 12 hours of a day.
_SMALL_STEP, _SHORT_STRETCH, _HALF = 1 / 8, 1 / 4, 1 / 2


def _first_clock(sheet: Sheet, column: int) -> re.Match[str] | None:
    return re.fullmatch(_CLOCK, str(sheet.columns[column][0]).strip())


def is_clock(sheet: Sheet, column: int) -> bool:
    return _first_clock(sheet, column) is not None


def seconds_on_the_clock(texts: pd.Series) -> Floats:
    parts = texts.str.extract(_CLOCK)
    hours, half = parts[0].astype(float), parts[3].str.lower()
    hours = hours.where(half.isna(), hours % 12 + 12 * (half == "pm"))
    seconds = parts[2].str.replace(",", ".").astype(float).fillna(0)
    return np.asarray(3_600 * hours + 60 * parts[1].astype(float) + seconds)


def _lacks(directives: str, form: str) -> bool:
    return "%" in form and re.search(f"%[{directives}]", form) is None


def has_no_day(sheet: Sheet, column: int, form: str | None) -> bool:
    return is_clock(sheet, column) if form is None else _lacks(_DATE_DIRECTIVES, form)


def has_no_year(sheet: Sheet, column: int, form: str | None) -> bool:
    return is_clock(sheet, column) if form is None else _lacks(_YEAR_DIRECTIVES, form)


def has_a_day_but_no_year(form: str) -> bool:
    return "%d" in form and _lacks(_YEAR_DIRECTIVES, form)


def check_the_format(form: str) -> None:
    directives = re.findall("%([A-Za-z])", form.replace("%%", ""))
    if len(set(directives)) < len(directives):
        raise parsing.refuse("time_format", form, "A part repeats. %M is minutes, and %m months.")
    if re.search("%[aA]", form) and _lacks(_DATE_DIRECTIVES, form):
        hint = "Add the dates; or, to keep a table's order, set only time_column, to none."
        raise parsing.refuse("time_format", form, f"A weekday tells no date. {hint}")


def _cycle_of(sheet: Sheet, column: int, form: str | None) -> int | None:
    """A clock starts over each day, and a column of hours or minutes does so too."""
    if has_no_day(sheet, column, form):
        return DAY
    if form is not None or not sheet.starts_with_a_number(column):
        return None
    name = sheet.name(column).lower()
    return next((cycle for start, cycle in _CYCLES.items() if name.startswith(start)), None)


def _runs_on(times: Floats, days: Floats, cycle: int) -> bool:
    """Whether the rows pass midnight in small or even steps, the way that the others go."""
    unwrapped = times + cycle * days
    steps = np.diff(unwrapped)
    if np.abs(steps).max() >= _SMALL_STEP * cycle and not (len(steps) > 1 and is_even(unwrapped)):
        return False
    if is_newest_first(steps[np.diff(days) == 0]):
        return bool(days[-1] <= days[0])
    return bool(days[-1] >= days[0])


def _has_twelve_hours(times: Floats) -> bool:
    """Whether it could be a clock on which 1:00 follows 12:59."""
    hours = times / 3_600
    return bool(hours.min() >= 1 and hours.max() < 13 and np.ptp(hours) >= 6)


def _may_lack_am_or_pm(sheet: Sheet, column: int, form: str | None) -> bool:
    if form is not None:
        return has_no_day(sheet, column, form) and _lacks("HpX", form)
    first = _first_clock(sheet, column)
    return first is not None and first[4] is None


def _is_of_one_day(times: Floats, cycle: int) -> bool:
    if np.ptp(times) < _SHORT_STRETCH * cycle:
        return True
    if len(np.unique(times)) == 2:  # 17:00 and then 09:00 could well be the next morning
        return False
    if is_monotonic(times):
        return True
    return bool(np.ptp(times) < _HALF * cycle and not (cycle == DAY and _has_twelve_hours(times)))


def past_midnight(sheet: Sheet, column: int, form: str | None, times: Floats) -> Floats | None:
    """The times, with a day added at each midnight; or None if the rows leave that in doubt."""
    cycle = _cycle_of(sheet, column, form)
    if cycle is None or times.max() > cycle or is_rising(times):
        return times
    days = np.rint((np.unwrap(times, period=cycle) - times) / cycle)
    days -= days.min()  # so that no time is near 0 with the rounding of a whole day
    if _runs_on(times, days, cycle):
        unwrapped: Floats = times + cycle * days
        return unwrapped
    return times if not days.any() and _is_of_one_day(times, cycle) else None


def day_in_doubt(sheet: Sheet, column: int, other_hint: str) -> InputError:
    hint = f"Add the whole date to each time, or {other_hint}."
    return sheet.refuse(0, column, f"starts times whose day cannot be told. {hint}")


def unwrapped_or_refused(
    sheet: Sheet, column: int, form: str | None, times: Floats, sort: bool, other_hint: str
) -> Floats:
    """As `past_midnight`. With `sort`, the user has said that the rows' order tells nothing."""
    unwrapped = past_midnight(sheet, column, form, times)
    if unwrapped is None and _may_lack_am_or_pm(sheet, column, form) and _has_twelve_hours(times):
        hint = "AM or PM; or for a clock of 24 hours, set time_format, as in '%H:%M:%S'"
        raise day_in_doubt(sheet, column, hint)
    if unwrapped is None and not sort:
        raise day_in_doubt(sheet, column, other_hint)
    if unwrapped is not None and sort and np.ptp(unwrapped) > DAY:
        raise day_in_doubt(sheet, column, "leave sort out if the rows run on over several days")
    return times if unwrapped is None else unwrapped
