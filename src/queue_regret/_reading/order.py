"""Puts the rows of a plain table in order of time."""

import warnings

import numpy as np

from .._base.arrays import Floats, Integers
from . import times
from .layout import Layout
from .roles import log_in_doubt
from .sheet import Sheet

_LONG_GAP = 2.5  # times the usual step


def _longest_step(values: Floats) -> float:
    return float(np.diff(np.sort(values)).max(initial=0))


def _reading_for_order(sheet: Sheet, column: int, layout: Layout) -> Floats | None:
    """Dates may be in doubt, as long as their order is not."""
    found = times.readings(sheet, column, layout.time_format)
    if not found and (layout.time_column is not None or layout.time_format is not None):
        raise times.unreadable(sheet, column)
    if not found:
        message = f"In {sheet.source}, {sheet.label(column)} cannot be read as times."
        warnings.warn(f"{message} The rows keep their order. Set time_format.", stacklevel=1)
        return None
    rising = [values for values in found if (np.diff(values) >= 0).all()]
    if not rising and not np.array_equal(np.argsort(found[0]), np.argsort(found[-1])):
        raise times.ambiguous(sheet, column)
    return min(rising or found, key=_longest_step)


def _warn_of_uneven_steps(sheet: Sheet, keys: list[Floats], values: Floats) -> None:
    """`keys` are in order by now."""
    repeats = int(np.all(np.diff(keys) == 0, axis=0).sum())
    steps = np.diff(keys[0])
    if 3 * repeats > len(steps) > 2 and np.isin(values, (0, 1)).all() and values.shape[1] == 2:
        raise log_in_doubt(sheet, "its times repeat")
    if repeats:
        fault = "some times repeat"
    elif (
        len(keys) == 1
        and steps.size
        and steps.max() > _LONG_GAP * np.sort(steps)[(steps.size - 1) // 2]
    ):
        fault = "the times leave a long gap"
    else:
        return
    warnings.warn(
        f"In {sheet.source}, {fault}, but every row is played for equally long. To follow the "
        "times, set row_length.",
        stacklevel=1,
    )


def order_in_time(sheet: Sheet, columns: list[int], layout: Layout, values: Floats) -> Integers:
    """The places of the rows, earliest first. A date and a clock may share the work."""
    keys = {}
    for column in sorted(columns, key=lambda column: times.is_clock(sheet, column)):
        reading = _reading_for_order(sheet, column, layout)
        if reading is not None:
            keys[column] = reading
    if not keys:
        return np.arange(len(sheet.rows))
    rising = {column: key for column, key in keys.items() if (np.diff(key) > 0).all()}
    if rising or len(keys) == 1:
        column, key = next(iter((rising or keys).items()))
        keys = {column: times.past_midnight(sheet, column, key)}
    order = np.lexsort(list(keys.values())[::-1])
    # Columns that the user has listed as servers are no log's.
    doubted = values if layout.rate_columns is None else values[:, :1]
    _warn_of_uneven_steps(sheet, [key[order] for key in keys.values()], doubted)
    return order


def change_points(sheet: Sheet, column: int) -> tuple[Integers, Integers]:
    """The places of the rows, earliest first, and the slot at which each starts."""
    slots = sheet.numbers(column)
    order = np.argsort(slots, kind="stable")
    wrong = ~((slots % 1 == 0) & (slots >= 0))
    wrong[order[1:]] |= np.diff(slots[order]) == 0
    if wrong.any():
        mend = f"Give each row its own slot, or set time_column to {sheet.label(column)}."
        raise sheet.refuse(int(wrong.argmax()), column, f"is no whole number, or repeats. {mend}")
    return order, (slots[order] - slots.min()).astype(np.int64)
