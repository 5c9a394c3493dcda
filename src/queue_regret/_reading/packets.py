"""From a log of arrivals to the packets in each slot."""

import warnings

import numpy as np

from .._base.arrays import Floats, Integers
from .._base.arrivals import are_counts
from .._base.errors import InputError
from . import names, times
from .layout import LogLayout, says_none
from .moments import SECONDS_IN, is_surely_time, moments_in, refuse_a_new_start, time_column
from .sheet import Sheet
from .sources import open_sheet
from .steps import is_even


def _counts_in(sheet: Sheet, column: int) -> Floats:
    values = sheet.numbers(column)
    if not are_counts(values).all():
        row = int(are_counts(values).argmin())
        raise sheet.refuse(row, column, "is no number of packets or slots. Give 0, 1, 2, …")
    return values


def _refuse_possible_counts(sheet: Sheet, time: int, moments: Floats) -> None:
    """A table with a row for each second is no log, though it has a column of times."""
    in_steps = len(moments) > 2 and is_even(np.unique(moments))
    for column in (n for n in range(len(sheet.columns)) if n != time):
        values = sheet.numbers(column)
        numbers = values[~np.isnan(values)]
        if not numbers.size or (len(values) > 1 and (np.diff(values) == 1).all()):
            continue  # it has words, or numbers the rows
        if are_counts(numbers).all() and (in_steps or names.COUNT.fullmatch(sheet.name(column))):
            mend = f"Set count_column to {sheet.label(column)}, or to none if a row is one packet."
            raise sheet.refuse(0, column, f"could start numbers of packets. {mend}")


def _refuse_a_possible_header(sheet: Sheet, column: int, layout: LogLayout) -> None:
    """pandas calls a column that has no name 0."""
    first, *others = map(str, sheet.columns[column][:9])
    unsaid = sheet.names is None and layout.header is None
    if unsaid and first.strip() == "0" and others and all("." in cell for cell in others):
        raise sheet.refuse(0, column, "could be a header or a time. Set header to true or false.")


def _resolution(sheet: Sheet, column: int, moments: Floats, layout: LogLayout) -> int:
    """The day, minute or whole unit to which all times seem to be rounded, or else 0."""
    in_a_unit = times.are_numbers(sheet, column, layout.time_format)
    for step in [1] if in_a_unit else [SECONDS_IN["d"], SECONDS_IN["min"], 1]:
        if (moments % step == 0).all() and np.ptp(moments) > 0:
            return int(step)
    return 0


def _warn_of_made_up_bursts(sheet: Sheet, slots: Integers, too_coarse: bool) -> None:
    if len(slots) >= 20 and np.bincount(slots).max() > len(slots) / 2:
        fault = "most rows fall in one slot. Check time_unit, and add up any gaps between arrivals"
    elif too_coarse:
        fault = (
            "the times are coarser than a slot, which bunches the packets. If they are minutes "
            "and seconds, or a fraction follows a comma, set time_format, as in '%M:%S' or "
            "'%Y-%m-%d %H:%M:%S,%f'"
        )
    else:
        return
    warnings.warn(f"In {sheet.source}, {fault}.", stacklevel=1)


def _from_times(
    sheet: Sheet, slot_seconds: object, layout: LogLayout, counts: int | None
) -> tuple[Floats | Integers, str]:
    if slot_seconds is None:
        raise InputError(
            "slot_seconds is missing. Give the length of a slot, as in slot_seconds=0.1. If "
            f"{sheet.source} has a row for each slot, set count_column instead."
        )
    length, time = times.duration("slot_seconds", slot_seconds), time_column(sheet, layout, counts)
    if time == counts:
        raise InputError("One column is named twice in the options. Give each column one part.")
    _refuse_a_possible_header(sheet, time, layout)
    moments, words = moments_in(sheet, time, layout)
    if layout.count_column is None:
        _refuse_possible_counts(sheet, time, moments)
    length /= SECONDS_IN[layout.time_unit or "s"]
    slots = times.bins_of(moments, length, "slot_seconds")
    _warn_of_made_up_bursts(sheet, slots, length < _resolution(sheet, time, moments, layout))
    return np.bincount(slots, None if counts is None else _counts_in(sheet, counts)), words


def _row_by_row(sheet: Sheet, layout: LogLayout, counts: int) -> tuple[Floats, str]:
    said_time = layout.time_column is not None and not layout.has_no_time
    others = [column for column in range(len(sheet.columns)) if column != counts]
    has_times = not layout.has_no_time and any(is_surely_time(sheet, n) for n in others)
    if said_time or has_times or layout.time_format or layout.time_unit:
        raise InputError(
            f"{sheet.source} has times. Give slot_seconds to follow them, or set time_column to "
            "none to play a row in each slot."
        )
    named = [n for n in others if names.SLOT.fullmatch(sheet.name(n)) and not layout.has_no_time]
    if not named:
        return _counts_in(sheet, counts), "Each row is a slot."
    refuse_a_new_start(sheet, named[0], _counts_in(sheet, named[0]), layout)
    slots = times.bins_of(_counts_in(sheet, named[0]), 1, "The step of the slots")
    packets: Floats = np.bincount(slots, _counts_in(sheet, counts)).astype(float)
    return packets, f"The slots are in {sheet.label(named[0])}."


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
