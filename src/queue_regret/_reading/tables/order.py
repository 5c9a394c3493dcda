"""Sorts the rows of a table of rates by time or by slot."""

from collections.abc import Sequence
from itertools import islice, permutations

import numpy as np

from ..._system.arrays import Floats, Integers
from .. import times
from ..cells import may_be_thousands
from ..layout import Layout
from ..sheet import Sheet
from ..times.clocks import ambiguous_day, is_clock, unwrap_cycles
from ..times.steps import is_evenly_spaced, is_monotonic
from .doubts import possible_log

_LONG_GAP = 2.5  # a step longer than this multiple of the median step causes a warning


def _longest_step(values: Floats) -> float:
    return float(np.diff(np.sort(values)).max(initial=0))


def _times_for_sorting(sheet: Sheet, column: int, layout: Layout) -> Floats | None:
    """Parse a column as times that are needed only to sort the rows.

    Ambiguous dates are accepted if one interpretation is already in order, or if both give the same
    order. If the column cannot be parsed, warn and return None, or raise `InputError` if the user
    has set `time_column` or `time_format`.
    """
    found = times.interpretations(sheet, column, layout.time_format)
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
    """Warn if the times repeat or leave a long gap. The rows of `keys` must already be sorted.

    If `could_be_a_log` is true and many times repeat, raise `InputError` instead.
    """
    repeats = int(np.all(np.diff(keys) == 0, axis=0).sum())
    steps = np.sort(np.diff(keys[0]))
    if could_be_a_log and 3 * repeats > len(steps) > 2:
        raise possible_log(sheet, "its times repeat")
    if repeats:
        fault = "some times repeat"
    elif len(keys) == 1 and steps.size and steps[-1] > _LONG_GAP * steps[(steps.size - 1) // 2]:
        fault = "the times leave a long gap"
    else:
        return
    hint = "To group the rows by their times, set row_length."
    sheet.warn(f"{fault}, but every row lasts the same number of slots. {hint}")


def _order_by(keys: Sequence[Floats]) -> Integers:
    """Return the indices that sort the rows by `keys`, with the most significant key first."""
    return np.lexsort(keys[::-1])


def _sort_keys(
    sheet: Sheet, keys: dict[int, Floats], time_format: str | None
) -> dict[int, Floats] | None:
    """Choose the time columns to sort by, and return them with the most significant first.

    `keys` and the result map the index of a column to its times. Return None if it is unclear
    whether the times pass midnight.
    """
    for column, key in keys.items():
        if (np.diff(key) > 0).all():
            return {column: key}
    if len(keys) == 1:
        [(column, key)] = keys.items()
        unwrapped = unwrap_cycles(sheet, column, time_format, key)
        return None if unwrapped is None else {column: unwrapped}
    for columns in islice(permutations(keys), 24):
        if (np.diff(_order_by([keys[column] for column in columns])) > 0).all():
            return {column: keys[column] for column in columns}
    return keys


def _is_safe_to_sort(sheet: Sheet, keys: dict[int, Floats]) -> bool:
    """Return whether it is safe to sort the rows by `keys` although the user has not asked for it.

    Numbers that wrap around, such as days of the month, look like rows that are out of order.
    """
    column, key = next(iter(keys.items()))
    is_a_date = not sheet.starts_with_a_number(column) and not is_clock(sheet, column)
    if is_a_date or (np.diff(_order_by(list(keys.values()))) == 1).all():
        return True
    starts_over = (np.diff(key) < 0).sum() == 1
    only_shuffled = is_evenly_spaced(np.sort(key)) and not starts_over
    return len(keys) == 1 and (is_monotonic(key) or only_shuffled)


def _keep_original_order(sheet: Sheet, column: int, other_hint: str) -> Integers:
    """Warn that a time column is out of order, and return the row indices unsorted."""
    sheet.warn(
        f"{sheet.label(column)} starts over or is out of order. The rows keep their order. Set "
        f"time_column to none if that is right, or else {other_hint}."
    )
    return np.arange(len(sheet.rows))


def order_in_time(sheet: Sheet, columns: list[int], layout: Layout, values: Floats) -> Integers:
    """Return the row indices, earliest first, according to the time columns `columns`.

    The time may be split over several columns, such as a date and a clock time. The rates `values`
    are used only to detect a log that was given as a table.
    """
    keys = {}
    for column in sorted(columns, key=lambda column: is_clock(sheet, column)):
        parsed = _times_for_sorting(sheet, column, layout)
        if parsed is not None:
            keys[column] = parsed
    if not keys:
        return np.arange(len(sheet.rows))
    first, sort_keys = next(iter(keys)), _sort_keys(sheet, keys, layout.time_format)
    if sort_keys is None and layout.time_column is not None:
        raise ambiguous_day(sheet, first, "set time_column to none to keep the order of the rows")
    if sort_keys is None:
        return _keep_original_order(sheet, first, "add the whole date to each time")
    if layout.time_column is None and not _is_safe_to_sort(sheet, sort_keys):
        return _keep_original_order(sheet, first, f"set it to {sheet.label(first)} to sort by it")
    order = _order_by(list(sort_keys.values()))
    could_be_a_log = values.shape[1] == 2 and np.isin(values, (0, 1)).all()
    sorted_keys = [key[order] for key in sort_keys.values()]
    _warn_of_uneven_steps(sheet, sorted_keys, bool(could_be_a_log) and not layout.rate_columns)
    return order


def change_points(sheet: Sheet, column: int) -> tuple[Integers, Integers]:
    """Return the row indices sorted by a column of slots, and the slot at which each row starts.

    The slots are shifted so that the first is 0.
    """
    slots = sheet.numbers(column)
    order = np.argsort(slots, kind="stable")
    wrong = ~((slots % 1 == 0) & (slots >= 0))
    wrong[order[1:]] |= np.diff(slots[order]) == 0
    wrong |= may_be_thousands(sheet.columns[column])
    if wrong.any():
        hint = f"Give each row its own slot, or set time_column to {sheet.label(column)}."
        raise sheet.refuse(
            int(wrong.argmax()), column, f"the slot repeats, or is not a plain integer ≥ 0. {hint}"
        )
    return order, (slots[order] - slots.min()).astype(np.int64)
