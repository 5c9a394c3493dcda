"""Warns of `~flag` in a policy for one run.

The operator negates a Boolean array. On a Python bool it gives -1 or -2, which is always true.
"""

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
    """Make sure that the user is warned if the policy applies `~` to a bool like `state.empty`."""
    if sys.version_info >= (3, 12):
        _show_pythons_own_warning()
    else:
        _read_the_bytecode(policy)


def _show_pythons_own_warning() -> None:
    """Enable the warning about `~` on a bool, which Python 3.12 and later hide by default."""
    filters: Any = warnings.filters
    if _HIDDEN_BY_PYTHON in filters and _SHOWN not in filters:
        filters.insert(filters.index(_HIDDEN_BY_PYTHON), _SHOWN)


def _read_the_bytecode(policy: object) -> None:
    """Warn if the policy's bytecode applies `~` to one of `_FLAGS`, or to a local copy of one.

    This runs only on Python 3.11, whose bytecode no longer changes.
    """
    codes = (item for item in reachable(policy) if isinstance(item, CodeType))
    for code in codes:
        flags = list(_FLAGS)
        for load, step in pairwise(dis.get_instructions(code)):
            if step.opname == "STORE_FAST" and load.argval in flags:
                flags.append(step.argval)
            if step.opname == "UNARY_INVERT" and load.argval in flags:
                warn(
                    f"The function {code.co_name} uses ~{load.argval}. On a Python bool, ~ gives "
                    f"-1 or -2, which is always true. Write not {load.argval} instead."
                )
