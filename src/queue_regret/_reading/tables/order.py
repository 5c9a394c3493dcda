"""Puts the rows of a plain table in order of time."""

from collections.abc import Sequence
from itertools import islice, permutations

import numpy as np

from ..._system.arrays import Floats, Integers
from .. import times
from ..cells import may_be_thousands
from ..layout import Layout
from ..sheet import Sheet
from ..times.clocks import day_in_doubt, is_clock, past_midnight
from ..times.steps import is_even, is_monotonic
from .doubts import log_in_doubt

_LONG_GAP = 2.5  # times the usual step


def _longest_step(values: Floats) -> float:
    return float(np.diff(np.sort(values)).max(initial=0))


def _reading_for_order(sheet: Sheet, column: int, layout: Layout) -> Floats | None:
    """Dates may be in doubt, as long as their order is not."""
    found = times.readings(sheet, column, layout.time_format)
    if not found and (layout.time_column is not None or layout.time_format is not None):
        raise times.unreadable(sheet, column)
    if not found:
        fault = f"{sheet.label(column)} cannot be read as times."
        sheet.warn(f"{fault} The rows keep their order. Set time_format.")
        return None
    rising = [values for values in found if (np.diff(values) >= 0).all()]
    if not rising and not np.array_equal(np.argsort(found[0]), np.argsort(found[-1])):
        raise times.ambiguous(sheet, column)
    return min(rising or found, key=_longest_step)


def _warn_of_uneven_steps(sheet: Sheet, keys: list[Floats], could_be_a_log: bool) -> None:
    """`keys` are in order by now."""
    repeats = int(np.all(np.diff(keys) == 0, axis=0).sum())
    steps = np.sort(np.diff(keys[0]))
    if could_be_a_log and 3 * repeats > len(steps) > 2:
        raise log_in_doubt(sheet, "its times repeat")
    if repeats:
        fault = "some times repeat"
    elif len(keys) == 1 and steps.size and steps[-1] > _LONG_GAP * steps[(steps.size - 1) // 2]:
        fault = "the times leave a long gap"
    else:
        return
    hint = "To follow the times, set row_length."
    sheet.warn(f"{fault}, but every row is played for equally long. {hint}")


def _order_by(keys: Sequence[Floats]) -> Integers:
    return np.lexsort(keys[::-1])


def _telling_keys(
    sheet: Sheet, keys: dict[int, Floats], form: str | None
) -> dict[int, Floats] | None:
    """The columns that set the order, the largest unit first; or None if midnight is in doubt."""
    for column, key in keys.items():
        if (np.diff(key) > 0).all():
            return {column: key}
    if len(keys) == 1:
        [(column, key)] = keys.items()
        unwrapped = past_midnight(sheet, column, form, key)
        return None if unwrapped is None else {column: unwrapped}
    for columns in islice(permutations(keys), 24):
        if (np.diff(_order_by([keys[column] for column in columns])) > 0).all():
            return {column: keys[column] for column in columns}
    return keys


def _is_sure_to_sort(sheet: Sheet, keys: dict[int, Floats]) -> bool:
    """Numbers that start over, as days of the month do, look like rows out of order."""
    column, key = next(iter(keys.items()))
    is_a_date = not sheet.starts_with_a_number(column) and not is_clock(sheet, column)
    if is_a_date or (np.diff(_order_by(list(keys.values()))) == 1).all():
        return True
    starts_over = (np.diff(key) < 0).sum() == 1
    only_shuffled = is_even(np.sort(key)) and not starts_over
    return len(keys) == 1 and (is_monotonic(key) or only_shuffled)


def _as_they_stand(sheet: Sheet, column: int, other_hint: str) -> Integers:
    sheet.warn(
        f"{sheet.label(column)} starts over or is out of order. The rows keep their order. Set "
        f"time_column to none if that is right, or else {other_hint}."
    )
    return np.arange(len(sheet.rows))


def order_in_time(sheet: Sheet, columns: list[int], layout: Layout, values: Floats) -> Integers:
    """The places of the rows, earliest first. A date and a clock may share the work."""
    keys = {}
    for column in sorted(columns, key=lambda column: is_clock(sheet, column)):
        reading = _reading_for_order(sheet, column, layout)
        if reading is not None:
            keys[column] = reading
    if not keys:
        return np.arange(len(sheet.rows))
    first, telling = next(iter(keys)), _telling_keys(sheet, keys, layout.time_format)
    if telling is None and layout.time_column is not None:
        raise day_in_doubt(sheet, first, "set time_column to none to keep the order of the rows")
    if telling is None:
        return _as_they_stand(sheet, first, "add the whole date to each time")
    if layout.time_column is None and not _is_sure_to_sort(sheet, telling):
        return _as_they_stand(sheet, first, f"set it to {sheet.label(first)} to sort by it")
    order = _order_by(list(telling.values()))
    could_be_a_log = values.shape[1] == 2 and np.isin(values, (0, 1)).all()
    sorted_keys = [key[order] for key in telling.values()]
    _warn_of_uneven_steps(sheet, sorted_keys, bool(could_be_a_log) and not layout.rate_columns)
    return order


def change_points(sheet: Sheet, column: int) -> tuple[Integers, Integers]:
    """The places of the rows, earliest first, and the slot at which each starts."""
    slots = sheet.numbers(column)
    order = np.argsort(slots, kind="stable")
    wrong = ~((slots % 1 == 0) & (slots >= 0))
    wrong[order[1:]] |= np.diff(slots[order]) == 0
    wrong |= may_be_thousands(sheet.columns[column])
    if wrong.any():
        hint = f"Give each row its own slot, or set time_column to {sheet.label(column)}."
        raise sheet.refuse(
            int(wrong.argmax()), column, f"is no plain whole number, or repeats. {hint}"
        )
    return order, (slots[order] - slots.min()).astype(np.int64)
