"""From a log of arrivals to the packets in each slot."""

import numpy as np

from .._base.arrays import Floats, Integers
from .._base.arrivals import are_counts
from .._base.errors import InputError
from . import log_doubts, names, times
from .layout import LogLayout, says_none
from .moments import SECONDS_IN, is_surely_time, moments_in, time_column
from .sheet import Sheet
from .sources import open_sheet

_NAMED_TWICE = "One column is named twice in the options. Give each column one part."


def _whole_numbers_in(sheet: Sheet, column: int) -> Floats:
    log_doubts.refuse_commas_in_doubt(sheet, column)
    values = sheet.numbers(column)
    if not are_counts(values).all():
        row = int(are_counts(values).argmin())
        raise sheet.refuse(row, column, "is no number of packets or slots. Give 0, 1, 2, …")
    return values


def _slots_by_time(
    sheet: Sheet, slot_seconds: object, layout: LogLayout, counts: int | None
) -> tuple[Integers, str]:
    if layout.has_no_time or layout.slot_column is not None:
        raise InputError("slot_seconds is for a column of times. Without one, leave it out.")
    length, time = times.duration("slot_seconds", slot_seconds), time_column(sheet, layout, counts)
    if time == counts:
        raise InputError(_NAMED_TWICE)
    log_doubts.refuse_a_possible_header(sheet, time, layout)
    moments, words = moments_in(sheet, time, layout)
    if layout.count_column is None:
        log_doubts.refuse_possible_counts(sheet, time, moments)
    log_doubts.warn_of_a_stray_time(sheet, moments)
    length /= SECONDS_IN[layout.time_unit or "s"]
    slots = times.bins_of(moments, length, "slot_seconds")
    usual_steps = [1] if times.are_numbers(sheet, time, layout.time_format) else [1, 60, 86_400]
    too_coarse = length < log_doubts.resolution(moments, usual_steps)
    log_doubts.warn_of_made_up_bursts(sheet, slots, too_coarse)
    return slots, words


def _slot_column(sheet: Sheet, layout: LogLayout, counts: int | None) -> int | None:
    """None if each row is a slot."""
    said_time = layout.time_column is not None and not layout.has_no_time
    has_times = InputError(
        f"{sheet.source} has times. Give slot_seconds to follow them, or set time_column to "
        "none to play a row in each slot."
    )
    if layout.slot_column is not None and not says_none(layout.slot_column):
        return sheet.find("slot_column", layout.slot_column)
    if counts is None:
        raise InputError(
            "slot_seconds is missing. Give the length of a slot, as in slot_seconds=0.1. If "
            f"{sheet.source} has a row for each slot, set count_column instead."
        )
    if said_time or layout.time_format or layout.time_unit:
        raise has_times
    if layout.has_no_time or says_none(layout.slot_column):
        return None
    others = [column for column in range(len(sheet.columns)) if column != counts]
    named = [column for column in others if names.SLOT.fullmatch(sheet.name(column))]
    if any(is_surely_time(sheet, column) for column in others if column not in named):
        raise has_times
    if named:
        return named[0]
    log_doubts.refuse_possible_slots(sheet, others)
    return None


def _slots_by_number(sheet: Sheet, layout: LogLayout, counts: int | None) -> tuple[Integers, str]:
    column = _slot_column(sheet, layout, counts)
    if column is None:
        return np.arange(len(sheet.rows)), "Each row is a slot."
    if column == counts:
        raise InputError(_NAMED_TWICE)
    numbers = _whole_numbers_in(sheet, column)
    log_doubts.refuse_a_new_start(sheet, column, numbers, layout)
    if layout.count_column is None:
        log_doubts.refuse_possible_counts(sheet, column, numbers)
    slots = times.bins_of(numbers, 1, "The step of the slots")
    return slots, f"The slots are in {sheet.label(column)}."


def read_packets(source: object, slot_seconds: object, layout: LogLayout) -> tuple[Floats, str]:
    """The packets in each slot, and a sentence that says what was read."""
    sheet, counts = open_sheet(source, layout), None
    log_doubts.refuse_a_log_in_one_row(sheet)
    if layout.count_column is not None and not says_none(layout.count_column):
        counts = sheet.find("count_column", layout.count_column)
    if slot_seconds is None:
        slots, words = _slots_by_number(sheet, layout, counts)
    else:
        slots, words = _slots_by_time(sheet, slot_seconds, layout, counts)
    of_each_row = np.ones(len(slots))
    if counts is not None:
        of_each_row = _whole_numbers_in(sheet, counts)
        log_doubts.warn_of_a_running_total(sheet, counts, of_each_row)
    packets = np.asarray(np.bincount(slots, of_each_row), np.float64)
    sizes = f"{packets.sum():,.0f} packets in {len(packets):,} slots"
    return packets, f"Read {sizes}, up to {packets.max():,.0f} in one, from {sheet.source}. {words}"
