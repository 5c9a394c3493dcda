"""What a user can say of a table, in Python, in flags and in the config."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from .._errors import InputError
from .._settings import parsing

Column = str | int

NAMED_TWICE = "One column is named twice in the options. Give each column one part."


def says_none(column: Column | None) -> bool:
    return column is not None and str(column).lower() in ("none", "false")


def is_named(column: Column | None) -> bool:
    return column is not None and not says_none(column)


@dataclass(frozen=True)
class Layout:
    """None is for what the user has not said."""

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

    of_arrivals: ClassVar[bool] = False
    if_empty: ClassVar[str] = (
        "There are no rates in {}. Give a row for each time, and a column for each server."
    )

    @property
    def has_no_time(self) -> bool:
        return says_none(self.time_column)

    @property
    def has_counts(self) -> bool:
        return False

    @property
    def is_log(self) -> bool:
        return self.server_column is not None or self.outcome_column is not None


@dataclass(frozen=True)
class LogLayout(Layout):
    """Of a log of arrivals."""

    time_unit: str | None = None
    count_column: Column | None = None
    sort: bool | None = None

    of_arrivals = True
    if_empty = (
        "There are no arrivals to be found in {}. Give a row for each, with its time alone in a "
        "cell, as a number or a date."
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
    given = {key: value for key, value in options.items() if value is not None}
    for key in given:
        if key not in known:
            raise parsing.refuse("An option of the table", key, parsing.suggestion(key, known))
        if key == "time_format" and not isinstance(given[key], str):
            raise parsing.refuse(key, given[key], "Give a text, such as '%d/%m/%Y %H:%M'.")
        if key in (*SWITCHES, "sort"):
            given[key] = parsing.switch(key, given[key])
    return given


def log_layout_from(options: Mapping[str, Any]) -> LogLayout:
    return LogLayout(**_given(options, LOG_OPTIONS))


def layout_from(options: Mapping[str, Any]) -> Layout:
    given = _given(options, OPTIONS)
    for one, other in _EXCLUSIVE:
        if one in given and other in given:
            raise InputError(f"{one} does not go with {other}. Leave one of them out.")
    if isinstance(given.get("rate_columns"), str):
        given["rate_columns"] = [name.strip() for name in given["rate_columns"].split(",")]
    return Layout(**given)
