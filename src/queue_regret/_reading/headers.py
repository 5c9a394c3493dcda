"""Finds the header among the first rows of a file, below any titles and comments."""

from collections import Counter

import numpy as np

from .cells import is_date_or_clock, is_rate, is_value, is_word, number

Row = list[str]


def is_blank(row: Row) -> bool:
    return not any(cell.strip() for cell in row)


def is_comment(row: Row) -> bool:
    return row[0].lstrip().startswith("#") and not is_value(row[0])


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row) for row in rows if not is_blank(row)).most_common(1)[0][0]


def _holds_only_names(row: Row) -> bool:
    """Beside a word, numbers that can be no rates are names too."""
    if not any(map(is_value, row)):
        return True
    return not is_value(row[0]) and any(map(is_word, row[1:])) and not any(map(is_rate, row))


def _names_servers_by_number(row: Row, below: Row) -> bool:
    """As in 11,12,13 or time,868.1,868.3 or 0,1,2."""
    pairs = [(cell, under) for cell, under in zip(row, below, strict=False) if under.strip()]
    if len(pairs) < 2 or not is_rate(pairs[-1][1]):
        return False
    first, under_first = pairs[0]
    has_label = not is_value(first)
    is_above_times = is_value(under_first) or is_date_or_clock(under_first)
    names_the_time = has_label and is_above_times and not is_date_or_clock(first)
    values = np.array([number(cell) for cell, _ in (pairs[1:] if has_label else pairs)])
    if len(values) < 2 or len(set(values)) < len(values) or not (values >= 0).all():
        return False
    counting = (values % 1 == 0).all() and (np.diff(values) > 0).all()
    return bool((values > 1).all() or (counting and (names_the_time or values[-1] > 1)))


def _fits(names: Row, width: int) -> bool:
    """It may lack the first name, as R writes it."""
    return width - 1 <= len(names) <= width and sum(bool(name.strip()) for name in names) > 1


def split_header(rows: list[Row], has_header: bool | None) -> tuple[Row | None, int]:
    """The header, if there is one, and the place of the first row of data."""
    filled = [place for place, row in enumerate(rows) if not is_blank(row)]
    width = usual_width(rows[filled[0] :][-20:] if len(filled) > 40 else _data_of(rows))
    header = comment = None
    for place, following in zip(filled, [*filled[1:], filled[-1]], strict=True):
        row = rows[place]
        if is_comment(row):
            names = [row[0].lstrip("# "), *row[1:]]
            is_data = any(0 < number(name) < 1 for name in names)
            comment = names if _fits(names, width) and not is_data else None
        elif header is None and has_header and _fits(row, width):
            header = row
        elif _holds_only_names(row) and not (header and is_date_or_clock(row[0])):
            if _fits(row, width) and has_header is False:
                return None, place
            header = row if _fits(row, width) else None
        elif header or has_header is False or not _names_servers_by_number(row, rows[following]):
            return (None if has_header is False else header or comment), place
        else:
            header = row
    return header, len(rows)


def _data_of(rows: list[Row]) -> list[Row]:
    """Rows that show how wide the table is."""
    data = [row for row in rows if not is_blank(row) and not is_comment(row)]
    return [row for row in data if not _holds_only_names(row)] or data or rows
