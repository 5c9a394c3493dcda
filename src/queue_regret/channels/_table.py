"""Rates from a table."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._model.built_in import BuiltIn, is_exactly_built_in
from .._model.channels import Channels
from .._reading.layout import layout_from
from .._settings import parsing
from .._system.arrays import Floats, Integers
from .._system.files import digest
from .._user_code.arguments import Arguments, remember


def _checked_rows(rows: ArrayLike) -> Floats:
    try:
        array = np.ma.filled(np.ma.asarray(rows, np.float64), np.nan) + 0.0
    except (TypeError, ValueError):
        hint = "Give rows of numbers, all of one length. For a file, use Table.read."
        raise parsing.refuse("rows", rows, hint) from None
    if array.ndim != 2 or not 0 < array.size <= parsing.MAX_CELLS:
        most = f"{parsing.MAX_CELLS:,}"
        hint = f"Give a row for each time and a column for each server, up to {most} cells."
        raise parsing.refuse("The shape of rows", array.shape, hint)
    valid = (array >= 0) & (array <= 1)
    if not valid.all():
        row, column = np.argwhere(~valid)[0]
        hint = "Give rates from 0 to 1. Table.read can carry a value forward over a gap."
        raise parsing.refuse(f"rows[{row}][{column}]", array[row, column], hint)
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


def _checked_starts(starts: ArrayLike, rows: int) -> Integers:
    slots = np.array([parsing.warmup(slot, "starts") for slot in np.ravel(starts).tolist()])
    if len(slots) != rows or slots[0] != 0 or (np.diff(slots) <= 0).any():
        raise parsing.refuse("starts", starts, "Give a slot for each row, rising from 0.")
    return slots


def _has_labels(rows: Any) -> bool:
    """Whether it is a data frame with more to it than an array has."""
    if not hasattr(rows, "columns"):
        return getattr(getattr(rows, "dtype", None), "names", None) is not None
    index = getattr(rows, "index", np.arange(0))
    counted = index.dtype.kind in "iu" and not getattr(index, "name", None)
    return not counted or list(rows.columns) != list(range(len(rows.columns)))


class Table(BuiltIn, Channels):
    """Row ⌊t / slots_per_row⌋ of a table with a column for each server. After the last row, it
    starts over. A recording of successes and failures is a table of 0s and 1s.

    With `starts`, each row comes into force at its own slot instead, and the last one stays.
    """

    rows: Floats
    slots_per_row: int
    names: list[str]
    summary: str
    starts: Integers | None = None
    _incidental = ("summary",)

    def __init__(
        self,
        rows: ArrayLike,
        slots_per_row: int = 1,
        names: Sequence[str] | None = None,
        starts: ArrayLike | None = None,
    ) -> None:
        summary = None
        if _has_labels(rows):
            read = Table.read(rows, None if slots_per_row == 1 else slots_per_row)
            rows, slots_per_row, summary = read.rows, read.slots_per_row, read.summary
            names = read.names if names is None else names
            starts = read.starts if starts is None else starts
        self.rows = _checked_rows(rows)
        self.servers = self.rows.shape[1]
        self.slots_per_row = parsing.whole("slots_per_row", slots_per_row, 1, parsing.MAX_HORIZON)
        self.names = [str(name) for name in (range(self.servers) if names is None else names)]
        if len(self.names) != self.servers:
            raise parsing.refuse("names", names, f"Give {self.servers}, one for each column.")
        if starts is not None:
            self.starts = _checked_starts(starts, len(self.rows))
            if self.slots_per_row != 1:
                raise InputError(
                    "slots_per_row does not go with change points. Leave it out; or, for a file, "
                    "set time_column to its column of slots, which then only orders the rows."
                )
        self.summary = summary or f"{len(self.rows):,} rows of {self.servers} servers"
        """What was read, for a person to check."""
        if type(self) is Table:
            remember(self, self._arguments())  # which frees the rows that were given

    @classmethod
    def read(cls, path: Any, slots_per_row: int | None = None, **layout: Any) -> Table:
        """From a CSV, JSON Lines, .xlsx or .npy file, an open file, an array or a data frame.

        The options say what the table is: `header`, `row_names`, `transposed`, `sheet`,
        `time_column`, `time_format`, `slot_column`, `rate_columns`, `percent` and `carry_forward`;
        and for a log, `server_column`, `outcome_column` and `row_length`. Print `summary` to see
        what was read.
        """
        from .._reading.tables.rates import read_rates  # which brings pandas

        rates = read_rates(path, layout_from(layout))
        slots = 1
        if slots_per_row is not None:
            slots = parsing.whole("slots_per_row", slots_per_row, 1, parsing.MAX_HORIZON)
        steps = set() if rates.starts is None else set(np.diff(rates.starts).tolist())
        if steps <= {1} or steps == {slots}:  # the slots only count the rows, or agree
            table = cls(rates.rows, slots, rates.names)
        else:
            table = cls(rates.rows, slots, rates.names, starts=rates.starts)
            rates.notes.append(
                f"The slots are change points. The last row stays in force, and the horizon is "
                f"{table.length:,} unless you give one."
            )
        table.summary = " ".join(rates.notes)
        return table

    @property
    def length(self) -> int:  # type: ignore[override]
        if self.starts is None or len(self.starts) == 1:
            return len(self.rows) * self.slots_per_row
        return int(2 * self.starts[-1] - self.starts[-2])

    def _row_at(self, t: int) -> int:
        if self.starts is None:
            return t // self.slots_per_row % len(self.rows)
        return int(np.searchsorted(self.starts, t, side="right")) - 1

    def rates(self, t: int) -> Floats:
        row: Floats = self.rows[self._row_at(t)]
        return row

    def steady_for(self, t: int) -> int:
        if self.starts is None:
            return self.slots_per_row - t % self.slots_per_row
        following = self._row_at(t) + 1
        if following == len(self.starts):
            return parsing.MAX_HORIZON
        return int(self.starts[following]) - t

    def _arguments(self) -> Arguments:
        arguments = super()._arguments()
        if is_exactly_built_in(self) and np.shape(self.names) != np.shape(self.rows)[1:]:
            arguments.keywords["names"] = None  # the rows were cut, and the names were not
        return arguments

    def __deepcopy__(self, memo: dict[int, Any]) -> Table:
        if not self.rows.flags.writeable:
            memo[id(self.rows)] = self.rows  # it may be large
        copied = copy.copy(self)
        vars(copied).update(copy.deepcopy(vars(self), memo))
        return copied

    def _description(self) -> dict[str, Any]:
        light = copy.copy(self)
        light.rows = np.empty(0)
        description = Channels._description(light)
        return description | {"rows": len(self.rows), "digest": digest([self.rows.tobytes()])}

    def __str__(self) -> str:
        return f"a table of {self.servers} servers over {self.length:,} slots"
