"""Parses delimited text, such as CSV in the formats of RFC 4180 and Excel, into a `Sheet`."""

import csv
import io
import re
from itertools import islice

import numpy as np
import pandas as pd

from ..._errors import InputError, warn
from ..._settings.parsing import MAX_CELLS
from ..cells import numbers
from ..layout import Layout
from ..sheet import Sheet, first_row_left_out
from . import lost_rows
from .headers import (
    COMMENT,
    Row,
    is_blank,
    is_comment,
    split_header,
    split_header_of_log,
    usual_width,
)

_TOP_ROWS = 200
_DATE_AND_CLOCK = (
    r"(?i)(\d+[-/.]\w+[-/.]\d+ )?\d+:[\d:.]+( ?([ap]m|utc|z|[-+]\d\d:?\d\d)|[-+]\d\d)?"
)
_RAGGED = "Give all rows the same length. With decimal commas, separate the cells by ';'."


def _separator_of(text: str) -> str:
    """Guess the character that separates the cells.

    It is the first of tab, semicolon, vertical bar and comma that occurs outside quotes in most of
    a sample of data lines. If there is none, it is a space. Lines that hold only a date and a time
    get a comma instead, so that they stay in one cell.
    """
    lines = re.sub(r'"[^"]*"', "0", text[:200_000]).splitlines()
    data_lines = [line.strip() for line in lines if re.search(r"\d|(?i:true|false|yes)", line)]
    data_lines = [line for line in data_lines if not re.match(COMMENT, line)][-9:]
    for mark in "\t;|,":
        if 2 * sum(mark in line for line in data_lines) > len(data_lines):
            return mark
    only_dates = data_lines and all(re.fullmatch(_DATE_AND_CLOCK, line) for line in data_lines[-3:])
    return "," if only_dates else " "


def _without_hashes_in_labels(text: str) -> str:
    """Replace row labels such as #1 by no.1, if every row of data starts with such a label.

    Otherwise the text is unchanged, and those lines are read as comments.
    """
    label = r"(?m)^#(\d+[,;|\t ])"
    first = re.search(label, text) if "#" in text else None
    if first is None:
        return text
    data_above = re.search(r"(?m)^[^#\n].*(\b0\.\d|[;\t]0,\d)", text[: first.start()])
    data_below = re.search(r"(?m)^[^#\n].*\d", text[first.start() :])
    return text if data_above or data_below else re.sub(label, r"no.\1", text)


def _normalised(text: str) -> tuple[str, str]:
    """Return the text with its line ends and row labels normalised, and the separator of its cells.

    A first line such as ``sep=;``, which Excel understands, sets the separator.
    """
    text = _without_hashes_in_labels(text.replace("\r\n", "\n").replace("\r", "\n"))
    if hint := re.match(r'"?sep=(.)"?\n', text):
        return "\n" + text[hint.end() :], hint[1]
    separator = _separator_of(text)
    if separator == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
        text = re.sub(r"(?m)^# ", "#", text)
    return text, separator


def _transposed(text: str, separator: str) -> str:
    """Return delimited text with rows and columns swapped, without titles or comments."""
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator == ",")
    kept = [row for row in rows if not is_blank(row) and not is_comment(row)]
    while len(kept) > 1 and is_blank(kept[0][1:]):  # a title
        del kept[0]
    width = max(map(len, kept))
    padded = [row + [""] * (width - len(row)) for row in kept]
    output = io.StringIO()
    csv.writer(output, delimiter=separator, lineterminator="\n").writerows(
        zip(*padded, strict=True)
    )
    return output.getvalue()


def _top_of(text: str, separator: str) -> tuple[list[Row], list[int]]:
    """Return the first `_TOP_ROWS` rows, and the offset in the text at which each row starts."""
    stream = io.StringIO(text)
    lines = iter(stream.readline, "")
    rows, starts = [], [0]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator == ",")
    for row in islice(reader, _TOP_ROWS):
        rows.append(row)
        starts.append(stream.tell())
    return rows, starts


def _body(source: str, text: str, separator: str, width: int, rows_above: int) -> pd.DataFrame:
    """Parse the rows of data into a frame of strings, indexed by their row numbers in the source.

    Blank rows and comments are left out. `rows_above` is the number of rows that precede `text`.
    """
    if "\n#" in text:
        text = re.sub(rf"(?m)^{COMMENT}.*$", "", text)
    if text.count("\n") * (width - 4) > MAX_CELLS:
        raise InputError(f"There are over {MAX_CELLS:,} cells in {source}. Use a part of it.")
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=separator == ",",
        )
    except pd.errors.ParserError as error:
        if line := re.search(r"in line (\d+)", str(error)):
            row = rows_above + int(line[1])
            raise InputError(f"In {source}, row {row:,} has too many cells. {_RAGGED}") from None
        raise InputError(f"In {source}, a quote is never closed. Save it as CSV.") from None
    frame.index += rows_above + 1
    blank = frame.index[frame[0].str.strip() == ""]
    for column in frame:
        blank = blank[frame.loc[blank, column].str.strip() == ""]
    return frame.drop(blank)


def _is_empty(column: pd.Series) -> bool:
    return not any(cell.strip() for cell in column.to_numpy())


def _has_row_names(source: str, frame: pd.DataFrame, width: int, layout: Layout) -> bool:
    """Return whether the first column is the unnamed one, when the header is one cell short.

    R writes such files, with row numbers or words in the first column. The alternative is that the
    last column has no name. Raise `InputError` if neither `layout` nor the cells decide.
    """
    if layout.row_names is not None:
        return layout.row_names
    last_is_remark = pd.to_numeric(frame[width - 1].str[:1], errors="coerce").isna().all()
    first = frame[0].to_numpy()
    starts = [1] if layout.is_arrival_log else [1, 0]  # in a log, 0, 1, 2 may be seconds
    is_a_count = any(np.array_equal(numbers(first), np.arange(len(first)) + n) for n in starts)
    if last_is_remark:
        if is_a_count:
            warn(
                f"In {source}, the header is one cell short, and the last column is taken to have "
                "no name. If it is the first column that has none, as R writes it, set row_names "
                "to true. Otherwise set it to false."
            )
        return False
    are_words = not frame[0].str.contains(r"^\W*\d|\d:\d\d").any()  # so they are not times
    if is_a_count or are_words:
        return True
    raise InputError(
        f"In {source}, the header is one cell short. Set row_names to true if the first column "
        "has no name, or to false if the last has none."
    )


def sheet_from_text(source: str, text: str, layout: Layout) -> Sheet:
    """Parse delimited text into a sheet, after detecting its separator and its header."""
    no_data = InputError(layout.empty_message.format(source))
    # Python's logging module writes a comma before the milliseconds.
    if layout.is_arrival_log and ",%f" in (layout.time_format or ""):
        text = re.sub(r"(\d:\d\d),(\d)", r"\1.\2", text)
    text, separator = _normalised(text)
    try:
        if layout.transposed and text.strip():
            text = _transposed(text, separator)
        top, starts = _top_of(text, separator)
    except csv.Error as error:
        raise InputError(f"{source} is not a table ({error}). Save it as CSV.") from None
    if all(map(is_blank, top)):
        raise no_data
    split = split_header_of_log if layout.is_arrival_log else split_header
    header, first = split(top, layout.header)
    if first == len(top):
        raise no_data
    width = max(usual_width(top[first:]), len(header or ()))
    widest = max(width, *map(len, top[first:]))
    frame = _body(source, text[starts[first] :], separator, widest, first)
    for column in range(width, widest):
        if not _is_empty(frame[column]):
            row = frame.index[frame[column].str.strip() != ""][0]
            raise InputError(f"In {source}, row {row:,} has too many cells. {_RAGGED}")

    names = [name.strip() for name in header or ()]
    if header and len(names) < width and not _is_empty(frame[width - 1]):
        names = ["", *names] if _has_row_names(source, frame, width, layout) else [*names, ""]
    names += [""] * (width - len(names))
    while not names[-1] and _is_empty(frame[len(names) - 1]):  # left by trailing separators
        names.pop()
    columns = [frame[column].to_numpy() for column in range(len(names))]
    mark = re.escape(separator)
    empty_row = rf'\n["{mark} ]*{mark}[" ]*\n\s*[^\s"{mark}]'
    rows = np.asarray(frame.index)
    skips_rows = first_row_left_out(rows) is not None
    has_empty_rows = bool(skips_rows and re.search(empty_row, text[starts[first] :]))
    sheet = Sheet(source, names if header else None, columns, rows, has_empty_rows, separator)
    lost_rows.warn_of_data_in_comments(sheet, text)
    lost_rows.warn_of_rows_in_a_cell(sheet, text)
    return sheet
