"""Parsers and limits for settings, shared by the flags, the config file and the Python API.

Each parser accepts a Python value or text, and raises `InputError` if it is invalid. The parameter
`setting` is the name that the error message uses.
"""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal, InvalidOperation

from .._errors import InputError

MAX_SERVERS = 1_000
MAX_RUNS = 10**7
MAX_HORIZON = 10**9  # counters are 32-bit, and a run's regret must stay below 2^60
MAX_PACKETS = MAX_HORIZON  # the total of one run, limited for the same reasons
MAX_SEED = 2**64 - 1
MAX_JOBS = 1_024
MAX_CELLS = 5 * 10**7  # the most cells in a table of rates, or slots in a recording

_COMMA_HINT = "Write decimals with a point, as in 0.5, and no comma in thousands."


def refuse(setting: str, value: object, hint: str) -> InputError:
    """Return, without raising it, the `InputError` "SETTING cannot be VALUE. HINT"."""
    shown = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    if len(shown) > 80:
        shown = shown[:77] + "..."
    return InputError(f"{setting} cannot be {shown}. {hint}")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the known word closest to `word`, or else lists them all."""
    options = list(known)
    if nearest := difflib.get_close_matches(word.lower(), options, n=1):
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {', '.join(options)}." if options else "Leave it out."


def spelt_as(word: str, known: Iterable[str]) -> str | None:
    """Return the name in `known` that matches `word`, or None.

    The match ignores case, spaces, dashes and underscores, and reads π as pi.
    """

    def letters(name: str) -> str:
        plain = unicodedata.normalize("NFKC", name).lower().replace("π", "pi")
        return re.sub(r"[\s_\-\u2010-\u2015]", "", plain)

    return next((name for name in known if letters(name) == letters(word)), None)


def _decimal(setting: str, value: object, example: str = "0.5") -> Decimal:
    """Parse a finite number exactly, as a `Decimal`. `example` is shown in the error message."""
    # Going through text keeps 10**18 exact and reads numpy.float32(0.4) as 0.4.
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[-+]?[\d.]*,[\d,.]+", text):
        raise refuse(setting, value, _COMMA_HINT)
    try:
        parsed = Decimal(text)
    except InvalidOperation:
        raise refuse(setting, value, f"Give one number, such as {example}.") from None
    if not parsed.is_finite() or not math.isfinite(parsed):
        raise refuse(setting, value, "Give a finite number.")
    return parsed


def number(setting: str, value: object) -> float:
    """Parse a finite number."""
    return float(_decimal(setting, value)) + 0.0  # adding zero turns -0.0 into 0.0


def whole(setting: str, value: object, low: int, high: int) -> int:
    """Parse a whole number from `low` to `high`, inclusive. It may be written as 1e4 or 10_000."""
    parsed = _decimal(setting, value, example="100 or 1e4")
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value.strip()):
        raise refuse(setting, value, "The point is ambiguous; write the digits alone.")
    if parsed != parsed.to_integral_value() or not low <= parsed <= high:
        raise refuse(setting, value, f"Give a whole number from {low} to {high:,}.")
    return int(parsed)


def rate(setting: str, value: object) -> float:
    """Parse a probability from 0 to 1."""
    parsed = number(setting, value)
    if not 0 <= parsed <= 1:
        raise refuse(setting, value, "Give a probability from 0 to 1, not a percentage.")
    return parsed


def switch(setting: str, value: object) -> bool:
    """Parse a Boolean setting, which may be true, false, yes or no, in any letter case."""
    word = str(value).strip().lower()
    if word not in ("true", "false", "yes", "no"):
        raise refuse(setting, value, "Give true or false.")
    return word in ("true", "yes")


def refuse_decimal_commas(setting: str, text: str) -> None:
    """Raise `InputError` if a list seems to use decimal commas, as in "0,5 0,6".

    That is assumed if it has no decimal point, a comma between digits, and also a space or a
    semicolon.
    """
    inner = text.strip("[]() \t\n")
    if "." not in inner and re.search(r"\d,\d", inner) and re.search(r"[\s;]", inner):
        raise refuse(setting, text, _COMMA_HINT)


def _split(setting: str, text: str) -> list[str]:
    """Split the text of a list, with optional brackets, at commas, semicolons or spaces."""
    inner = text.strip()
    if inner[:1] + inner[-1:] in ("[]", "()"):
        inner = inner[1:-1].strip()
    refuse_decimal_commas(setting, text)
    items = re.split(r"\s*[,;]\s*|\s+", inner.removesuffix(",").strip())
    if "" in items:
        raise refuse(setting, text, "An entry is empty. Give a list such as 0.5,0.6.")
    return items


def rates(setting: str, value: object) -> tuple[float, ...]:
    """Parse a list of probabilities, given as a sequence, an array, text or a single number."""
    if isinstance(value, str):
        items: list[object] = list(_split(setting, value))
    elif isinstance(value, Mapping | Set | bytes):
        raise refuse(setting, value, "Give an ordered list, such as [0.5, 0.6].")
    elif isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        items = list(value)
    else:
        items = [value]
    if len(items) > MAX_SERVERS:
        raise refuse(setting, value, f"The limit is {MAX_SERVERS:,} servers.")
    parsed = tuple(number(f"an entry of {setting}", item) for item in items)
    if not all(0 <= entry <= 1 for entry in parsed):
        hint = "Each entry must be from 0 to 1, with a decimal point, as in 0.5,0.6."
        raise refuse(setting, value, hint)
    return parsed


def mixture(value: object, servers: int | None = None) -> tuple[float, ...]:
    """Parse π2's distribution α, which has one weight for each server and must sum to 1."""
    alpha = rates("alpha", value)
    if servers is not None and len(alpha) != servers:
        raise refuse("alpha", value, f"Give {servers} weights, one for each server.")
    total = math.fsum(alpha)
    if abs(total - 1) > 1e-6:
        raise refuse("alpha", value, f"Make the weights sum to 1, not to {total:.7g}.")
    return alpha


def runs(value: object, setting: str = "runs") -> int:
    return whole(setting, value, 1, MAX_RUNS)


def horizon(value: object) -> int:
    return whole("horizon", value, 1, MAX_HORIZON)


def warmup(value: object, setting: str = "warmup") -> int:
    return whole(setting, value, 0, MAX_HORIZON)


def seed(value: object) -> int:
    return whole("seed", value, 0, MAX_SEED)


def jobs(value: object, setting: str = "jobs") -> int:
    """Parse a number of worker processes, where "all" means one for each core."""
    if str(value).strip().lower() == "all":
        from loky import cpu_count

        return int(cpu_count())
    return whole(setting, value, 1, MAX_JOBS)
