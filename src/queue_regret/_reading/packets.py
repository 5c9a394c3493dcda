"""From a log of arrivals to the packets in each slot."""

from dataclasses import replace

import numpy as np

from .._base import parsing
from .._base.arrays import Bools, Floats, Integers
from .._base.errors import InputError
from . import names, times
from .cells import is_date_or_clock
from .layout import LogLayout, says_none
from .sheet import Sheet
from .sources import open_sheet

_SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3_600, "d": 86_400}
_TOO_LATE = 1e11  # seconds since 1970, so such numbers are in a smaller unit


def _has_dates(sheet: Sheet, column: int) -> bool:
    return is_date_or_clock(str(sheet.columns[column][0]))


def _is_surely_time(sheet: Sheet, column: int) -> bool:
    name, values = sheet.name(column), sheet.numbers(column)
    if _has_dates(sheet, column) or names.TIME.fullmatch(name):
        return True
    suggested = names.PERHAPS_TIME.fullmatch(name) or names.ARRIVAL_TIME.fullmatch(name)
    if names.GAP.fullmatch(name) or not (suggested or len(sheet.columns) == 1):
        return False
    return times.is_monotonic(values) and bool(np.ptp(values) > 0)


def _with_dates_joined(sheet: Sheet, clock: int) -> Sheet:
    """A clock alone would lay the days of a log on top of each other."""
    others = (column for column in range(len(sheet.columns)) if column != clock)
    dates = [n for n in others if _has_dates(sheet, n) and ":" not in sheet.columns[n][0]]
    if len(dates) != 1 or not times.is_clock(sheet, clock):
        return sheet
    columns = list(sheet.columns)
    columns[clock] = columns[dates[0]] + " " + columns[clock]
    return replace(sheet, columns=columns)


def _time_column(sheet: Sheet, layout: LogLayout, counts: int | None) -> int:
    if layout.time_column is not None:
        return sheet.find("time_column", layout.time_column)
    found = [n for n in range(len(sheet.columns)) if n != counts and _is_surely_time(sheet, n)]
    clocks = [column for column in found if _with_dates_joined(sheet, column) is not sheet]
    if len(found) == 2 and len(clocks) == 1:
        return clocks[0]
    if len(found) != 1:
        known = ", ".join(sheet.label(n) for n in range(min(len(sheet.columns), 20)))
        raise InputError(
            f"Which column of {sheet.source} has the times of arrival? Set time_column to one of "
            f"{known}. If it has a row for each slot, set count_column and no slot_seconds."
        )
    return found[0]


def _seconds(sheet: Sheet, column: int, layout: LogLayout) -> tuple[Floats, str]:
    """The times, and the words for how they were read."""
    values, unit = times.exact_times(sheet, column, layout.time_format), layout.time_unit
    if layout.time_format is not None or np.isnan(sheet.numbers(column)[0]):
        if unit is not None:
            raise parsing.refuse("time_unit", unit, "It is for numbers, not dates. Leave it out.")
        return values, f"The times are in {sheet.label(column)}."
    mend = f"Set time_unit to one of {', '.join(_SECONDS_IN)}; or for dates, set time_format."
    in_doubt = names.UNIT_OF_TIME.fullmatch(sheet.name(column)) or np.abs(values).max() > _TOO_LATE
    if unit is None and in_doubt:
        raise sheet.refuse(0, column, f"starts times that may not be in seconds. {mend}")
    if (unit or "s") not in _SECONDS_IN:
        raise parsing.refuse("time_unit", unit, mend)
    return values, f"The times are in {sheet.label(column)}, in {unit or 'seconds'}."


def _are_counts(values: Floats) -> Bools:
    whole: Bools = values == np.floor(values)
    return whole & (values >= 0) & (values <= parsing.MAX_PACKETS)


def _counts_in(sheet: Sheet, column: int) -> Floats:
    values = sheet.numbers(column)
    if not _are_counts(values).all():
        row = int(_are_counts(values).argmin())
        raise sheet.refuse(row, column, "is no number of packets. Give a whole number from 0 up.")
    return values


def _refuse_possible_counts(sheet: Sheet, time: int, moments: Floats) -> None:
    """A table with a row for each second is no log, though it has a column of times."""
    in_steps = len(moments) > 2 and times.is_even(np.unique(moments))
    for column in range(len(sheet.columns)):
        values = sheet.numbers(column)
        if column == time or not _are_counts(values).all():
            continue
        numbers_the_rows = len(values) > 1 and (np.diff(values) == 1).all()
        if not numbers_the_rows and (in_steps or names.COUNT.fullmatch(sheet.name(column))):
            mend = f"Set count_column to {sheet.label(column)}, or to none if a row is one packet."
            raise sheet.refuse(0, column, f"could start numbers of packets. {mend}")


def _from_times(
    sheet: Sheet, slot_seconds: object, layout: LogLayout, counts: int | None
) -> tuple[Floats | Integers, str]:
    if slot_seconds is None:
        raise InputError(
            "slot_seconds is missing. Give the length of a slot, as in slot_seconds=0.1. If "
            f"{sheet.source} has a row for each slot, set count_column instead."
        )
    length, time = times.duration("slot_seconds", slot_seconds), _time_column(sheet, layout, counts)
    if time == counts:
        raise InputError("One column is named twice in the options. Give each column one part.")
    moments, words = _seconds(_with_dates_joined(sheet, time), time, layout)
    if layout.count_column is None:
        _refuse_possible_counts(sheet, time, moments)
    slots = times.bins_of(moments, length / _SECONDS_IN[layout.time_unit or "s"], "slot_seconds")
    return np.bincount(slots, None if counts is None else _counts_in(sheet, counts)), words


def _row_by_row(sheet: Sheet, layout: LogLayout, counts: int) -> tuple[Floats, str]:
    said_time = layout.time_column is not None and not layout.has_no_time
    others = (column for column in range(len(sheet.columns)) if column != counts)
    has_times = not layout.has_no_time and any(_is_surely_time(sheet, n) for n in others)
    if said_time or has_times or layout.time_format or layout.time_unit:
        raise InputError(
            f"{sheet.source} has times. Give slot_seconds to follow them, or set time_column to "
            "none to play a row in each slot."
        )
    return _counts_in(sheet, counts), "Each row is a slot."


def read_packets(
    source: object, slot_seconds: object, layout: LogLayout
) -> tuple[Floats | Integers, str]:
    """The packets in each slot, and a sentence that says what was read."""
    sheet, counts = open_sheet(source, layout), None
    if layout.count_column is not None and not says_none(layout.count_column):
        counts = sheet.find("count_column", layout.count_column)
    packets: Floats | Integers
    if slot_seconds is None and counts is not None:
        packets, words = _row_by_row(sheet, layout, counts)
    elif layout.has_no_time:
        raise InputError("With no times, a row is a slot. Set count_column, and no slot_seconds.")
    else:
        packets, words = _from_times(sheet, slot_seconds, layout, counts)
    sizes = f"{packets.sum():,.0f} packets in {len(packets):,} slots"
    return packets, f"Read {sizes}, up to {packets.max():,.0f} in one, from {sheet.source}. {words}"
