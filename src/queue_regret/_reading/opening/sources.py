"""Opens a path, an open file, a workbook, an array or a data frame as a sheet."""

import io
import json
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._settings import parsing
from ..._system.text import bytes_of, decoded, unpacked
from ..cells import Cells
from ..layout import Layout
from ..sheet import Sheet
from .delimited import sheet_from_text

# This also matches JSON below comments or in an array, so that the error can name the bad line.
_START_OF_JSON = r'((#|//|```).*\n)*\s*((\[\s*)?\{\s*"|\[[-\d.,e ]+\] *(\r|\n|$))'


def _cells_of(series: pd.Series) -> Cells:
    """Convert a series to a column of floats, with durations in seconds, or else of strings."""
    if series.dtype.kind == "m":
        series = series.dt.total_seconds()
    if series.dtype.kind in "biuf":
        return np.asarray(series.to_numpy(np.float64, na_value=np.nan))
    return np.asarray(series.astype(str).where(series.notna(), ""), object)


def _from_frame(source: str, frame: pd.DataFrame, layout: Layout) -> Sheet:
    if layout.transposed:
        frame = frame.T.infer_objects()
    named = not isinstance(frame.columns, pd.RangeIndex)
    if layout.header is not None and layout.header != named:
        hint = "A data frame's header is its column labels, and an array has none. Omit header."
        raise parsing.refuse("header", layout.header, hint)
    names = [str(name).strip() if named else "" for name in frame.columns]
    series = [frame.iloc[:, place] for place in range(frame.shape[1])]
    if not layout.is_arrival_log and any(each.dtype.kind != "b" for each in series):
        # Keep Boolean columns as text, so that they can be distinguished from rates.
        series = [each.astype(object) if each.dtype.kind == "b" else each for each in series]
    columns = [*map(_cells_of, series)]
    # An unnamed integer index only numbers the rows. Any other index is read as columns.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        index = frame.index.to_frame(index=False)
        unnamed = "time" if frame.index.dtype.kind in "fmM" else ""
        names = [str(name or unnamed) for name in frame.index.names] + names
        columns = [_cells_of(index[level]) for level in index] + columns
    elif layout.has_counts and (np.diff(frame.index) != 1).any():
        # An integer index with gaps may hold slot numbers, as it does after value_counts.
        names.append("" if "index" in names else "index")
        columns.append(_cells_of(frame.index.to_series()))
    if frame.empty:
        raise InputError(layout.empty_message.format(source))
    return Sheet(source, names if any(names) else None, columns, np.arange(len(frame)))


def _from_array(source: str, array: Any, layout: Layout) -> Sheet:
    if (
        array.dtype.names is None
        and array.ndim != 2
        and not (layout.is_arrival_log and array.ndim == 1)
    ):
        hint = "Give a row for each time, and a column for each server."
        raise parsing.refuse(f"The shape of {source}", array.shape, hint)
    frame = pd.DataFrame(array)  # which turns masked cells into missing ones
    if array.dtype.kind in "USO" or layout.header:
        text = frame.to_csv(header=False, index=False)
        return sheet_from_text(source, f"sep=,\n{text}", layout)
    return _from_frame(source, frame, layout)


def _text_of_workbook(source: str, content: bytes, wanted: str | None) -> str:
    """Return the worksheet `wanted` of an .xlsx workbook, or its only non-empty one, as CSV."""
    try:
        sheets = pd.read_excel(
            io.BytesIO(content), None, header=None, dtype=object, na_filter=False, engine="openpyxl"
        )
    except Exception:  # an archive can fail to be a workbook in many ways
        raise InputError(f"{source} is not an .xlsx workbook. Save its table as CSV.") from None
    filled = [name for name, frame in sheets.items() if not frame.empty]
    if wanted is None and len(filled) > 1:
        raise InputError(f"{source} has several sheets. Set sheet to one of {', '.join(filled)}.")
    if wanted is not None and str(wanted) not in sheets:
        raise parsing.refuse("sheet", wanted, parsing.suggestion(str(wanted), sheets))
    frame = sheets[str(wanted) if wanted is not None else (filled or list(sheets))[0]]
    frame = frame.loc[:, (frame != "").any()]
    return str(frame.to_csv(header=False, index=False))


def _from_json_lines(source: str, text: str, layout: Layout) -> Sheet:
    """Parse JSON Lines, with one object on each line, into a sheet.

    Numbers are kept as the text that was written, like the cells of a CSV file.
    """
    records, line_numbers = [], []
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        if not line.strip():
            continue
        try:
            records.append(dict(json.loads(line, parse_int=str, parse_float=str).items()))
        except (ValueError, AttributeError):
            fault = (
                "is an array" if re.fullmatch(r"\s*\[[^{]*\]\s*", line) else "is not a JSON object"
            )
            hint = "Give JSON Lines, with one whole object on each line."
            raise InputError(f"In {source}, line {number:,} {fault}. {hint}") from None
        line_numbers.append(number)
    sheet = _from_frame(source, pd.DataFrame(records, dtype=object), layout)
    return sheet if layout.transposed else replace(sheet, rows=np.array(line_numbers))


def _from_content(source: str, content: bytes | str, layout: Layout) -> Sheet:
    """Parse the content of a file as a workbook, a .npy array, JSON Lines or delimited text."""
    is_workbook = isinstance(content, bytes) and content.startswith(b"PK\x03\x04")
    if layout.sheet is not None and not is_workbook:
        raise parsing.refuse("sheet", layout.sheet, f"{source} is not a workbook. Omit sheet.")
    if isinstance(content, str):
        text = content.removeprefix("\N{BYTE ORDER MARK}")
    elif is_workbook:
        text = "sep=,\n" + _text_of_workbook(source, content, layout.sheet)
    elif content.startswith(b"\x93NUMPY"):
        try:
            array = np.load(io.BytesIO(content), allow_pickle=False)
        except (ValueError, EOFError):
            raise InputError(
                f"{source} is damaged, or holds Python objects. Save an array of numbers."
            ) from None
        return _from_array(source, array, layout)
    else:
        text = decoded(content, source, otherwise="cp1252")
    if re.match(_START_OF_JSON, text):
        return _from_json_lines(source, text, layout)
    return sheet_from_text(source, text, layout)


def open_sheet(given: Any, layout: Layout) -> Sheet:
    """Return the sheet in a path, an open file, a data frame or an array."""
    if isinstance(given, str | os.PathLike):
        source = f"'{given}'"
        return _from_content(source, bytes_of(Path(given).expanduser()), layout)
    if hasattr(given, "read"):
        try:
            content = given.read()
        except (OSError, ValueError) as error:
            raise InputError(f"The open file cannot be read: {error}. Give its path.") from None
        if isinstance(content, bytes):
            content = unpacked(content, "The open file")
        return _from_content("the open file", content, layout)
    if layout.sheet is not None:
        raise parsing.refuse("sheet", layout.sheet, "Only a workbook has sheets. Omit sheet.")
    if layout.is_arrival_log and isinstance(given, pd.Series):
        given = given.to_frame()
    if isinstance(given, pd.DataFrame):
        return _from_frame("the data frame", given, layout)
    if hasattr(given, "columns"):  # a frame of another library
        return _from_frame(
            "the data frame", pd.DataFrame({c: given[c] for c in given.columns}), layout
        )
    try:
        array = np.asanyarray(given)
    except ValueError:
        raise parsing.refuse("The table", given, "Give rows that are all of one length.") from None
    return _from_array("the array", array, layout)
