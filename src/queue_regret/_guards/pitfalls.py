"""`~flag` is an idiom of arrays. For one run it is always true, and raises no error."""

import dis
import re
import sys
import warnings
from itertools import pairwise
from types import CodeType
from typing import Any

from .._errors import warn
from .._user_code.contents import reachable

_FLAGS = ("empty", "timed_out", "offered")

# Entries of `warnings.filters`.
_HIDDEN_BY_PYTHON = ("ignore", None, DeprecationWarning, None, 0)
_SHOWN = ("default", re.compile("Bitwise inversion '~' on bool"), DeprecationWarning, None, 0)


def warn_of_inverted_flags(policy: object) -> None:
    if sys.version_info >= (3, 12):
        _show_pythons_own_warning()
    else:
        _read_the_bytecode(policy)


def _show_pythons_own_warning() -> None:
    """From 3.12 on, Python sees the inversion happen, but by default hides its warning."""
    filters: Any = warnings.filters
    if _HIDDEN_BY_PYTHON in filters and _SHOWN not in filters:
        filters.insert(filters.index(_HIDDEN_BY_PYTHON), _SHOWN)


def _read_the_bytecode(policy: object) -> None:
    """That of Python 3.11, which no longer changes."""
    codes = (item for item in reachable(policy) if isinstance(item, CodeType))
    for code in codes:
        flags = list(_FLAGS)
        for load, step in pairwise(dis.get_instructions(code)):
            if step.opname == "STORE_FAST" and load.argval in flags:
                flags.append(step.argval)
            if step.opname == "UNARY_INVERT" and load.argval in flags:
                warn(
                    f"{code.co_name} has ~{load.argval}. For one run that is -1 or -2 in plain "
                    f"Python, and so always true. Write not {load.argval}."
                )
