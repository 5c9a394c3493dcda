"""Parses a column as times in every possible way, and groups times into bins of equal length."""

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
from .steps import first_out_of_order


def _as_dates(texts: pd.Series, time_format: str) -> pd.Series:
    if clocks.has_a_day_but_no_year(time_format):  # Python 3.15 has no default year
        texts, time_format = "1900 " + texts, f"%Y {time_format}"
    return pd.to_datetime(texts, format=time_format, utc=True)


def _seconds_of_dates(spellings: list[pd.Series], formats: list[str]) -> list[Floats]:
    """Return the distinct results of parsing each spelling of a column with each format.

    Each result is in seconds since its earliest date. A format that fails on any cell is skipped.
    """
    found: list[Floats] = []
    for texts, time_format in product(spellings, formats):
        with suppress(ValueError, OverflowError, re.error):
            dates = _as_dates(texts, time_format)
            seconds = np.asarray((dates - dates.min()).dt.total_seconds())
            if not any(np.array_equal(seconds, known) for known in found):
                found.append(seconds)
    return found


def _likely_formats(text: str) -> list[str]:
    if text[:4].isdigit():
        return ["ISO8601", "%Y/%m/%d %H:%M:%S", "%Y/%m/%d %H:%M", "%Y/%m/%d"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas warns if only one day-month order fits
        guesses = [guess_datetime_format(text, dayfirst=first) for first in (False, True)]
    return [guess for guess in guesses if guess]


def _with_leading_zeros(texts: pd.Series, time_format: str) -> list[pd.Series]:
    """Return the possible ways to restore the leading zeros of times that are written as digits.

    Stored as a number, 011500 loses its first digit, and would be read as 11:50:00. With a fraction
    of a second and no decimal point there can be two ways: 10150010 may be 10:15:00.10 or
    01:01:50.010.
    """
    before_the_point = time_format.removesuffix(".%f")
    if before_the_point == time_format:
        texts = texts.str.removesuffix(".0")
    digits = re.fullmatch("((?:%[YymdjHMS])+)(%f)?", before_the_point)
    if digits is None:
        return [texts]
    widths = [len(pd.Timestamp(0).strftime(digits[1]))]
    if digits[2]:
        longest, in_ms, in_us = int(texts.str.len().max()), widths[0] + 3, widths[0] + 6
        widths = [longest]
        if not time_format.startswith("%Y") and not texts.str.startswith("0").any():
            widths.append(in_ms if longest <= in_ms else in_us)
    return [_padded(texts, width) for width in widths]


def _padded(texts: pd.Series, width: int) -> pd.Series:
    return texts.str.replace(r"^\d+", lambda digits: digits[0].zfill(width), regex=True)


def are_numbers(sheet: Sheet, column: int, time_format: str | None) -> bool:
    """Return whether a column's times are plain numbers, rather than dates or clock times."""
    return time_format is None and sheet.starts_with_a_number(column)


def interpretations(sheet: Sheet, column: int, time_format: str | None) -> list[Floats]:
    """Return every way to parse a column as times: none, one, or two for dates like 01/02/2024.

    Plain numbers keep their unit. Dates and clock times are converted to seconds.
    """
    if time_format is not None:
        clocks.check_the_format(time_format)
    if are_numbers(sheet, column, time_format):
        found = [sheet.numbers(column)]
    else:
        texts = pd.Series(sheet.columns[column]).astype(str).str.strip()
        if time_format is not None:
            are_digits = sheet.starts_with_a_number(column)
            spellings = _with_leading_zeros(texts, time_format) if are_digits else [texts]
            found = _seconds_of_dates(spellings, [time_format])
        elif clocks.is_clock(sheet, column):
            found = [clocks.seconds_on_the_clock(texts)]
        else:
            found = _seconds_of_dates([texts], _likely_formats(texts[0]))
    return [times for times in found if np.isfinite(times).all()]


def _first_odd_row(sheet: Sheet, column: int) -> int:
    """Return the index of the first cell that is of a different kind from the column's first cell.

    The two kinds are numbers, and dates or clock times. Return 0 if there is no such cell, or if
    the first cell is of neither kind.
    """
    is_number = np.isfinite(sheet.numbers(column))
    if is_number[0]:
        return int(is_number.argmin())
    return int(np.argmin([is_date_or_clock(str(cell)) for cell in sheet.columns[column]]))


def unreadable(sheet: Sheet, column: int) -> InputError:
    """Return the error for a column that cannot be parsed as times."""
    if row := _first_odd_row(sheet, column):
        cell = str(sheet.columns[column][row])
        fault = f"the cell holds {cell!r:.40}, so the column cannot be read as times."
        return sheet.refuse(row, column, f"{fault} Correct the cell, or delete its row.")
    fault = f"this column cannot be read as times. It starts with {sheet.columns[column][0]!r:.40}."
    hint = "Put only a time in each cell, or delete the rows that have none."
    for_dates = "For dates, set time_format, as in '%d/%m/%Y %H:%M'."
    return sheet.refuse(0, column, f"{fault} {hint} {for_dates}")


def ambiguous(sheet: Sheet, column: int) -> InputError:
    """Return the error for a column that can be parsed as times in two ways."""
    if sheet.starts_with_a_number(column):
        hint = "Put a decimal point before the fraction, and set time_format as in '%H%M%S.%f'."
        return sheet.refuse(0, column, f"these times may have lost a leading 0. {hint}")
    hint = "Set time_format, as in '%d/%m/%Y %H:%M'."
    return sheet.refuse(0, column, f"these dates could have the day or month first. {hint}")


def only_interpretation(sheet: Sheet, column: int, time_format: str | None) -> Floats:
    """Parse a column as times, and raise `InputError` unless there is exactly one way to do so."""
    found = interpretations(sheet, column, time_format)
    if not found:
        raise unreadable(sheet, column)
    if len(found) > 1:
        raise ambiguous(sheet, column)
    return found[0]


def exact_times(
    sheet: Sheet, column: int, time_format: str | None, servers: pd.Series | None = None
) -> Floats:
    """Parse a column as times whose differences, and not only whose order, must be right.

    Raise `InputError` if the times or their days are ambiguous. Times without a year must be in
    order. For a log, `servers` gives the server of each row, and the order is checked separately
    for each server.
    """
    written, hint = (
        only_interpretation(sheet, column, time_format),
        "sort the rows if the times never start over",
    )
    times = clocks.unwrapped_or_refused(sheet, column, time_format, written, False, hint)
    # Without the full date, a time that goes backwards may belong to another day.
    if clocks.has_no_year(sheet, column, time_format):
        groups = np.zeros(len(times)) if servers is None else servers.to_numpy()
        for _, own in pd.Series(times).groupby(groups):
            if first_out_of_order(own.to_numpy()) is not None:
                raise clocks.ambiguous_day(sheet, column, hint)
    return times


def duration(setting: str, value: object) -> float:
    """Parse the value of `setting` as a positive length of time.

    A string such as "15min", or a timedelta, is converted to seconds. A plain number is returned as
    it is, so it is in seconds or in the unit of a numeric time column.
    """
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
    """Return the index of the bin of width `length` that contains each time.

    Bin 0 starts at the earliest time. `setting` is the option that gave `length`, for the error if
    there are too many bins.
    """
    # Without the allowance, rounding would put the time 0.3 into the bin [0.2, 0.3).
    allowance = 4 * np.spacing(np.abs(times).max())
    bins = np.floor((times - times.min() + allowance) / length)
    if bins.max() >= MAX_CELLS:
        hint = "That is too many. Increase it, or check the unit of the times."
        raise InputError(f"{setting} divides the time into {bins.max():,.0f} intervals. {hint}")
    return np.asarray(bins, np.int64)
