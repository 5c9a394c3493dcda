"""Warnings for logs of arrivals that can be read, but look wrong."""

import numpy as np

from ..._system.arrays import Floats, Integers
from .. import names
from ..layout import LogLayout
from ..sheet import Sheet, first_row_left_out
from ..times.steps import interval_of, is_nondecreasing
from .doubts import may_start_with_a_header

_MANY_ROWS = 20
_MANY_REPEATS = 0.05  # if this fraction of the distinct times repeat, they may be rounded
_HIGH_ARRIVAL_RATE = 5  # packets per slot; a smaller overload may be intended
LOW_ARRIVAL_RATE = 0.01  # packets per slot; milliseconds read as seconds give fewer than this
_UNEVEN = 1.1  # the factor by which rounding may bunch packets with no warning


def warn_of_a_possible_header(sheet: Sheet, layout: LogLayout) -> None:
    """Warn if a single column of counts starts with a 0 that may be a header from pandas.

    This is not an error, because misreading that header only adds one empty slot.
    """
    if len(sheet.columns) == 1 and may_start_with_a_header(sheet, 0, layout):
        sheet.warn(
            "the first 0 is read as a slot with no packets. Set header to false if that is right, "
            "or to true if the 0 is a header."
        )


def warn_of_an_outlying_time(sheet: Sheet, timestamps: Floats) -> None:
    """Warn if a single gap between times covers more than 80% of the log's time span."""
    if len(timestamps) < _MANY_ROWS:
        return
    order = np.argsort(timestamps, kind="stable")
    steps = np.diff(timestamps[order])
    if steps.max() > 0.8 * steps.sum():
        before, after = sheet.rows[order[steps.argmax() :][:2]]
        sheet.warn(
            f"the gap between rows {before:,} and {after:,} covers most of the log's time span. "
            "Check their times."
        )


def _seem_rounded(rows_at_each_time: Integers) -> bool:
    """Return whether the numbers of rows at each distinct time suggest that times were rounded.

    Rounding makes many times repeat, and unequally often. Periodic sources repeat all equally.
    """
    return bool(np.mean(rows_at_each_time > 1) >= _MANY_REPEATS and np.ptp(rows_at_each_time) > 0)


def are_too_coarse(timestamps: Floats, length: float, usual_steps: list[int]) -> bool:
    """Return whether all times seem to be rounded to a step that is longer than a slot.

    `length` is the length of a slot, and `usual_steps` lists the steps to which times are commonly
    rounded. Both are in the unit of the times.
    """
    distinct, rows_at_each_time = np.unique(timestamps, return_counts=True)
    if len(distinct) < 2:
        return False
    if (distinct % 1 != 0).any():
        interval = interval_of(distinct) if len(distinct) >= _MANY_ROWS else None
        return bool(interval and _seem_rounded(rows_at_each_time) and _UNEVEN * length < interval)
    step = int(np.gcd.reduce(np.diff(distinct).astype(np.int64)))
    if 5 <= len(distinct) < len(timestamps):  # times that repeat were rounded, and are not periodic
        return length < step
    return length < max(usual for usual in usual_steps if step % usual == 0)


def warn_of_a_row_for_each_slot(sheet: Sheet, packets: Floats) -> None:
    """Warn if every slot has exactly one packet, which suggests that idle slots have rows too."""
    if len(packets) >= _MANY_ROWS and (packets == 1).all():
        sheet.warn("every slot has one row, and so one packet. Keep only the rows of arrivals.")


def warn_of_one_crowded_slot(sheet: Sheet, slots: Integers) -> None:
    if len(slots) >= _MANY_ROWS and np.bincount(slots).max() > len(slots) / 2:
        sheet.warn(
            "most rows fall in one slot. Check which column is read and in what unit. If it holds "
            "the gaps between arrivals, give their cumulative sums."
        )


def warn_of_a_high_arrival_rate(sheet: Sheet, packets: Floats) -> None:
    """Warn if the mean number of packets per slot is implausibly high.

    This happens when the times are in a larger unit than was assumed.
    """
    if packets.mean() > _HIGH_ARRIVAL_RATE:
        sheet.warn(
            f"a slot has {packets.mean():,.0f} packets on average, but a server serves at most "
            "one. Check the length of a slot, and the units of the log."
        )


def warn_of_a_low_arrival_rate(sheet: Sheet, mean: float) -> None:
    """Warn that `mean`, the mean number of packets per slot, is implausibly low.

    This happens when the times are in a smaller unit than the assumed seconds.
    """
    sheet.warn(
        f"a slot has only {mean:.2g} packets on average, if the times are seconds. "
        "Set time_unit: to s if they are, or else to ms or another unit."
    )


def warn_of_coarse_times(sheet: Sheet) -> None:
    sheet.warn(
        "the times are coarser than a slot, which bunches the packets. Check slot_seconds and "
        "time_unit. Write fractions of a second after a decimal point, or set time_format, as in "
        "'%M:%S' or '%Y-%m-%d %H:%M:%S,%f'."
    )


def warn_of_intervals_across_slots(
    sheet: Sheet, timestamps: Floats, slots: Integers, length: float
) -> None:
    """Warn if rows that each count the packets of an interval fall unevenly into the slots.

    That would create bursts that the real traffic does not have.
    """
    distinct, places = np.unique(timestamps, return_index=True)
    interval = interval_of(distinct) if len(distinct) >= 5 else None
    if interval and np.bincount(slots[places]).max() > _UNEVEN * length / interval:
        sheet.warn(
            f"the rows are {interval / length:.2f} slots apart and do not fill the slots evenly, "
            "which bunches the packets. Increase slot_seconds; or, if each row is the next slot, "
            "leave slot_seconds out and set slot_column to none."
        )


def warn_of_totals(sheet: Sheet, column: int, counts: Floats) -> None:
    """Warn if the counts seem to be cumulative, or if the last one is the sum of the others."""
    if is_nondecreasing(counts) and np.count_nonzero(np.diff(counts)) >= 3:
        sheet.warn(
            f"{sheet.label(column)} never decreases. If it is cumulative, give its differences."
        )
    elif np.count_nonzero(counts) >= 5 and counts[-1] == counts[:-1].sum():
        sheet.warn(
            f"row {sheet.rows[-1]:,} has the sum of all other rows. Delete it if it is a total."
        )


def warn_of_departures(sheet: Sheet) -> None:
    """Warn if the log lists departures, since simulators often log every kind of event."""
    for column, cells in enumerate(sheet.columns):
        if any(names.DEPARTURE.fullmatch(str(cell)) for cell in cells[:1_000]):
            sheet.warn(f"{sheet.label(column)} also lists departures. Keep only the arrivals.")


def warn_of_skipped_slots(sheet: Sheet) -> None:
    """Warn if a row was left out of a log in which each row is a slot, which shifts later slots."""
    if (row := first_row_left_out(sheet.rows)) is not None:
        hint = "Write 0 in it if it is a slot, or else delete it."
        sheet.warn(f"row {row:,} has no count, and is left out. {hint}")


def warn_of_summaries(sheet: Sheet, left_out: list[str]) -> None:
    """Warn if final rows were dropped as summaries, since they may be data of a user named Max."""
    if left_out:
        sheet.warn(
            f"everything below row {sheet.rows[-1]:,} is left out, since {left_out[0]} seems to be "
            "a summary. Delete it, or rename it if it is data."
        )
