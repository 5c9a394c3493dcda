"""Reads a table of rates as people save it. What could be read in two ways is refused."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError
from .._base.files import FilePath
from .._base.text import read_text

MAX_CELLS = 5 * 10**7
_MOST_LEADING, _TELLING_ROWS = 4, 8
_CHUNK = 300  # rows; many more would live long enough to burden the garbage collector

_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_MISSING = {"nan", "na", "n/a", "#n/a", "null", "none", "-", "inf"}
_SUMS = {"total", "sum", "mean", "average", "avg", "median"}
_OF_TIME = re.compile(
    r"(?i)(|#|t|ts|n|nr|no|id|idx|index|row|slot|step|sample|snapshot|frame|tick|seq|epoch|day|hours?"
    r"|minutes?|min|seconds?|secs?|unnamed:? ?\d*|elapsed.*|time.*|date.*|zeit|datum)([ _.(\[].*)?"
)

Row = tuple[int, list[str]]


@lru_cache(maxsize=200_000)
def _number(cell: str) -> float:
    """NaN for what is no number."""
    text = re.sub(r"\s", "", cell).lower().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    try:
        return _TRUTH[text] if text in _TRUTH else float(re.sub(r"%$", "e-2", text))
    except ValueError:
        return math.nan


def _is_value(cell: str) -> bool:
    return not math.isnan(_number(cell)) or cell.strip().lower() in _MISSING


def _rows(text: str) -> Iterator[Row]:
    """Each row that is not blank, with its line. The last lines show the separator."""
    lines = re.split(r"\r\n|\r|\n", text) if "\r" in text else text.split("\n")
    last = list(
        islice((line for line in reversed(lines) if re.search(r"\d|(?i:true|false)", line)), 9)
    )
    found = (mark for mark in "\t;|," if 2 * sum(mark in line.strip() for line in last) > len(last))
    if (separator := next(found, " ")) == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator == ",")
    for cells in reader:
        if any(map(str.strip, cells)):
            yield reader.line_num, cells


def _counts_channels(cells: list[str]) -> bool:
    """Whether a row is a header of numbers, such as 11, 12, 13 or ,0,1,2."""
    numbers = [_number(cell) for cell in (cells[1:] if not _is_value(cells[0]) else cells)]
    whole = len(numbers) > 1 and all(x >= 0 and x % 1 == 0 for x in numbers)
    beyond_rates = whole and (numbers[-1] > 1 or _OF_TIME.fullmatch(cells[0].strip()))
    return bool(beyond_rates and np.all(np.diff(numbers) > 0))


def _holds_only_names(cells: list[str]) -> bool:
    """Beside a word, numbers that can be no rates are names too."""
    has_word = any(cell.strip() and not _is_value(cell) for cell in cells[1:])
    has_rate = any(0 <= _number(cell) <= 1 for cell in cells)
    return not any(map(_is_value, cells)) or (has_word and not has_rate and not _is_value(cells[0]))


def _split_top(rows: Iterator[Row]) -> tuple[list[str] | None, list[Row]]:
    """The header, if there is one, and the first rows of data."""
    above: list[str] | None = None
    for line, cells in rows:
        if cells[0].lstrip().startswith("#") and not any(map(_is_value, cells[1:])):
            above = [cells[0].lstrip("# "), *cells[1:]]
            continue
        if _holds_only_names(cells):
            above = cells
            continue
        following = list(islice(rows, _TELLING_ROWS))
        rates_follow = following and all(0 <= _number(c) <= 1 for c in following[0][1][-1:])
        if rates_follow and _counts_channels(
            [c for n, c in enumerate(cells) if c.strip() or not n]
        ):
            return cells, following
        return above, [(line, cells), *following]
    return above, []


@dataclass
class _Sheet:
    path: str
    names: list[str] | None
    lines: list[int]
    values: Floats
    leading: list[list[str]]
    """The text of the first columns."""

    def refuse(self, row: int, column: int, fault: str) -> InputError:
        name = f" ({self.names[column]!r})" if self.names and column < len(self.names) else ""
        return InputError(
            f"'{self.path}', row {self.lines[row]:,}, column {column + 1}{name}, {fault}"
        )


def _sheet(path: str, rows: Iterator[Row]) -> _Sheet:
    header, first = _split_top(rows)
    if not first:
        raise InputError(
            f"'{path}' holds no rates. Give a row for each time, and a column for each server."
        )
    lengths = [len(cells) for _, cells in first]
    full = max(lengths, key=lambda n: (lengths.count(n), n == len(header or ())))
    width = max(1 + max(n for n, c in enumerate(cells) if c.strip()) for _, cells in first)
    if header and full - 1 <= len(header) <= full and sum(map(bool, map(str.strip, header))) > 1:
        header = [""] * (full - len(header) if header[-1].strip() and width == full else 0) + header
        names = [name.strip() for name in header]
        width = max(min(width, full), 1 + max(n for n, name in enumerate(names) if name))
        sheet = _Sheet(path, [*names, ""][:width], [], np.empty(0), [])
    else:
        width, sheet = min(width, full), _Sheet(path, None, [], np.empty(0), [])
    sheet.leading, parts, rows = (
        [[] for _ in range(min(width, _MOST_LEADING))],
        [],
        chain(first, rows),
    )
    while chunk := list(islice(rows, _CHUNK)):
        for line, cells in chunk:
            sheet.lines.append(line)
            if len(cells) < width or any(map(str.strip, cells[width:])):
                fault = f"is where the row is ragged: {len(cells)} cells, not {width}."
                mend = "Give each row the same cells. With decimal commas, part them by ';'."
                raise sheet.refuse(-1, min(len(cells), width), f"{fault} {mend}")
        if len(sheet.lines) * width > MAX_CELLS + len(sheet.lines) * _MOST_LEADING:
            raise InputError(f"'{path}' has over {MAX_CELLS:,} cells. Use a part of it.")
        columns = list(islice(zip(*(cells for _, cells in chunk), strict=False), width))
        for kept, column in zip(sheet.leading, columns, strict=False):
            kept += column
        parts.append(np.stack([_numbers(column) for column in columns], axis=1))
    sheet.values = np.concatenate(parts)
    return sheet


def _numbers(column: tuple[str, ...]) -> Floats:
    try:
        return np.fromiter(map(float, column), np.float64, len(column))
    except ValueError:
        return np.fromiter(map(_number, column), np.float64, len(column))


def _is_index(sheet: _Sheet, column: int) -> bool:
    """Whether a leading column tells the time, by its name or by what it holds."""
    values, texts, names = sheet.values[:, column], sheet.leading[column], sheet.names
    if names and _OF_TIME.fullmatch(names[column]) and not _named_alike(names, column):
        return True
    if np.isnan(values).all():
        return not any(not text.strip() or _is_value(text) for text in texts)
    steps = np.diff(values)
    even = len(steps) == 0 or (steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.02))
    long = len(values) >= _TELLING_ROWS
    if values.max() > 1:
        rising = (steps >= 0).all() and (long or (values % 1 == 0).all()) and np.median(values) > 1
        return bool(rising or (even and len(values) > 2 and not names))
    counts = even and (values[0] == 0 or (len(values) == 1 and texts[0].strip() == "1"))
    could_be_time = (counts or (long and (steps > 0).all())) and sheet.values.shape[1] - column > 2
    if could_be_time and not (names and _named_alike(names, column)):
        mend = "Put a header above the table that names it 'time', or like the other servers."
        raise sheet.refuse(0, column, f"could start an index or a server. {mend}")
    return False


def _named_alike(names: list[str], column: int) -> bool:
    """Whether two neighbours' names differ only in a number or a last letter, as ch1 and ch2 do."""
    own, *others = (re.sub(r"\d+|(?<![^\W\d_])[^\W\d_]$", "#", name) for name in names[column:])
    return bool(
        own and others and own == others[0] and names[column].lower() not in ("t", "n", "#")
    )


def _require_rates(sheet: _Sheet, skipped: int) -> None:
    for column, name in list(enumerate(sheet.names or ()))[skipped:]:
        if re.fullmatch(r"(?i)(time|timestamp|date|index|slot)( *[(\[].*)?", name):
            raise sheet.refuse(0, column, "tells the time. Move that column first, or delete it.")
    rates = sheet.values[:, skipped:]
    if (valid := (rates >= 0) & (rates <= 1)).all():
        return
    row, column = np.argwhere(~valid)[0].tolist()
    value = rates[row, column]
    if math.isnan(value):
        fault = "is empty, or no number. Fill in a rate from 0 to 1, or delete the row."
    elif value < 0:
        fault = f"holds {value:g}, perhaps a signal strength. Give delivery ratios from 0 to 1."
    else:
        fault = f"holds {value:g}. Give rates from 0 to 1, or add % to percentages."
    hint = ""
    if not valid[:, column].any() or (column == 0 and value > 1):
        hint = " If this column is no server, " + ("delete it." if column else "name it 'time'.")
    raise sheet.refuse(row, skipped + column, fault + hint)


def read_table(path: FilePath) -> tuple[Floats, list[str] | None, str]:
    """The rates, the servers' names, and a sentence on what was read."""
    try:
        sheet = _sheet(str(path), _rows(read_text(Path(path).expanduser(), otherwise="cp1252")))
    except csv.Error as error:
        raise InputError(f"'{path}' is not a table ({error}). Save it as CSV.") from None
    skipped = 0
    while skipped < len(sheet.leading) and _is_index(sheet, skipped):
        if sheet.leading[skipped][-1].strip().rstrip(":").lower() in _SUMS:
            raise sheet.refuse(-1, skipped, "starts a summary of the table. Delete that row.")
        skipped += 1
    _require_rates(sheet, skipped)
    rates, names = sheet.values[:, skipped:], sheet.names
    if rates.shape[1] < 2:
        raise InputError(
            f"'{path}' has {rates.shape[1]} columns of rates. Give two servers or more."
        )
    first = [column[0].strip() for column in sheet.leading]
    if (
        not names
        and first == ["0", "1"]
        and len(rates) > 1
        and all("." in c for c in sheet.leading[0][1:])
    ):
        raise sheet.refuse(
            0, 0, "could start a header or rates. Put a header of names above the table."
        )
    shown = f" ({', '.join(names[skipped:])})" if names else ", with no header"
    left_out = [repr(names[n]) if names and names[n] else f"column {n + 1}" for n in range(skipped)]
    summary = f"Read {len(rates):,} rows of {rates.shape[1]} servers{shown} from '{path}'."
    return (
        rates,
        names and names[skipped:],
        summary + f" Left out: {', '.join(left_out)}." * bool(skipped),
    )
