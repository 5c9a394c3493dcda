"""Finds the header among the first rows of a file, below any titles and comments."""

import re
from collections import Counter

import numpy as np

from ..cells import MONTH, is_date_or_clock, is_rate, is_value, is_word, number
from ..names import (
    ARRIVAL_TIME,
    SUMMARY,
    TIME,
    UNNAMED_IN_PANDAS,
    has_another_unit,
    is_another_unit,
    is_any_unit,
)

Row = list[str]

COMMENT = r"#(?!N/A|[A-Z/0]+[!?])"  # excludes spreadsheet errors such as #DIV/0!


def is_blank(row: Row) -> bool:
    return not any(cell.strip() for cell in row)


def is_comment(row: Row) -> bool:
    return re.match(COMMENT, " ".join(row).lstrip()) is not None


def usual_width(rows: list[Row]) -> int:
    """Return the most common number of cells among the rows that are not blank."""
    return Counter(len(row) for row in rows if not is_blank(row)).most_common(1)[0][0]


def _holds_only_names(row: Row) -> bool:
    """Return whether a row looks like a title or a header, rather than data.

    It does if it has no number or missing-value marker. It also does if its first cell is not one,
    a later cell is a word, and none of its numbers could be a rate.
    """
    if not any(map(is_value, row)):
        return True
    return not is_value(row[0]) and any(map(is_word, row[1:])) and not any(map(is_rate, row))


def _names_servers_by_number(row: Row, below: Row) -> bool:
    """Return whether `row` is a header that names the servers by numbers, given the row `below`.

    Examples are ``11,12,13``, ``time,868.1,868.3`` and ``0,1,2``.
    """
    pairs = [(cell, under) for cell, under in zip(row, below, strict=False) if under.strip()]
    if len(pairs) < 2:
        return False
    first, under_first = pairs[0]
    has_label = not is_value(first)
    is_above_times = is_value(under_first) or is_date_or_clock(under_first)
    names_the_time = has_label and is_above_times and not is_date_or_clock(first)
    if not (names_the_time or is_rate(pairs[-1][1])):
        return False
    values = np.array([number(cell) for cell, _ in (pairs[1:] if has_label else pairs)])
    if len(values) < 2 or len(set(values)) < len(values) or not (values >= 0).all():
        return False
    counting = (values % 1 == 0).all() and (np.diff(values) > 0).all()
    return bool((values > 1).all() or (counting and (names_the_time or values[-1] > 1)))


def _fits(names: Row, width: int) -> bool:
    """Return whether a row of names could be the header of a table with `width` columns.

    It needs at least two names. It may be one cell short, because R omits the first name.
    """
    return width - 1 <= len(names) <= width and sum(bool(name.strip()) for name in names) > 1


def _width_of_the_data(rows: list[Row]) -> int:
    filled = [row for row in rows if not is_blank(row) and not is_comment(row)]
    data = [row for row in filled if not _holds_only_names(row)]
    return usual_width(data or filled or rows)


def _header_in(comment: Row, width: int) -> Row | None:
    """Return the column names in a comment, as NumPy's savetxt writes them, or else None."""
    names = [comment[0].lstrip("# "), *comment[1:]]
    is_data = any(0 < number(name) < 1 for name in names)
    return names if _fits(names, width) and not is_data else None


def _is_a_title(row: Row, width: int) -> bool:
    return _holds_only_names(row) and not _fits(row, width)


def split_header(rows: list[Row], has_header: bool | None) -> tuple[Row | None, int]:
    """Return the header of a table of rates, or None, and the index of its first row of data.

    `has_header` is the user's option `header`. If there is no data, the index is ``len(rows)``.
    """
    width = _width_of_the_data(rows)
    comment = None
    places: list[int] = []
    for place, row in enumerate(rows):
        if is_blank(row) or (not places and _is_a_title(row, width) and not is_comment(row)):
            continue
        if not is_comment(row):
            places.append(place)
        elif not places:
            comment = _header_in(row, width)
    places += [len(rows)] * 2
    if has_header is False or places[0] == len(rows):
        return None, places[0]

    # Of several rows of names, such as a title and a header, the last is the header.
    count = 0
    while places[count] < len(rows) and _holds_only_names(rows[places[count]]):
        if count and (
            is_date_or_clock(rows[places[count]][0]) or rows[places[count]][0][:1] == "#"
        ):
            break  # it is a row of data with no numbers
        count += 1
    if count and _fits(rows[places[count - 1]], width):
        return rows[places[count - 1]], places[count]
    first, below = places[count : count + 2]
    if below < len(rows) and (has_header or _names_servers_by_number(rows[first], rows[below])):
        return (comment, first) if has_header and comment else (rows[first], below)
    return comment, first


def _rejoined_names(row: Row, width: int) -> Row:
    """Rejoin the column names of a header that has more than `width` cells.

    Where spaces separate the cells, they also split a name from its unit, as in "Time (ms)".
    """
    if len(row) <= width:
        return row
    if width == 1:
        return [" ".join(row).strip()]
    if row[0].endswith(":"):  # as in #Fields: date time
        row = row[1:]
    names: Row = []
    for cell in row:
        if len(names) > 1 and names[-1] == "in" and has_another_unit(cell):
            names[-2:] = [f"{names[-2]} in {cell}"]
        elif names and (cell.startswith(("(", "[")) or is_another_unit(cell)):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _starts_with_a_pandas_header(rows: list[Row]) -> bool:
    """Return whether the first row is the header that pandas writes for an unnamed series.

    That header has the name of the index, if any, and then "0".
    """
    if len(rows) < 2 or rows[0][-1] != UNNAMED_IN_PANDAS:
        return False
    if any(map(_is_number_or_date, rows[0][:-1])):
        return False
    index = [row[0] for row in rows[1:] if not SUMMARY.fullmatch(row[0])]
    return not rows[0][0] or all(map(_is_number_or_date, index))


def _names_a_time(name: str) -> bool:
    return bool(TIME.fullmatch(name) or ARRIVAL_TIME.fullmatch(name))


def _has_lost_its_time(row: Row, above: Row) -> bool:
    """Return whether `row` is a row of data without a readable time, below the header `above`.

    Such a row contains no number, so it would otherwise be mistaken for the header.
    """
    if len(row) != len(above) or len(row) == 1 or any(TIME.fullmatch(c.strip()) for c in row):
        return False
    pairs = zip(above, row, strict=True)
    times = [cell.strip(" ()[]") for name, cell in pairs if _names_a_time(name.strip())]
    return bool(times) and not (_names_a_time(times[0]) or is_any_unit(times[0]))


def split_header_of_log(rows: list[Row], has_header: bool | None) -> tuple[Row | None, int]:
    """Return the header of a log of arrivals, or None, and the index of its first row of data.

    In a log, a row with a number or a date normally counts as data. `has_header` is the user's
    option `header`. If there is no data, the index is ``len(rows)``.
    """
    filled = [place for place, row in enumerate(rows) if not is_blank(row)]
    plain = [place for place in filled if not is_comment(rows[place])]
    data = [place for place in plain if any(map(_is_number_or_date, rows[place]))]
    if not data:
        return None, len(rows)
    wide = [place for place in plain if len(rows[place]) > 1]  # not a title
    if has_header is None and _starts_with_a_pandas_header([rows[place] for place in wide]):
        return rows[wide[0]], wide[0] + 1
    width = usual_width([rows[place] for place in data])
    data = [place for place in data if len(rows[place]) > 1 or width == 1]  # not a title
    top = [place for place in plain if place < data[0]]
    if len(top) > 1 and _has_lost_its_time(rows[top[-1]], rows[top[-2]]):
        data.insert(0, top[-1])
    above = [rows[place] for place in filled if place < data[0]]
    if above and has_header is not False:
        first, *others = _rejoined_names(above[-1], width)
        lacks_the_first = len(others) == width - 2 and others and not is_comment(above[-1])
        if len(others) >= width - 1 or lacks_the_first:
            return [first.lstrip("# "), *others], data[0]
    if has_header:
        return rows[data[0]], data[0] + 1
    return None, data[0]


def _is_number_or_date(cell: str) -> bool:
    in_words = re.match(rf"\s*(\w{{3}},? )?(\d\d? {MONTH}|{MONTH}[a-z]* +\d\d?\b)", cell)
    return is_value(cell) or is_date_or_clock(cell) or in_words is not None
