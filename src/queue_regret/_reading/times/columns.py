"""Every way to read a column as times, and the stretches into which they fall."""

import math
import re
import warnings
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from ..._errors import InputError
from ..._settings import parsing
from ..._settings.parsing import MAX_CELLS
from ..._system.arrays import Floats, Integers
from ..cells import is_date_or_clock
from ..sheet import Sheet
from . import clocks
from .steps import first_new_start


def _as_dates(texts: pd.Series, form: str) -> pd.Series:
    if clocks.has_a_day_but_no_year(form):  # Python 3.15 no longer takes 1900 by itself
        texts, form = "1900 " + texts, f"%Y {form}"
    return pd.to_datetime(texts, format=form, utc=True)


def _seconds_of_dates(spellings: list[pd.Series], formats: list[str]) -> list[Floats]:
    """For each spelling of a column, and each format that fits all its cells."""
    found: list[Floats] = []
    for texts, form in product(spellings, formats):
        with suppress(ValueError, OverflowError, re.error):
            dates = _as_dates(texts, form)
            seconds = np.asarray((dates - dates.min()).dt.total_seconds())
            if not any(np.array_equal(seconds, known) for known in found):
                found.append(seconds)
    return found


def _likely_formats(text: str) -> list[str]:
    if text[:4].isdigit():
        return ["ISO8601", "%Y/%m/%d %H:%M:%S", "%Y/%m/%d %H:%M", "%Y/%m/%d"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the first date fits only one of the two orders
        guesses = [guess_datetime_format(text, dayfirst=first) for first in (False, True)]
    return [guess for guess in guesses if guess]


def _with_all_digits(texts: pd.Series, form: str) -> list[pd.Series]:
    """As a number, 011500 has lost its first digit, and would be read as 11:50:00.

    With a fraction and no point, 10150010 may be whole, or else 01:01:50.010.
    """
    before_the_point = form.removesuffix(".%f")
    if before_the_point == form:
        texts = texts.str.removesuffix(".0")
    digits = re.fullmatch("((?:%[YymdjHMS])+)(%f)?", before_the_point)
    if digits is None:
        return [texts]
    widths = [len(pd.Timestamp(0).strftime(digits[1]))]
    if digits[2]:
        longest, in_ms, in_us = int(texts.str.len().max()), widths[0] + 3, widths[0] + 6
        widths = [longest]
        if not form.startswith("%Y") and not texts.str.startswith("0").any():
            widths.append(in_ms if longest <= in_ms else in_us)
    return [_padded(texts, width) for width in widths]


def _padded(texts: pd.Series, width: int) -> pd.Series:
    return texts.str.replace(r"^\d+", lambda digits: digits[0].zfill(width), regex=True)


def are_numbers(sheet: Sheet, column: int, form: str | None) -> bool:
    """And not dates or clock times."""
    return form is None and sheet.starts_with_a_number(column)


def readings(sheet: Sheet, column: int, form: str | None) -> list[Floats]:
    """Every way to read a column as times: none, one, or two for dates such as 01/02/2024."""
    if form is not None:
        clocks.check_the_format(form)
    if are_numbers(sheet, column, form):
        found = [sheet.numbers(column)]
    else:
        texts = pd.Series(sheet.columns[column]).astype(str).str.strip()
        if form is not None:
            are_digits = sheet.starts_with_a_number(column)
            spellings = _with_all_digits(texts, form) if are_digits else [texts]
            found = _seconds_of_dates(spellings, [form])
        elif clocks.is_clock(sheet, column):
            found = [clocks.seconds_on_the_clock(texts)]
        else:
            found = _seconds_of_dates([texts], _likely_formats(texts[0]))
    return [times for times in found if np.isfinite(times).all()]


def _first_odd_row(sheet: Sheet, column: int) -> int:
    """The first whose cell is not of the kind that the column starts with, or else 0."""
    is_number = np.isfinite(sheet.numbers(column))
    if is_number[0]:
        return int(is_number.argmin())
    return int(np.argmin([is_date_or_clock(str(cell)) for cell in sheet.columns[column]]))


def unreadable(sheet: Sheet, column: int) -> InputError:
    if row := _first_odd_row(sheet, column):
        cell = str(sheet.columns[column][row])
        fault = f"holds {cell!r:.40}, so the column cannot be read as times."
        return sheet.refuse(row, column, f"{fault} Mend that cell, or delete its row.")
    fault = f"starts a column that cannot be read as times, with {sheet.columns[column][0]!r:.40}."
    hint = "Give each cell a time alone, or delete its row."
    for_dates = "For dates, set time_format, as in '%d/%m/%Y %H:%M'."
    return sheet.refuse(0, column, f"{fault} {hint} {for_dates}")


def ambiguous(sheet: Sheet, column: int) -> InputError:
    if sheet.starts_with_a_number(column):
        hint = "Put a point before the fraction, and set time_format as in '%H%M%S.%f'."
        return sheet.refuse(0, column, f"starts times that may have lost a first 0. {hint}")
    hint = "Set time_format, as in '%d/%m/%Y %H:%M'."
    return sheet.refuse(0, column, f"starts dates that could have the day or month first. {hint}")


def only_reading(sheet: Sheet, column: int, form: str | None) -> Floats:
    found = readings(sheet, column, form)
    if not found:
        raise unreadable(sheet, column)
    if len(found) > 1:
        raise ambiguous(sheet, column)
    return found[0]


def exact_times(
    sheet: Sheet, column: int, form: str | None, series: pd.Series | None = None
) -> Floats:
    """For when the distances between the times matter. Each of a log's `series` has its order."""
    written, hint = only_reading(sheet, column, form), "sort the rows if they never start over"
    times = clocks.unwrapped_or_refused(sheet, column, form, written, False, hint)
    if clocks.has_no_year(sheet, column, form):  # then times that go back may be of another day
        groups = np.zeros(len(times)) if series is None else series.to_numpy()
        for _, own in pd.Series(times).groupby(groups):
            if first_new_start(own.to_numpy()) is not None:
                raise clocks.day_in_doubt(sheet, column, hint)
    return times


def duration(setting: str, value: object) -> float:
    """A number, in seconds or in the unit of a column of numbers; or a text such as 15min."""
    length = math.nan
    if isinstance(value, str) and value.strip()[-1:].isalpha():
        with suppress(ValueError):
            length = pd.Timedelta(re.sub(r"d$", "D", value.strip())).total_seconds()
    elif hasattr(value, "total_seconds"):
        length = value.total_seconds()
    else:
        length = parsing.number(setting, value)
    if not length > 0:
        raise parsing.refuse(setting, value, "Give a length above 0, such as 900 or 15min.")
    return length


def bins_of(times: Floats, length: float, setting: str) -> Integers:
    """The stretch of time in which each lies. Stretch 0 starts at the earliest."""
    # Without the allowance, rounding would put the time 0.3 into the third tenth.
    allowance = 4 * np.spacing(np.abs(times).max())
    bins = np.floor((times - times.min() + allowance) / length)
    if bins.max() >= MAX_CELLS:
        hint = "Raise it, if the times are read in the right unit."
        raise InputError(f"{setting} cuts the time into {bins.max():,.0f} parts. {hint}")
    return np.asarray(bins, np.int64)
