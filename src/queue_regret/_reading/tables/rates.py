"""Reads rates from a table with a column for each server, or from a log of measurements."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._settings.parsing import MAX_CELLS
from ..._system.arrays import Floats, Integers
from .. import cells, times
from ..layout import NAMED_TWICE, Layout
from ..opening.sources import open_sheet
from ..sheet import Sheet, without_summaries
from . import doubts, order
from .roles import Role, roles_of


@dataclass
class Rates:
    """The rates that were read, with a row for each time and a column for each server."""

    rows: Floats
    names: list[str] | None
    starts: Integers | None = None
    """The slot at which each row starts, if the table has a column of slots."""
    notes: list[str] = field(default_factory=list)
    """Sentences that tell the user what was read. They become `Table.summary`."""


def _why_not_a_rate(value: float, percent: bool) -> str:
    """Return the part of an error message that says why `value` is not a valid rate."""
    if np.isnan(value):
        return (
            "the cell is empty or not a number. Fill in a rate from 0 to 1, or set carry_forward."
        )
    value *= 100 if percent else 1
    if value < 0:
        return f"the cell holds {value:g}, perhaps a signal strength. Give rates from 0 to 1."
    if percent:
        return f"the cell holds {value:g}, which exceeds 100. Give percentages from 0 to 100."
    return (
        f"the cell holds {value:g}. Give rates from 0 to 1. For percentages, add % or set percent."
    )


def _rates_in(sheet: Sheet, column: int, layout: Layout) -> Floats:
    """Return a column as rates from 0 to 1, and raise `InputError` at the first invalid cell.

    With `carry_forward`, empty and missing cells are allowed, and stay NaN to be filled later.
    """
    values, texts = sheet.numbers(column), sheet.columns[column]
    if layout.percent:
        if any("%" in str(text) for text in texts[:100]):
            raise sheet.refuse(0, column, "this column already has % signs. Leave percent out.")
        values = values / 100
    wrong = ~((values >= 0) & (values <= 1))
    if layout.carry_forward:
        gaps = np.flatnonzero(np.isnan(values))
        wrong[gaps] = [cells.is_word(str(text)) for text in texts[gaps]]
    if wrong.any():
        row = int(wrong.argmax())
        fault = _why_not_a_rate(values[row], bool(layout.percent))
        if wrong.all() and not layout.is_log:
            fault += " If this column is not a server, list the servers in rate_columns."
        raise sheet.refuse(row, column, fault)
    return values


def _bins(sheet: Sheet, column: int, layout: Layout, servers: pd.Series | None = None) -> Integers:
    """Return, for each row of the sheet, the index of the interval of `row_length` it falls in."""
    if layout.row_length is None:
        raise InputError(
            "row_length is missing. Give the time that a row covers. For dates, give seconds or a "
            "length such as 15min. For numeric times, use the unit of the time column."
        )
    has_unit = not isinstance(layout.row_length, int | float) and not cells.is_value(
        str(layout.row_length)
    )
    if has_unit and times.are_numbers(sheet, column, layout.time_format):
        hint = "Give row_length as a plain number, in that unit."
        raise sheet.refuse(0, column, f"these times are numbers in an unknown unit. {hint}")
    length = times.duration("row_length", layout.row_length)
    timestamps = times.exact_times(sheet, column, layout.time_format, servers)
    return times.bins_of(timestamps, length, "row_length")


def _without_gaps(sheet: Sheet, means: pd.DataFrame, layout: Layout) -> Rates:
    """Return `means` as `Rates`, with gaps filled by `carry_forward`, or else raise `InputError`.

    `means` has a column for each server. It is indexed by row number, and lacks the rows in which
    nothing was measured.
    """
    if (means.index.max() + 1) * means.shape[1] > MAX_CELLS:
        raise InputError(f"The table would have over {MAX_CELLS:,} cells. Increase row_length.")
    means = means.reindex(range(means.index.max() + 1))
    gaps = int(means.isna().to_numpy().sum())
    filled = means.ffill() if layout.carry_forward else means
    if filled.isna().to_numpy().any():
        row, column = np.argwhere(filled.isna().to_numpy())[0]
        hint = "Increase row_length, or set carry_forward."
        if row == 0:
            hint = "There is no earlier value to carry forward. Start later or increase row_length."
        place = f"server {means.columns[column]} has no value in row {row + 1:,} of {len(means):,}"
        raise InputError(f"In {sheet.source}, {place} of the resulting table. {hint}")
    rates = Rates(filled.to_numpy(np.float64), [str(name) for name in means.columns])
    if gaps:
        rates.notes.append(f"{gaps:,} of the {means.size:,} cells are carried forward.")
    return rates


def _in_natural_order(name: str) -> list[Any]:
    """Return a sort key that compares the numbers in names by value, so that ch2 precedes ch10."""
    parts = re.split(r"(\d+(?:\.\d+)?)", name)
    return [float(part) if place % 2 else part for place, part in enumerate(parts)]


def _server_names(sheet: Sheet, column: int) -> pd.Series:
    values = sheet.numbers(column)
    if np.isfinite(values).all():  # so that 11 and 11.0 are one server
        codes, distinct = pd.factorize(values)
        return pd.Series(np.array([f"{value:.15g}" for value in distinct], object)[codes])
    names = pd.Series(sheet.columns[column]).fillna("").astype(str).str.strip()
    missing = names.str.lower().isin(["", *cells.MISSING])
    if missing.any():
        raise sheet.refuse(int(missing.argmax()), column, "the server is missing. Fill it in.")
    return names


def _from_a_log(sheet: Sheet, layout: Layout) -> Rates:
    """Return the mean outcome of each server in each interval of a log of measurements."""
    for option in ("time_column", "server_column", "outcome_column"):
        if getattr(layout, option) is None:
            hint = ", or none for a single row" if option == "time_column" else ""
            raise InputError(f"{option} is missing. A log needs it: give the column's name{hint}.")
    server = sheet.find("server_column", str(layout.server_column))
    outcome = sheet.find("outcome_column", str(layout.outcome_column))
    time = None if layout.has_no_time else sheet.find("time_column", str(layout.time_column))
    if len({server, outcome, time}) < 3:
        raise InputError(NAMED_TWICE)
    if time is None and layout.row_length is not None:
        raise InputError("row_length needs a time_column. Leave it out, or name that column.")
    servers = _server_names(sheet, server)
    bins = np.zeros(len(sheet.rows), int) if time is None else _bins(sheet, time, layout, servers)
    outcomes = pd.Series(_rates_in(sheet, outcome, layout))
    means = outcomes.groupby([bins, servers]).mean().unstack()
    rates = _without_gaps(sheet, means[sorted(means, key=_in_natural_order)], layout)
    rates.notes.insert(0, f"Its cells are the means of {outcomes.count():,} measurements.")
    return rates


def _from_a_table(sheet: Sheet, layout: Layout) -> Rates:
    """Return the rates in a table that has a row for each time and a column for each server."""
    sheet, summaries = without_summaries(sheet)
    doubts.refuse_a_possible_header(sheet, layout)
    doubts.refuse_a_transposed_table(sheet, layout)
    roles = roles_of(sheet, layout)
    servers, clocks, slots = (
        [column for column in roles if roles[column] is role]
        for role in (Role.RATES, Role.TIME, Role.SLOT)
    )
    checked = [_rates_in(sheet, column, layout) for column in servers]
    if len(servers) < 2:
        doubts.refuse_nested_cells(sheet)
        count = len(servers)
        raise InputError(f"{sheet.source} has {count} columns of rates. Give two servers or more.")
    doubts.warn_of_flags_among_rates(sheet, layout, servers)
    values = np.column_stack(checked)
    names = [sheet.name(column) or str(place) for place, column in enumerate(servers)]
    if layout.time_format is not None and not clocks:
        raise InputError("time_format needs a column of times. Set time_column.")
    if sheet.has_empty_rows and not (clocks or slots):
        sheet.warn(
            "rows of empty cells are left out, which moves later rows to earlier slots. If they "
            "are gaps, write NA in their cells and set carry_forward."
        )
    starts = None
    if layout.row_length is not None:
        if len(clocks) != 1:
            raise InputError("row_length needs one column of times. Set time_column.")
        means = pd.DataFrame(values, columns=names).groupby(_bins(sheet, clocks[0], layout)).mean()
    else:
        if slots:
            places, starts = order.change_points(sheet, slots[0])
        else:
            places = order.order_in_time(sheet, clocks, layout, values)
        means = pd.DataFrame(values[places], columns=names)
    rates = _without_gaps(sheet, means, layout)
    rates.names, rates.starts = names if sheet.names else None, starts
    if layout.row_length is None and (np.diff(places) < 0).any():
        rates.notes.append("The rows were put in order of time.")
    left_out = [sheet.label(n) for n in range(len(sheet.columns)) if n not in servers] + summaries
    if left_out:
        rates.notes.append(f"Left out: {', '.join(left_out)}.")
    return rates


def read_rates(source: object, layout: Layout) -> Rates:
    """Read the servers' rates from a file, an array or a data frame.

    The first of the result's `notes` says what was read.
    """
    sheet = open_sheet(source, layout)
    rates = _from_a_log(sheet, layout) if layout.is_log else _from_a_table(sheet, layout)
    # A workbook may display 57% but store 0.57, which must not be divided by 100 again.
    if layout.percent and 0 < rates.rows.max() <= 0.01:
        raise InputError(f"All numbers in {sheet.source} are from 0 to 1. Leave percent out.")
    rows, servers = rates.rows.shape
    names = f" ({', '.join(rates.names)})" if rates.names else ", with no header,"
    rates.notes.insert(0, f"Read {rows:,} rows of {servers} servers{names} from {sheet.source}.")
    return rates
