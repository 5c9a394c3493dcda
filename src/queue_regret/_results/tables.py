"""Tables as CSV, aligned text, Markdown and pandas data frames."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .._errors import InputError
from .._settings import parsing
from .._system.arrays import Floats, Integers
from .measures import MEASURES

if TYPE_CHECKING:
    import pandas

OTHER_MEASURES = [name for name in MEASURES if name != "regret"]
OTHER_COLUMNS = [column for name in OTHER_MEASURES for column in (name, f"{name}_stderr")]
CURVE_COLUMNS = ["policy", "horizon", "regret", "stderr", "runs", *OTHER_COLUMNS]


Labels = Mapping[Any, str] | None
Value = TypeVar("Value")


def named_in(named: Mapping[str, Value], policy: str) -> Value:
    """Return a policy's entry, ignoring case, hyphens and underscores in its name."""
    name = policy if policy in named else parsing.spelt_as(str(policy), named)
    if name is None:
        raise KeyError(f"There is no policy {policy}. {parsing.suggestion(str(policy), named)}")
    return named[name]


def checked_labels(labels: Labels, names: Collection[str]) -> dict[str, str]:
    """Validate a user's `labels`, and return them keyed by the exact names that they replace."""
    if not isinstance(labels, Mapping | None):
        raise parsing.refuse("labels", labels, "Give a dict from names to labels.")
    checked = {}
    for key, label in (labels or {}).items():
        exact = [text for text in (str(key), shown(key)) if text in names]  # 1.0 is shown as 1
        name = exact[0] if exact else parsing.spelt_as(str(key), names)
        if name is None:
            raise parsing.refuse("A key of labels", key, parsing.suggestion(str(key), names))
        if re.search(r"[\a\b\t\v\f\r]|\$\n(u|abla)", str(label)):
            raise parsing.refuse(
                "A label", label, "Write it as a raw string, r'...', to keep its backslashes."
            )
        checked[name] = str(label)
    return checked


def columns_of(measure: str) -> tuple[str, str]:
    """Return the names of the CSV columns that hold a measure and its standard error."""
    return measure, "stderr" if measure == "regret" else f"{measure}_stderr"


def shown(value: object) -> str:
    """Return a setting's value as text. A list and a tuple give the same text, as do 1 and 1.0."""
    if isinstance(value, list | tuple | np.ndarray):
        return " ".join(map(shown, value))
    return f"{value:.12g}" if isinstance(value, float) else str(getattr(value, "__name__", value))


def _cell(value: object) -> object:
    """Return a value as a CSV cell: NaN is empty, and text that looks like a formula is quoted."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    if isinstance(value, str) and re.match(r"\s*(?!-[\d.]+(e[+-]\d+)?$)[=+@-]", value):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return value


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def data_frame(header: Sequence[str], rows: Iterable[Sequence[object]]) -> pandas.DataFrame:
    import pandas

    return pandas.DataFrame(list(rows), columns=list(header))


def read_csv(path: Path) -> list[dict[str, str]]:
    """Read the rows of a file that `csv_text` wrote. Raise `InputError` if it is truncated."""
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"'{path}' cannot be read: {error.strerror}. Check the path.") from None
    rows = list(csv.DictReader(io.StringIO(text.replace("\0", ""))))
    if not rows or not text.endswith("\n") or any(None in (*row, *row.values()) for row in rows):
        raise damaged(path)
    return rows


def damaged(path: Path) -> InputError:
    """Return the error for a CSV file that is truncated or malformed."""
    return InputError(f"'{path}' is damaged. Delete it and run again.")


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a text table with the first column aligned left and the others aligned right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in lines
    )


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Iterable[object]) -> str:
        texts = (str(cell).replace("|", r"\|").replace("*", r"\*") for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(header), line("---" for _ in header), *map(line, rows)])


@dataclass(frozen=True)
class Curve:
    """One measure of one policy at each checkpoint, with its standard error, for plotting."""

    policy: str
    horizons: Integers
    values: Floats
    stderr: Floats
    runs: int


def read_curves(path: Path, measure: str = "regret") -> list[Curve]:
    """Read one measure from a CSV file of curves, and return a `Curve` for each policy."""
    columns = "horizon", *columns_of(measure)
    points: dict[tuple[str, int], list[list[float]]] = {}
    try:
        for row in read_csv(path):
            point = [float(row[column] or "nan") for column in columns]
            points.setdefault((row["policy"], int(row["runs"])), []).append(point)
    except (KeyError, ValueError):
        raise damaged(path) from None
    arrays = {key: np.array(rows).T for key, rows in points.items()}
    return [
        Curve(policy, horizons.astype(np.int64), values, stderr, runs)
        for (policy, runs), (horizons, values, stderr) in arrays.items()
    ]
