"""The options that describe a user's table or log, given in Python, as flags or in the config."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from .._errors import InputError
from .._settings import parsing

Column = str | int

NAMED_TWICE = "One column is named twice in the options. Use each column for only one purpose."


def says_none(column: Column | None) -> bool:
    """Return whether a column option is "none" or "false", meaning that there is no such column."""
    return column is not None and str(column).lower() in ("none", "false")


def is_named(column: Column | None) -> bool:
    """Return whether a column option was given and names a column, rather than "none"."""
    return column is not None and not says_none(column)


@dataclass(frozen=True)
class Layout:
    """The options of `Table.read` that describe a table. An option that was not given is None."""

    header: bool | None = None
    row_names: bool | None = None
    transposed: bool | None = None
    sheet: str | None = None
    time_column: Column | None = None
    time_format: str | None = None
    slot_column: Column | None = None
    rate_columns: Iterable[Column] | None = None
    server_column: Column | None = None
    outcome_column: Column | None = None
    row_length: float | str | None = None
    carry_forward: bool | None = None
    percent: bool | None = None

    is_arrival_log: ClassVar[bool] = False
    empty_message: ClassVar[str] = (
        "There are no rates in {}. Give a row for each time, and a column for each server."
    )

    @property
    def has_no_time(self) -> bool:
        """Whether the user has set `time_column` to "none"."""
        return says_none(self.time_column)

    @property
    def has_counts(self) -> bool:
        """Whether the user has named a column of packet counts. Only a log of arrivals has one."""
        return False

    @property
    def is_log(self) -> bool:
        """Whether the options describe a log of the servers, with a row for each measurement."""
        return self.server_column is not None or self.outcome_column is not None


@dataclass(frozen=True)
class LogLayout(Layout):
    """The options of `Recorded.read` that describe a log of arrivals."""

    time_unit: str | None = None
    count_column: Column | None = None
    sort: bool | None = None

    is_arrival_log = True
    empty_message = (
        "There are no arrivals in {}. Give a row for each arrival, with its time in a cell of its "
        "own, as a number or a date."
    )

    @property
    def has_counts(self) -> bool:
        return is_named(self.count_column)


LOG_OPTIONS = (
    "header",
    "row_names",
    "sheet",
    "time_column",
    "time_format",
    "time_unit",
    "count_column",
    "slot_column",
    "sort",
)
OPTIONS = tuple(field.name for field in fields(Layout))
SWITCHES = ("header", "row_names", "transposed", "carry_forward", "percent")
_EXCLUSIVE = [
    ("slot_column", "time_column"),
    ("slot_column", "time_format"),
    ("slot_column", "row_length"),
    ("slot_column", "server_column"),
    ("rate_columns", "server_column"),
]


def _given(options: Mapping[str, Any], known: tuple[str, ...]) -> dict[str, Any]:
    """Return the options that are not None, with their names checked and switches parsed."""
    given = {key: value for key, value in options.items() if value is not None}
    for key in given:
        if key not in known:
            raise parsing.refuse("An option of the table", key, parsing.suggestion(key, known))
        if key == "time_format" and not isinstance(given[key], str):
            raise parsing.refuse(key, given[key], "Give a string, such as '%d/%m/%Y %H:%M'.")
        if key in (*SWITCHES, "sort"):
            given[key] = parsing.switch(key, given[key])
    return given


def log_layout_from(options: Mapping[str, Any]) -> LogLayout:
    return LogLayout(**_given(options, LOG_OPTIONS))


def layout_from(options: Mapping[str, Any]) -> Layout:
    given = _given(options, OPTIONS)
    for one, other in _EXCLUSIVE:
        if one in given and other in given:
            raise InputError(f"{one} cannot be used with {other}. Leave one of them out.")
    if isinstance(given.get("rate_columns"), str):
        given["rate_columns"] = [name.strip() for name in given["rate_columns"].split(",")]
    return Layout(**given)
