"""Checks for signs that a table does not have a row for each time and a column for each server.

Each error or warning says how to resolve the ambiguity, usually with an option.
"""

import numpy as np

from ..._errors import InputError
from ..._settings.parsing import MAX_SERVERS
from .. import names
from ..cells import is_date_or_clock, is_truth_value, is_value, is_word, number
from ..layout import Layout
from ..sheet import Sheet


def _seems_transposed(sheet: Sheet) -> bool:
    """Return whether a table seems to have a row for each server.

    The signs are that the first column names servers, or that the first row holds times.
    """
    if sheet.columns[0].dtype.kind != "O" or len(sheet.rows) > MAX_SERVERS + 1:
        return False
    labels = sheet.columns[0].tolist()
    if not is_word(labels[-1]) or is_date_or_clock(labels[-1]) or len(set(labels)) < len(labels):
        return False
    corner, *top = sheet.names or [str(column[0]) for column in sheet.columns]
    if not top:
        return False
    if names.ONE_SERVER.fullmatch(labels[-1]) or names.SERVER.fullmatch(corner):
        return True
    if any(map(is_date_or_clock, top)):
        return True
    names_times = bool(names.PERHAPS_TIME.fullmatch(corner))
    if sheet.names:
        return all(map(is_value, top)) and number(top[0]) <= 1 and not names_times
    return names_times or not corner or len(top) > len(labels)


def refuse_a_transposed_table(sheet: Sheet, layout: Layout) -> None:
    if layout.transposed is None and layout.rate_columns is None and _seems_transposed(sheet):
        raise InputError(
            f"{sheet.source} seems to have a row for each server. Set transposed to true if so, "
            "and otherwise to false."
        )


def refuse_a_possible_header(sheet: Sheet, layout: Layout) -> None:
    """Raise `InputError` if a first row of numbers could be either a header or rates."""
    if sheet.names is not None or layout.header is not None or len(sheet.rows) < 2:
        return
    first_row = [str(column[0]).strip() for column in sheet.columns]
    # pandas writes the header 0,1 for two unnamed columns.
    above_fractions = first_row[-2:] == ["0", "1"] and not any(map(is_value, first_row[:-2]))
    above_fractions = above_fractions and all("." in cell for cell in sheet.columns[-2][1:])
    values = np.array([number(cell) for cell in first_row if is_value(cell)])
    counting = (values % 1 == 0).all() and (np.diff(values) > 0).all()
    if above_fractions or (layout.percent and counting):
        raise sheet.refuse(
            0, 0, "this row could be a header or rates. Set header to true or false."
        )


def possible_log(sheet: Sheet, sign: str) -> InputError:
    """Return the error for a table that seems to be a log of measurements. `sign` says why."""
    return InputError(
        f"{sheet.source} seems to be a log, with a row for each measurement: {sign}. Set "
        "time_column, server_column, outcome_column and row_length. If it has a row for each "
        "server, set transposed. If it has a column for each server, list them in rate_columns."
    )


def _could_name_servers(sheet: Sheet, column: int) -> bool:
    """Return whether a column could identify servers: it has no number strictly between 0 and 1."""
    values = sheet.numbers(column)
    return not ((values > 0) & (values < 1)).any()


def refuse_doubtful_columns(sheet: Sheet, layout: Layout, servers: list[int]) -> None:
    """Raise `InputError` if a column's name suggests a log, or a column that is not a server.

    Examples are "channel" and "ack" for a log, and "mean" or "seed" among the columns `servers`.
    Nothing is checked if the user has set `rate_columns`.
    """
    if layout.rate_columns is not None:
        return
    for column in range(1 if layout.transposed else 0, len(sheet.columns)):
        name = sheet.name(column)
        others = [other for other in servers if other != column]
        of_servers = names.SERVER.fullmatch(name) and _could_name_servers(sheet, column)
        beside_servers = any(_could_name_servers(sheet, other) for other in others)
        if of_servers or (names.OUTCOME.fullmatch(name) and beside_servers):
            raise possible_log(sheet, f"it has a column {name!r}")
        no_server = names.SUMMARY.fullmatch(name) or names.NO_RATE.fullmatch(name)
        if column in servers and no_server and len(others) > 1:
            raise sheet.refuse(
                0,
                column,
                "this column does not look like a server. List the servers in rate_columns.",
            )


def refuse_nested_cells(sheet: Sheet) -> None:
    """Raise `InputError` if the first cell of a column holds a JSON object or array."""
    for column, texts in enumerate(sheet.columns):
        if str(texts[0]).startswith(("{", "[")):
            raise sheet.refuse(
                0, column, "the cell holds nested values. Give each server its own column."
            )


def _is_a_flag(sheet: Sheet, column: int) -> bool:
    """Return whether every cell of a column is true, false, yes or no."""
    texts = sheet.columns[column]
    return is_truth_value(str(texts[0])) and all(is_truth_value(str(t)) for t in set(texts))


def warn_of_flags_among_rates(sheet: Sheet, layout: Layout, servers: list[int]) -> None:
    flags = [column for column in servers if _is_a_flag(sheet, column)]
    if flags and len(flags) < len(servers) and layout.rate_columns is None:
        sheet.warn(
            f"{sheet.labels(flags)} holds true or false beside columns of numbers, and is read as "
            "a server. To confirm or prevent that, list the servers in rate_columns."
        )
