"""Converts the text of cells to numbers, and classifies cells."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._system.arrays import Bools, Floats

Cells = NDArray[Any]  # one column, of text or of numbers

_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
MISSING = {"nan", "na", "n/a", "#n/a", "null", "none", "-", "inf"}


def number(cell: str) -> float:
    """Parse a cell as a number, and return NaN if it is not one.

    Decimal commas and percentages are accepted. True and yes give 1, and false and no give 0.
    """
    text = re.sub(r"\s", "", cell).lower().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if text in _TRUTH:
        return _TRUTH[text]
    try:
        return math.nan if "_" in text else float(re.sub(r"%$", "e-2", text))
    except ValueError:
        return math.nan


def numbers(cells: Cells) -> Floats:
    """Parse a column as numbers, with NaN for each cell that is not a number."""
    try:
        if cells.dtype.kind != "O" or "_" not in cells[0]:  # Python would parse 1_2 as 12
            return cells.astype(np.float64)
    except ValueError:
        pass
    codes, texts = pd.factorize(cells)
    found: Floats = np.array([number(text) for text in texts])[codes]
    return found


def may_be_thousands(cells: Cells) -> Bools:
    """Return a mask of the cells, such as 1.000, whose point or comma may separate thousands.

    In a column of integers, 1.000 may mean one or a thousand. If the column also contains 0.000 or
    0,000, the three digits must be decimals, and no cell is marked.
    """
    if cells.dtype.kind != "O":
        return np.zeros(len(cells), np.bool_)
    codes, texts = pd.factorize(cells)
    stripped = [text.strip() for text in texts]
    if {"0.000", "0,000"} & set(stripped):
        return np.zeros(len(cells), np.bool_)
    ambiguous = [re.fullmatch(r"[1-9]\d{0,2}[.,]000", text) is not None for text in stripped]
    found: Bools = np.array(ambiguous)[codes]
    return found


def is_rate(cell: str) -> bool:
    return 0 <= number(cell) <= 1


def is_truth_value(cell: str) -> bool:
    return cell.strip().lower() in _TRUTH


def is_value(cell: str) -> bool:
    """Return whether a cell is a number, or a marker of a missing number such as NA."""
    return not math.isnan(number(cell)) or cell.strip().lower() in MISSING


def is_word(cell: str) -> bool:
    """Return whether a cell has text that is neither a number nor a missing-value marker."""
    return bool(cell.strip()) and not is_value(cell)


def is_date_or_clock(cell: str) -> bool:
    """Return whether a cell starts like a date or a clock time, such as 2026-03-02 or 09:00."""
    return re.match(r"\s*(\d+:\d\d|\d+[-/.]\w+[-/.]\d+|\d{4}-\d\d)", cell) is not None
