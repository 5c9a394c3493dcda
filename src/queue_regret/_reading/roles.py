"""What each column of a plain table is. A name alone never drops a column of valid rates."""

import re
from enum import Enum, auto

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InputError
from .._base.parsing import MAX_SERVERS
from .cells import is_date_or_clock, is_value, is_word, number
from .layout import Layout
from .sheet import Sheet
from .times import is_monotonic

_UNIT = r"( *[(\[].*|[ _](s|ms|us|ns|secs?|seconds|min|minutes|h|hours|utc|local))?"
_TIME = re.compile(rf"(t|(?i:ts|time ?(stamp)?|date ?(time)?|elapsed|zeit|datum)){_UNIT}")
_PERHAPS_TIME = re.compile(
    r"(?i)(t|step|snapshot|tick|epoch|day|hours?|minutes?|min|seconds?|secs?"
    r"|elapsed.*|time.*|date.*|zeit|datum|slot)([ _.(\[].*)?"
)
_COUNTER = re.compile(
    r"(?i)(|#|n|nr|no|id|idx|index|row|sample|frame|seq|unnamed:? ?\d*)([ _.(\[].*)?"
)
_OF_A_LOG = re.compile(
    r"(?i)(ch|chan|channel|server|arm|link|freq|frequency)([ _]?(id|no|nr|number|mhz|ghz))?"
    r"|ack(ed)?|success|outcome|delivered|received|reward|pdr|prr"
)
SUMMARY = re.compile(
    r"(?i)\s*(total|sum|mean|average|avg|median|max|min|std|sd|count|best)(imum)?:?\s*"
)
_LONG = 8  # rows, from which rising rates are unlikely to be chance


class Role(Enum):
    RATES = auto()
    TIME = auto()
    SLOT = auto()
    OTHER = auto()


def _are_rates(values: Floats) -> bool:
    return bool(((values >= 0) & (values <= 1)).all())


def _is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) == 0 or bool(steps[0] != 0 and np.allclose(steps, steps[0], rtol=0.02))


def _named_like_another(sheet: Sheet, column: int) -> bool:
    """Whether two names differ only in a number or a last letter, as ch1 and ch2 do."""
    patterns = [re.sub(r"\d+|(?<![^\W\d_])[^\W\d_]$", "#", name) for name in sheet.names or ()]
    name = sheet.name(column)
    return bool(name) and name not in ("t", "n", "#") and patterns.count(patterns[column]) > 1


def _role_by_name(name: str) -> Role | None:
    if name.lower() == "slot":
        return Role.SLOT
    if _TIME.fullmatch(name) or _PERHAPS_TIME.fullmatch(name):
        return Role.TIME
    return Role.OTHER if _COUNTER.fullmatch(name) else None


def _role_of_text(sheet: Sheet, column: int) -> Role:
    first = str(sheet.columns[column][0])
    if is_date_or_clock(first) or _TIME.fullmatch(sheet.name(column)):
        return Role.TIME
    if _named_like_another(sheet, column):
        return Role.RATES  # whose cells are then refused
    has_words = any(is_word(str(cell)) for cell in sheet.columns[column])
    is_for_remarks = re.fullmatch(r"(?i)(remark|comment|note)s?", sheet.name(column))
    return Role.OTHER if has_words or is_for_remarks else Role.RATES


def _role_of_other_numbers(sheet: Sheet, column: int, leading: bool) -> Role:
    """Of a column that is not all rates."""
    values, name = sheet.numbers(column), sheet.name(column)
    if _named_like_another(sheet, column):
        return Role.RATES
    by_name = _role_by_name(name) if sheet.names and (name or leading) else None
    if by_name and (np.isnan(values).any() <= (np.nanmax(values) > 1) or by_name is Role.TIME):
        return by_name
    if not (leading and is_monotonic(values) and values.min() >= 0):
        return Role.RATES
    counts = (len(values) >= _LONG or (values % 1 == 0).all()) and np.median(values) > 1
    ticks = _is_even(values) and len(values) > 2 and not sheet.names
    return Role.TIME if counts or ticks else Role.RATES


def _role_of_rates(sheet: Sheet, column: int, leading: bool) -> Role | None:
    """Of a column that could be a server's. It is None if that is in doubt."""
    values, name = sheet.numbers(column), sheet.name(column)
    if _named_like_another(sheet, column):
        return Role.RATES
    by_name = _role_by_name(name) if sheet.names else None
    moves = len(values) == 1 or (is_monotonic(values) and np.ptp(values) > 0)
    if _TIME.fullmatch(name) or by_name is Role.SLOT:
        return by_name if moves else None
    if not (leading and moves):
        return Role.RATES
    from_zero = _is_even(values) and (values[0] == 0 or values.tolist() == [1])
    climbs = len(values) >= _LONG and bool((np.diff(values) > 0).all())
    if by_name and not (len(name) == 1 and name.isupper()):
        in_steps = len(values) > 2 and _is_even(values) and " " not in name
        if from_zero or climbs or in_steps:
            return by_name
    has_two_more = len(sheet.columns) - column > 2
    return None if (from_zero or climbs) and has_two_more else Role.RATES


def _role_of(sheet: Sheet, column: int, leading: bool) -> Role | None:
    values = sheet.numbers(column)
    if np.isnan(values).all():
        return _role_of_text(sheet, column)
    if _are_rates(values):
        return _role_of_rates(sheet, column, leading)
    if _are_rates(values[~np.isnan(values)]) and not _TIME.fullmatch(sheet.name(column)):
        return Role.RATES  # with gaps
    return _role_of_other_numbers(sheet, column, leading)


def _seems_on_its_side(sheet: Sheet) -> bool:
    """Whether the first column names servers, or the first row tells the time."""
    if sheet.columns[0].dtype.kind != "O" or len(sheet.rows) > MAX_SERVERS + 1:
        return False
    labels = sheet.columns[0].tolist()
    if not is_word(labels[-1]) or is_date_or_clock(labels[-1]) or len(set(labels)) < len(labels):
        return False
    if re.match(r"(?i)(ch|channel|server|link|arm|s)[ _-]?\d", labels[-1]):
        return True
    corner, *top = sheet.names or [str(column[0]) for column in sheet.columns]
    if _OF_A_LOG.fullmatch(corner) or any(map(is_date_or_clock, top)):
        return True
    if sheet.names:
        return all(map(is_value, top)) and _role_by_name(corner) is not Role.TIME
    times = np.array([number(cell) for cell in top])
    return _role_by_name(corner) is not None or (len(top) > 2 and times[0] == 0 and _is_even(times))


def _refuse_doubtful_columns(sheet: Sheet, roles: list[Role | None], layout: Layout) -> None:
    for column, role in enumerate(roles):
        name = sheet.name(column)
        is_the_corner = layout.transposed and column == 0
        if _OF_A_LOG.fullmatch(name) and not is_the_corner:
            raise log_in_doubt(sheet, f"it has a column {name!r}")
        if role is Role.RATES and SUMMARY.fullmatch(name):
            raise sheet.refuse(
                0, column, "may sum up the others. List the servers in rate_columns."
            )


def log_in_doubt(sheet: Sheet, sign: str) -> InputError:
    return InputError(
        f"{sheet.source} seems to be a log, with a row for each measurement: {sign}. Set "
        "time_column, server_column, outcome_column and row_length. If it has a column for each "
        "server, list those in rate_columns."
    )


def _stated_roles(sheet: Sheet, layout: Layout) -> dict[int, Role]:
    stated = []
    if layout.time_column is not None and not has_no_time(layout):
        stated.append((sheet.find("time_column", layout.time_column), Role.TIME))
    if layout.slot_column is not None:
        stated.append((sheet.find("slot_column", layout.slot_column), Role.SLOT))
    stated += [(sheet.find("rate_columns", name), Role.RATES) for name in layout.rate_columns or ()]
    if len(dict(stated)) < len(stated):
        raise InputError("One column is named twice in the options. Give each column one part.")
    return dict(stated)


def has_no_time(layout: Layout) -> bool:
    return layout.time_column is False or str(layout.time_column).lower() in ("none", "false")


def roles_of(sheet: Sheet, layout: Layout) -> dict[int, Role]:
    """By column. Servers that the user has listed come in the order of that list."""
    stated = _stated_roles(sheet, layout)
    time_is_stated = layout.time_column is not None or layout.slot_column is not None
    if layout.transposed is None and layout.rate_columns is None and _seems_on_its_side(sheet):
        raise InputError(
            f"{sheet.source} seems to have a row for each server. Set transposed to true if so, "
            "and else to false."
        )
    found: list[Role | None] = []
    for column in range(len(sheet.columns)):
        leading = Role.RATES not in found and None not in found
        found.append(stated.get(column) or _role_of(sheet, column, leading))
    if layout.rate_columns is None:
        _refuse_doubtful_columns(sheet, found, layout)
    roles = dict(stated)
    for column, role in enumerate(found):
        if column in stated:
            continue
        if layout.rate_columns is not None and role in (Role.RATES, None):
            role = Role.OTHER
        elif role is None and not time_is_stated:
            mend = f"Set time_column to {sheet.label(column)} or to none."
            raise sheet.refuse(0, column, f"could start times or a server's rates. {mend}")
        elif time_is_stated and role in (Role.TIME, Role.SLOT):
            role = Role.OTHER
        roles[column] = role or Role.RATES
    return roles
