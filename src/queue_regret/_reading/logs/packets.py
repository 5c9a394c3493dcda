"""From a log of arrivals to the packets in each slot."""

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
from .moments import SECONDS_IN, is_surely_time, moments_in, time_column


def _whole_numbers_in(sheet: Sheet, column: int) -> Floats:
    values = sheet.numbers(column)
    wrong = ~are_counts(values) | may_be_thousands(sheet.columns[column])
    if wrong.any():
        hint = "Give 0, 1, 2, …, with no decimals and no mark for thousands."
        raise sheet.refuse(int(wrong.argmax()), column, f"is no number of packets or slots. {hint}")
    return values


def _slots_by_time(
    sheet: Sheet, slot_seconds: object, layout: LogLayout, counts: int | None
) -> tuple[Integers, str]:
    if layout.has_no_time or is_named(layout.slot_column):
        raise InputError("slot_seconds is for a column of times. Without one, leave it out.")
    length, time = times.duration("slot_seconds", slot_seconds), time_column(sheet, layout, counts)
    if time == counts:
        raise InputError(NAMED_TWICE)
    doubts.refuse_a_possible_header(sheet, time, layout)
    moments, words = moments_in(sheet, time, layout)
    if layout.count_column is None:
        doubts.refuse_possible_counts(sheet, time, doubts.are_in_steps(moments))
    oddities.warn_of_a_stray_time(sheet, moments)
    length /= SECONDS_IN[layout.time_unit or "s"]
    slots = times.bins_of(moments, length, "slot_seconds")
    are_numbers = times.are_numbers(sheet, time, layout.time_format)
    usual_steps = [1] if are_numbers else [1, 60, 86_400]
    packets = len(slots) if counts is None else sheet.numbers(counts).sum()
    mean = packets / (slots.max() + 1)
    if are_numbers and layout.time_unit is None and mean < oddities.TRICKLE:
        oddities.warn_of_a_trickle(sheet, mean)
    elif oddities.are_too_coarse(moments, length, usual_steps):
        oddities.warn_of_coarse_times(sheet)
    elif counts is not None:
        oddities.warn_of_intervals_across_slots(sheet, moments, slots, length)
    return slots, words


def _refuse_times(sheet: Sheet, layout: LogLayout, others: list[int]) -> None:
    """Without slot_seconds they would be passed over."""
    if is_named(layout.time_column) or layout.time_format or layout.time_unit:
        raise InputError(
            "slot_seconds is missing. Give the length of a slot, as in slot_seconds=0.1; or, to "
            "pass over the times, leave out time_column, time_format and time_unit."
        )
    may_look = layout.time_column is None and layout.slot_column is None
    if may_look and any(is_surely_time(sheet, column) for column in others):
        raise InputError(
            f"{sheet.source} has times, so slot_seconds is missing. Give the length of a slot, as "
            "in slot_seconds=0.1. Or set slot_column to the column of slots, or to none if each "
            "row is the next slot."
        )


def _slot_column(sheet: Sheet, layout: LogLayout, counts: int | None) -> int | None:
    """None if each row is a slot."""
    others = [column for column in range(len(sheet.columns)) if column != counts]
    named = [column for column in others if names.SLOT.fullmatch(sheet.name(column))]
    _refuse_times(sheet, layout, [column for column in others if column not in named])
    if is_named(layout.slot_column):
        return sheet.find("slot_column", str(layout.slot_column))
    if says_none(layout.slot_column):
        return None
    if not named and counts is not None:
        doubts.refuse_possible_slots(sheet, others)
    return named[0] if named else None


def _slots_by_number(sheet: Sheet, layout: LogLayout, counts: int | None) -> tuple[Integers, str]:
    column = _slot_column(sheet, layout, counts)
    if column is None and counts is None:
        raise InputError(
            "slot_seconds is missing. Give the length of a slot, as in slot_seconds=0.1. If "
            f"{sheet.source} has no times, set count_column or slot_column instead."
        )
    if column is None:
        oddities.warn_of_a_possible_header(sheet, layout)
        oddities.warn_of_skipped_slots(sheet)
        return np.arange(len(sheet.rows)), "Each row is a slot."
    if column == counts:
        raise InputError(NAMED_TWICE)
    numbers = _whole_numbers_in(sheet, column)
    doubts.refuse_a_new_start(sheet, column, numbers, layout)
    if layout.count_column is None:
        doubts.refuse_possible_counts(sheet, column, whatever_the_name=True)
    slots = (numbers - numbers.min()).astype(np.int64)
    if slots.max() >= MAX_CELLS:
        fault = f"makes over {MAX_CELLS:,} slots. Mend it, or use a part of the log."
        raise sheet.refuse(int(slots.argmax()), column, fault)
    return slots, f"The slots are in {sheet.label(column)}."


def read_packets(source: object, slot_seconds: object, layout: LogLayout) -> tuple[Floats, str]:
    """The packets in each slot, and a sentence that says what was read."""
    sheet, counts = open_sheet(source, layout), None
    doubts.refuse_a_log_in_one_row(sheet)
    oddities.warn_of_departures(sheet)
    if layout.has_counts:
        sheet, left_out = without_summaries(sheet)
        oddities.warn_of_summaries(sheet, left_out)
        counts = sheet.find("count_column", str(layout.count_column))
    if slot_seconds is None:
        slots, words = _slots_by_number(sheet, layout, counts)
    else:
        slots, words = _slots_by_time(sheet, slot_seconds, layout, counts)
    oddities.warn_of_one_crowded_slot(sheet, slots)
    of_each_row = np.ones(len(slots))
    if counts is not None:
        of_each_row = _whole_numbers_in(sheet, counts)
        oddities.warn_of_totals(sheet, counts, of_each_row)
    packets = np.asarray(np.bincount(slots, of_each_row), np.float64)
    oddities.warn_of_a_flood(sheet, packets)
    if counts is None and len(sheet.columns) > 1:
        oddities.warn_of_a_row_for_each_slot(sheet, packets)
        words += " Each row is one packet."
    sizes = f"{packets.sum():,.0f} packets in {len(packets):,} slots"
    return packets, f"Read {sizes}, up to {packets.max():,.0f} in one, from {sheet.source}. {words}"
