"""Text with a row on each line, as RFC 4180 and Excel have it."""

import csv
import io
import re
from itertools import islice

import numpy as np
import pandas as pd

from ..._errors import InputError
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
_RAGGED = "Give each row the same cells. With decimal commas, part them by ';'."


def _separator_of(text: str) -> str:
    """The mark in most lines of numbers, outside of quotes; or else a space."""
    lines = re.sub(r'"[^"]*"', "0", text[:200_000]).splitlines()
    telling = [line.strip() for line in lines if re.search(r"\d|(?i:true|false|yes)", line)]
    telling = [line for line in telling if not re.match(COMMENT, line)][-9:]
    for mark in "\t;|,":
        if 2 * sum(mark in line for line in telling) > len(telling):
            return mark
    only_dates = telling and all(re.fullmatch(_DATE_AND_CLOCK, line) for line in telling[-3:])
    return "," if only_dates else " "


def _without_hashes_in_labels(text: str) -> str:
    """If every row of data starts as #1 does, those are labels. Otherwise they are comments."""
    label = r"(?m)^#(\d+[,;|\t ])"
    first = re.search(label, text) if "#" in text else None
    if first is None:
        return text
    data_above = re.search(r"(?m)^[^#\n].*(\b0\.\d|[;\t]0,\d)", text[: first.start()])
    data_below = re.search(r"(?m)^[^#\n].*\d", text[first.start() :])
    return text if data_above or data_below else re.sub(label, r"no.\1", text)


def _tidied(text: str) -> tuple[str, str]:
    """The text with plain line ends, and its separator."""
    text = _without_hashes_in_labels(text.replace("\r\n", "\n").replace("\r", "\n"))
    if hint := re.match(r'"?sep=(.)"?\n', text):
        return "\n" + text[hint.end() :], hint[1]
    separator = _separator_of(text)
    if separator == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
        text = re.sub(r"(?m)^# ", "#", text)
    return text, separator


def _turned_round(text: str, separator: str) -> str:
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator == ",")
    kept = [row for row in rows if not is_blank(row) and not is_comment(row)]
    while len(kept) > 1 and is_blank(kept[0][1:]):  # a title
        del kept[0]
    width = max(map(len, kept))
    padded = [row + [""] * (width - len(row)) for row in kept]
    turned = io.StringIO()
    csv.writer(turned, delimiter=separator, lineterminator="\n").writerows(
        zip(*padded, strict=True)
    )
    return turned.getvalue()


def _top_of(text: str, separator: str) -> tuple[list[Row], list[int]]:
    """The first rows, and where in the text each starts."""
    stream = io.StringIO(text)
    lines = iter(stream.readline, "")
    rows, starts = [], [0]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator == ",")
    for row in islice(reader, _TOP_ROWS):
        rows.append(row)
        starts.append(stream.tell())
    return rows, starts


def _body(source: str, text: str, separator: str, width: int, rows_above: int) -> pd.DataFrame:
    """The cells as text, indexed by the number of their row. Blank rows are left out."""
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
            raise InputError(f"In {source}, row {row:,} is ragged. {_RAGGED}") from None
        raise InputError(f"In {source}, a quote is never closed. Save it as CSV.") from None
    frame.index += rows_above + 1
    blank = frame.index[frame[0].str.strip() == ""]
    for column in frame:
        blank = blank[frame.loc[blank, column].str.strip() == ""]
    return frame.drop(blank)


def _is_empty(column: pd.Series) -> bool:
    return not any(cell.strip() for cell in column.to_numpy())


def _has_row_names(source: str, frame: pd.DataFrame, width: int, layout: Layout) -> bool:
    """For a header that is one cell short. R writes a count or words as the names of its rows."""
    if layout.row_names is not None:
        return layout.row_names
    last_is_remark = pd.to_numeric(frame[width - 1].str[:1], errors="coerce").isna().all()
    if last_is_remark:
        return False
    first = frame[0].to_numpy()
    starts = [1] if layout.of_arrivals else [1, 0]  # in a log, 0, 1, 2 may well be seconds
    is_a_count = any(np.array_equal(numbers(first), np.arange(len(first)) + n) for n in starts)
    are_words = not frame[0].str.contains(r"^\W*\d|\d:\d\d").any()  # and so no times
    if is_a_count or are_words:
        return True
    raise InputError(
        f"In {source}, the header is one cell short. Set row_names to true if the first column "
        "has no name, or to false if the last has none."
    )


def sheet_from_text(source: str, text: str, layout: Layout) -> Sheet:
    no_data = InputError(layout.if_empty.format(source))
    if layout.of_arrivals and ",%f" in (layout.time_format or ""):  # as Python's logging has it
        text = re.sub(r"(\d:\d\d),(\d)", r"\1.\2", text)
    text, separator = _tidied(text)
    try:
        if layout.transposed and text.strip():
            text = _turned_round(text, separator)
        top, starts = _top_of(text, separator)
    except csv.Error as error:
        raise InputError(f"{source} is not a table ({error}). Save it as CSV.") from None
    if all(map(is_blank, top)):
        raise no_data
    split = split_header_of_log if layout.of_arrivals else split_header
    header, first = split(top, layout.header)
    if first == len(top):
        raise no_data
    width = max(usual_width(top[first:]), len(header or ()))
    widest = max(width, *map(len, top[first:]))
    frame = _body(source, text[starts[first] :], separator, widest, first)
    for column in range(width, widest):
        if not _is_empty(frame[column]):
            row = frame.index[frame[column].str.strip() != ""][0]
            raise InputError(f"In {source}, row {row:,} is ragged. {_RAGGED}")

    names = [name.strip() for name in header or ()]
    if header and len(names) < width and not _is_empty(frame[width - 1]):
        names = ["", *names] if _has_row_names(source, frame, width, layout) else [*names, ""]
    names += [""] * (width - len(names))
    while not names[-1] and _is_empty(frame[len(names) - 1]):  # from separators that end a line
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
