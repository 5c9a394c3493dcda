"""Counts the packets in each slot of a log of arrivals."""

import numpy as np

from ..._errors import InputError
from ..._model.arrivals import are_counts
from ..._settings.parsing import MAX_CELLS
from ..._system.arrays import Floats, Integers
from .. import names, times
from ..cells import may_be_thousands
from ..layout import NAMED_TWICE, LogLayout, is_named, says_none
from ..opening.sources import open_sheet
from ..sheet import Sheet, without_summaries
from . import doubts, oddities
from .moments import SECONDS_IN, is_surely_time, time_column, timestamps_in


def _whole_numbers_in(sheet: Sheet, column: int) -> Floats:
    values = sheet.numbers(column)
    wrong = ~are_counts(values) | may_be_thousands(sheet.columns[column])
    if wrong.any():
        hint = "Give 0, 1, 2, …, with no decimals and no thousands separator."
        raise sheet.refuse(
            int(wrong.argmax()), column, f"the cell is not a number of packets or slots. {hint}"
        )
    return values


def _slots_by_time(
    sheet: Sheet, slot_seconds: object, layout: LogLayout, count_column: int | None
) -> tuple[Integers, str]:
    """Return each row's slot, computed from its time, and a sentence on how the times were read."""
    if layout.has_no_time or is_named(layout.slot_column):
        raise InputError("slot_seconds is for a column of times. Without one, leave it out.")
    length, time = (
        times.duration("slot_seconds", slot_seconds),
        time_column(sheet, layout, count_column),
    )
    if time == count_column:
        raise InputError(NAMED_TWICE)
    doubts.refuse_a_possible_header(sheet, time, layout)
    timestamps, description = timestamps_in(sheet, time, layout)
    if layout.count_column is None:
        doubts.refuse_possible_counts(sheet, time, doubts.are_regularly_spaced(timestamps))
    oddities.warn_of_an_outlying_time(sheet, timestamps)
    length /= SECONDS_IN[layout.time_unit or "s"]
    slots = times.bins_of(timestamps, length, "slot_seconds")
    are_numbers = times.are_numbers(sheet, time, layout.time_format)
    usual_steps = [1] if are_numbers else [1, 60, 86_400]
    packets = len(slots) if count_column is None else sheet.numbers(count_column).sum()
    mean = packets / (slots.max() + 1)
    if are_numbers and layout.time_unit is None and mean < oddities.LOW_ARRIVAL_RATE:
        oddities.warn_of_a_low_arrival_rate(sheet, mean)
    elif oddities.are_too_coarse(timestamps, length, usual_steps):
        oddities.warn_of_coarse_times(sheet)
    elif count_column is not None:
        oddities.warn_of_intervals_across_slots(sheet, timestamps, slots, length)
    return slots, description


def _refuse_times(sheet: Sheet, layout: LogLayout, others: list[int]) -> None:
    """Raise `InputError` if the options or the columns `others` show that the log has times.

    It is called when `slot_seconds` is missing, in which case the times would be silently ignored.
    """
    if is_named(layout.time_column) or layout.time_format or layout.time_unit:
        raise InputError(
            "slot_seconds is missing. Give the length of a slot, as in slot_seconds=0.1; or, to "
            "ignore the times, leave out time_column, time_format and time_unit."
        )
    may_look = layout.time_column is None and layout.slot_column is None
    if may_look and any(is_surely_time(sheet, column) for column in others):
        raise InputError(
            f"{sheet.source} has times, so slot_seconds is missing. Give the length of a slot, as "
            "in slot_seconds=0.1. Or set slot_column to the column of slots, or to none if each "
            "row is the next slot."
        )


def _slot_column(sheet: Sheet, layout: LogLayout, count_column: int | None) -> int | None:
    """Return the index of the column of slot numbers, or None if the log has no such column."""
    others = [column for column in range(len(sheet.columns)) if column != count_column]
    named = [column for column in others if names.SLOT.fullmatch(sheet.name(column))]
    _refuse_times(sheet, layout, [column for column in others if column not in named])
    if is_named(layout.slot_column):
        return sheet.find("slot_column", str(layout.slot_column))
    if says_none(layout.slot_column):
        return None
    if not named and count_column is not None:
        doubts.refuse_possible_slots(sheet, others)
    return named[0] if named else None


def _slots_by_number(
    sheet: Sheet, layout: LogLayout, count_column: int | None
) -> tuple[Integers, str]:
    """Return each row's slot, from a column of slots or the row order, and a summary sentence."""
    column = _slot_column(sheet, layout, count_column)
    if column is None and count_column is None:
        raise InputError(
            "slot_seconds is missing. Give the length of a slot, as in slot_seconds=0.1. If "
            f"{sheet.source} has no times, set count_column or slot_column instead."
        )
    if column is None:
        oddities.warn_of_a_possible_header(sheet, layout)
        oddities.warn_of_skipped_slots(sheet)
        return np.arange(len(sheet.rows)), "Each row is a slot."
    if column == count_column:
        raise InputError(NAMED_TWICE)
    numbers = _whole_numbers_in(sheet, column)
    doubts.refuse_rows_out_of_order(sheet, column, numbers, layout)
    if layout.count_column is None:
        doubts.refuse_possible_counts(sheet, column, whatever_the_name=True)
    slots = (numbers - numbers.min()).astype(np.int64)
    if slots.max() >= MAX_CELLS:
        fault = (
            f"the log would have over {MAX_CELLS:,} slots. Correct this cell, or shorten the log."
        )
        raise sheet.refuse(int(slots.argmax()), column, fault)
    return slots, f"The slots are in {sheet.label(column)}."


def read_packets(source: object, slot_seconds: object, layout: LogLayout) -> tuple[Floats, str]:
    """Return the number of packets in each slot of a log, and a summary of what was read."""
    sheet, count_column = open_sheet(source, layout), None
    doubts.refuse_a_log_in_one_row(sheet)
    oddities.warn_of_departures(sheet)
    if layout.has_counts:
        sheet, left_out = without_summaries(sheet)
        oddities.warn_of_summaries(sheet, left_out)
        count_column = sheet.find("count_column", str(layout.count_column))
    if slot_seconds is None:
        slots, description = _slots_by_number(sheet, layout, count_column)
    else:
        slots, description = _slots_by_time(sheet, slot_seconds, layout, count_column)
    oddities.warn_of_one_crowded_slot(sheet, slots)
    of_each_row = np.ones(len(slots))
    if count_column is not None:
        of_each_row = _whole_numbers_in(sheet, count_column)
        oddities.warn_of_totals(sheet, count_column, of_each_row)
    packets = np.asarray(np.bincount(slots, of_each_row), np.float64)
    oddities.warn_of_a_high_arrival_rate(sheet, packets)
    if count_column is None and len(sheet.columns) > 1:
        oddities.warn_of_a_row_for_each_slot(sheet, packets)
        description += " Each row is one packet."
    sizes = f"{packets.sum():,.0f} packets in {len(packets):,} slots"
    return (
        packets,
        f"Read {sizes}, up to {packets.max():,.0f} in one, from {sheet.source}. {description}",
    )
