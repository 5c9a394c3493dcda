"""Warnings for logs of arrivals that can be read, but look wrong."""

import numpy as np

from ..._system.arrays import Floats, Integers
from .. import names
from ..layout import LogLayout
from ..sheet import Sheet, first_row_left_out
from ..times.steps import interval_of, is_rising
from .doubts import may_start_with_a_header

_MANY_ROWS = 20
_MANY_REPEATS = 0.05  # of the distinct times
_FLOOD = 5  # packets in a slot; a smaller overload may well be meant
TRICKLE = 0.01  # packets in a slot; milliseconds taken for seconds give fewer than this
_UNEVEN = 1.1  # the factor by which rounding may bunch packets with no warning


def warn_of_a_possible_header(sheet: Sheet, layout: LogLayout) -> None:
    """A header 0 above counts would only add one empty slot, so it is not refused."""
    if len(sheet.columns) == 1 and may_start_with_a_header(sheet, 0, layout):
        sheet.warn("the first 0 is read as a slot. Set header to false if it is one, or else true.")


def warn_of_a_stray_time(sheet: Sheet, moments: Floats) -> None:
    if len(moments) < _MANY_ROWS:
        return
    order = np.argsort(moments, kind="stable")
    steps = np.diff(moments[order])
    if steps.max() > 0.8 * steps.sum():
        before, after = sheet.rows[order[steps.argmax() :][:2]]
        sheet.warn(f"most of the time lies between rows {before:,} and {after:,}. Check them.")


def _seem_rounded(rows_at_each_time: Integers) -> bool:
    """Rounding makes many times repeat, and not all equally often, as periodic sources do."""
    return bool(np.mean(rows_at_each_time > 1) >= _MANY_REPEATS and np.ptp(rows_at_each_time) > 0)


def are_too_coarse(moments: Floats, length: float, usual_steps: list[int]) -> bool:
    """Whether all times seem to be rounded to a step that is longer than a slot."""
    distinct, rows_at_each_time = np.unique(moments, return_counts=True)
    if len(distinct) < 2:
        return False
    if (distinct % 1 != 0).any():
        interval = interval_of(distinct) if len(distinct) >= _MANY_ROWS else None
        return bool(interval and _seem_rounded(rows_at_each_time) and _UNEVEN * length < interval)
    step = int(np.gcd.reduce(np.diff(distinct).astype(np.int64)))
    if 5 <= len(distinct) < len(moments):  # times that repeat were rounded, and are not periodic
        return length < step
    return length < max(usual for usual in usual_steps if step % usual == 0)


def warn_of_a_row_for_each_slot(sheet: Sheet, packets: Floats) -> None:
    if len(packets) >= _MANY_ROWS and (packets == 1).all():
        sheet.warn("every slot has one row, and so one packet. Keep only the rows of arrivals.")


def warn_of_one_crowded_slot(sheet: Sheet, slots: Integers) -> None:
    if len(slots) >= _MANY_ROWS and np.bincount(slots).max() > len(slots) / 2:
        sheet.warn(
            "most rows fall in one slot. Check which column is read and in what unit, and add up "
            "any gaps."
        )


def warn_of_a_flood(sheet: Sheet, packets: Floats) -> None:
    """Times in a larger unit than was thought crowd into few slots."""
    if packets.mean() > _FLOOD:
        sheet.warn(
            f"a slot has {packets.mean():,.0f} packets on average, and a server takes at most one. "
            "Check the length of a slot, and the units of the log."
        )


def warn_of_a_trickle(sheet: Sheet, mean: float) -> None:
    """Times in a smaller unit than was assumed leave nearly all slots empty."""
    sheet.warn(
        f"a slot has only {mean:.2g} packets on average, if the times are seconds. "
        "Set time_unit: to s if they are, or else to ms or another unit."
    )


def warn_of_coarse_times(sheet: Sheet) -> None:
    sheet.warn(
        "the times are coarser than a slot, which bunches the packets. Check slot_seconds and "
        "time_unit. Write a fraction after a point, or set time_format, as in '%M:%S' or "
        "'%Y-%m-%d %H:%M:%S,%f'."
    )


def warn_of_intervals_across_slots(
    sheet: Sheet, moments: Floats, slots: Integers, length: float
) -> None:
    """Rows that each count an interval must fill the slots evenly, or they make up bursts."""
    distinct, places = np.unique(moments, return_index=True)
    interval = interval_of(distinct) if len(distinct) >= 5 else None
    if interval and np.bincount(slots[places]).max() > _UNEVEN * length / interval:
        sheet.warn(
            f"the rows are {interval / length:.2f} slots apart and do not fill the slots evenly, "
            "which bunches the packets. Raise slot_seconds; or, if each row is the next slot, "
            "leave slot_seconds out and set slot_column to none."
        )


def warn_of_totals(sheet: Sheet, column: int, counts: Floats) -> None:
    if is_rising(counts) and np.count_nonzero(np.diff(counts)) >= 3:
        sheet.warn(f"{sheet.label(column)} only rises. If it is a total, give its differences.")
    elif np.count_nonzero(counts) >= 5 and counts[-1] == counts[:-1].sum():
        sheet.warn(f"row {sheet.rows[-1]:,} has the sum of all others. Delete it if it is a total.")


def warn_of_departures(sheet: Sheet) -> None:
    """A simulator's log often has a row for every kind of event."""
    for column, cells in enumerate(sheet.columns):
        if any(names.DEPARTURE.fullmatch(str(cell)) for cell in cells[:1_000]):
            sheet.warn(f"{sheet.label(column)} names departures too. Keep only the arrivals.")


def warn_of_skipped_slots(sheet: Sheet) -> None:
    """For when each row is a slot."""
    if (row := first_row_left_out(sheet.rows)) is not None:
        hint = "Write 0 in it if it is a slot, or else delete it."
        sheet.warn(f"row {row:,} has no count, and is left out. {hint}")


def warn_of_summaries(sheet: Sheet, left_out: list[str]) -> None:
    """A user may be called Max."""
    if left_out:
        sheet.warn(
            f"all below row {sheet.rows[-1]:,} is left out, since {left_out[0]} seems to be a "
            "summary. Delete it, or rename it if it is data."
        )
