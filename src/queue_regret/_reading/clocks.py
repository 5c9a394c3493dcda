"""Times with no date, which start over at midnight."""

import re

import numpy as np
import pandas as pd

from .._base.arrays import Floats
from .._base.errors import InputError
from .sheet import Sheet
from .steps import disorder, is_even, is_monotonic, is_rising

DAY = 86_400
_CLOCK = r"(?i)^(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?$"
_CYCLES = {"hour": 24, "min": 60, "sec": 60}
_SORT = "sort the rows if they are all of one day"
_LATE_ROW = 300  # seconds by which a log may write a row after a later one


def is_clock(sheet: Sheet, column: int) -> bool:
    return re.fullmatch(_CLOCK, str(sheet.columns[column][0]).strip()) is not None


def seconds_on_the_clock(texts: pd.Series) -> Floats:
    parts = texts.str.extract(_CLOCK)
    hours, half = parts[0].astype(float), parts[3].str.lower()
    hours = hours.where(half.isna(), hours % 12 + 12 * (half == "pm"))
    seconds = parts[2].str.replace(",", ".").astype(float).fillna(0)
    return np.asarray(3_600 * hours + 60 * parts[1].astype(float) + seconds)


def _lacks(directives: str, form: str) -> bool:
    return "%" in form and re.search(f"%[{directives}]", form) is None


def has_no_day(sheet: Sheet, column: int, form: str | None) -> bool:
    return is_clock(sheet, column) if form is None else _lacks("YymbBdjcx", form)


def _cycle_of(sheet: Sheet, column: int, form: str | None) -> int | None:
    """A clock starts over each day, and a column of hours or minutes does so too."""
    if has_no_day(sheet, column, form):
        return DAY
    if form is not None or np.isnan(sheet.numbers(column)[0]):
        return None
    name = sheet.name(column).lower()
    return next((cycle for start, cycle in _CYCLES.items() if name.startswith(start)), None)


def _runs_on(times: Floats, unwrapped: Floats, cycle: int) -> bool:
    """Whether the rows pass midnight in small or even steps, the way that the others go."""
    steps = np.diff(unwrapped)
    if np.abs(steps).max() >= cycle / 8 and not (len(steps) > 1 and is_even(unwrapped)):
        return False
    days = np.rint((unwrapped - times) / cycle)
    newest_first = np.sign(steps[np.diff(days) == 0]).sum() < 0
    return bool(days[-1] <= 0 if newest_first else days[-1] >= 0)


def _is_of_one_day(times: Floats, cycle: int) -> bool:
    if np.ptp(times) < cycle / 4:
        return True
    if len(np.unique(times)) == 2:  # 17:00 and then 09:00 could well be the next morning
        return False
    if is_monotonic(times):
        return True
    could_have_twelve_hours = cycle == DAY and times.min() >= 3_600 and times.max() < 13 * 3_600
    return bool(np.ptp(times) < cycle / 2 and not could_have_twelve_hours)


def _day_in_doubt(sheet: Sheet, column: int, other_mend: str) -> InputError:
    mend = f"Add the whole date to each time, or {other_mend}."
    return sheet.refuse(0, column, f"starts times whose day cannot be told. {mend}")


def past_midnight(
    sheet: Sheet, column: int, form: str | None, times: Floats, other_mend: str = _SORT
) -> Floats:
    """The times, with a day added at each midnight. Times that only rise have passed none."""
    cycle = _cycle_of(sheet, column, form)
    if cycle is None or times.max() > cycle or is_rising(times):
        return times
    unwrapped = np.unwrap(times, period=cycle)
    if _runs_on(times, unwrapped, cycle):
        return unwrapped
    if np.abs(np.diff(times)).max() <= cycle / 2 and _is_of_one_day(times, cycle):
        return times
    raise _day_in_doubt(sheet, column, other_mend)


def refuse_a_new_start(sheet: Sheet, column: int, form: str | None, times: Floats) -> None:
    """Where the day or the year is missing, times that go back may be those of the next one."""
    has_no_year = is_clock(sheet, column) if form is None else _lacks("YyGcx", form)
    if has_no_year and disorder(times) > _LATE_ROW:
        raise _day_in_doubt(sheet, column, _SORT)
