"""Decides whether each column of a table holds rates, times, slots or something else.

A column of valid rates is never dropped because of its name alone. The parameter `leading` is true
for a column that has no possible column of rates to its left.
"""

import re
from enum import Enum, auto

import numpy as np

from ..._errors import InputError
from ..._system.arrays import Floats
from .. import names
from ..cells import is_date_or_clock, is_word
from ..layout import NAMED_TWICE, Layout
from ..sheet import Sheet
from ..times.steps import is_evenly_spaced, is_monotonic
from . import doubts

_MANY_ROWS = 8  # with at least this many rows, rates are unlikely to be monotonic by accident


class Role(Enum):
    """What a column holds. OTHER is ignored, and AMBIGUOUS could be either times or rates."""

    RATES = auto()
    TIME = auto()
    SLOT = auto()
    OTHER = auto()
    AMBIGUOUS = auto()


def _are_rates(values: Floats) -> bool:
    """Return whether all values other than NaN lie between 0 and 1."""
    return not ((values < 0) | (values > 1)).any()


def _named_like_another(sheet: Sheet, column: int) -> bool:
    """Return whether a column's name has the same pattern as another's, as with ch1 and ch2."""
    name = sheet.name(column)
    if name in ("", "t", "n", "#"):
        return False
    return [names.pattern_of(other) for other in sheet.names or ()].count(
        names.pattern_of(name)
    ) > 1


def _role_by_name(sheet: Sheet, column: int) -> Role | None:
    name = sheet.name(column)
    if names.SLOT.fullmatch(name):
        return Role.SLOT
    if names.TIME.fullmatch(name) or names.PERHAPS_TIME.fullmatch(name):
        return Role.TIME
    return Role.OTHER if sheet.names and names.COUNTER.fullmatch(name) else None


def _role_of_text(sheet: Sheet, column: int, leading: bool) -> Role:
    """Return the role of a column that contains no numbers.

    If it seems to belong to a server, it counts as rates, so that its cells cause an error later.
    """
    cells, name = sheet.columns[column], sheet.name(column)
    if is_date_or_clock(str(cells[0])) or names.TIME.fullmatch(name):
        return Role.TIME
    if names.REMARKS.fullmatch(name):
        return Role.OTHER
    word = next((str(cell) for cell in cells if is_word(str(cell))), None)
    if word is None or _named_like_another(sheet, column):
        return Role.RATES
    is_a_malformed_rate = re.match(r"\s*[<>~]?[01]?[.,]\d|#[A-Z]", word)
    return Role.RATES if is_a_malformed_rate and not leading else Role.OTHER


def _role_of_out_of_range(sheet: Sheet, column: int, leading: bool) -> Role:
    """Return the role of a column that has numbers outside [0, 1].

    It may be a server's column with a wrong cell. It then counts as rates, so that this cell causes
    an error later.
    """
    values, name = sheet.numbers(column), sheet.name(column)
    mostly_above_one = np.nanmedian(values) > 1
    by_name = _role_by_name(sheet, column) if name or leading else None
    surely_named = names.TIME.fullmatch(name) or by_name is Role.SLOT
    whole = (values % 1 == 0).all()
    if by_name and (surely_named or mostly_above_one or whole or is_monotonic(values)):
        return by_name
    if not (leading and is_monotonic(values) and values.min() >= 0):
        return Role.RATES
    if mostly_above_one and (len(values) >= _MANY_ROWS or whole):
        return Role.TIME
    # After transposing, a name such as "channel" stands above the times, so it does not count.
    has_a_name = bool(name) and not names.SERVER.fullmatch(name)
    return (
        Role.TIME if is_evenly_spaced(values) and len(values) > 2 and not has_a_name else Role.RATES
    )


def _role_of_possible_rates(sheet: Sheet, column: int, leading: bool) -> Role:
    """Return the role of a column whose numbers all lie in [0, 1], but may still be times."""
    values, name = sheet.numbers(column), sheet.name(column)
    by_name = _role_by_name(sheet, column)
    moves = len(values) == 1 or (is_monotonic(values) and np.ptp(values) > 0)
    if by_name and (names.TIME.fullmatch(name) or name.lower() == "slot"):
        falls_like_a_rate = values[0] > values[-1] > 0
        return by_name if moves and not falls_like_a_rate else Role.AMBIGUOUS

    # Any other column may be times only if it precedes the rates and changes as times do.
    counts = is_evenly_spaced(values) and (values[0] == 0 or values.tolist() == [1])
    climbs = len(values) >= _MANY_ROWS and (np.diff(values) > 0).all()
    steps = len(values) > 2 and is_evenly_spaced(values) and " " not in name
    if not (leading and moves):
        return Role.RATES
    is_an_initial = len(name) == 1 and name.isupper()
    if by_name and not is_an_initial and (counts or climbs or steps):
        return by_name
    has_two_more = len(sheet.columns) - column > 2
    return Role.AMBIGUOUS if (counts or climbs) and has_two_more else Role.RATES


def _role_of(sheet: Sheet, column: int, leading: bool) -> Role:
    values = sheet.numbers(column)
    if np.isnan(values).all():
        return _role_of_text(sheet, column, leading)
    if _named_like_another(sheet, column):
        return Role.RATES
    if _are_rates(values):
        return _role_of_possible_rates(sheet, column, leading)
    return _role_of_out_of_range(sheet, column, leading)


def _stated_roles(sheet: Sheet, layout: Layout) -> dict[int, Role]:
    """Return the roles of the columns that the user has named in the options, by column index."""
    stated = []
    if layout.time_column is not None and not layout.has_no_time:
        stated.append((sheet.find("time_column", layout.time_column), Role.TIME))
    if layout.slot_column is not None:
        stated.append((sheet.find("slot_column", layout.slot_column), Role.SLOT))
    stated += [(sheet.find("rate_columns", name), Role.RATES) for name in layout.rate_columns or ()]
    if len(dict(stated)) < len(stated):
        raise InputError(NAMED_TWICE)
    return dict(stated)


def _final_role(sheet: Sheet, column: int, role: Role, layout: Layout) -> Role:
    """Return the role of a column that no option names, from its guessed role and the options.

    Raise `InputError` if the role is ambiguous and no option decides it.
    """
    if layout.rate_columns is not None and role in (Role.RATES, Role.AMBIGUOUS):
        return Role.OTHER
    if layout.time_column is None and layout.slot_column is None:
        if role is Role.AMBIGUOUS:
            hint = f"Set time_column to {sheet.label(column)} or to none."
            raise sheet.refuse(0, column, f"this column could hold times or rates. {hint}")
        return role
    values = sheet.numbers(column)
    could_be_rates = sheet.name(column) and _are_rates(values) and not np.isnan(values).all()
    if role is Role.AMBIGUOUS or (
        layout.has_no_time and could_be_rates and not layout.rate_columns
    ):
        return Role.RATES
    return Role.OTHER if role in (Role.TIME, Role.SLOT) else role


def roles_of(sheet: Sheet, layout: Layout) -> dict[int, Role]:
    """Return the role of every column, by column index.

    Servers that the user has listed in `rate_columns` come in the order of that list.
    """
    roles = _stated_roles(sheet, layout)
    found: list[Role] = []
    for column in range(len(sheet.columns)):
        leading = Role.RATES not in found and Role.AMBIGUOUS not in found
        found.append(roles.get(column) or _role_of(sheet, column, leading))
    servers = [column for column, role in enumerate(found) if role in (Role.RATES, Role.AMBIGUOUS)]
    doubts.refuse_doubtful_columns(sheet, layout, servers)
    for column, role in enumerate(found):
        if column not in roles:
            roles[column] = _final_role(sheet, column, role, layout)
    return roles
