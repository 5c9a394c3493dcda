"""An idiom of arrays that means something else for one run, and raises no error."""

import dis
from itertools import pairwise
from types import CodeType

from .._errors import warn
from .._user_code.contents import reachable

_FLAGS = ("empty", "timed_out", "offered")


def warn_of_inverted_flags(policy: object) -> None:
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
