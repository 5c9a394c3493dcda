"""How our commands end: one line for bad input or Ctrl-C, and never a traceback."""

import codecs
import io
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

from .._errors import InputError

_SPELT = {"λ": "lambda", "μ": "mu", "π": "pi", "α": "alpha", "σ": "sigma", "±": "+/-", "–": "-"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For a terminal that has no Greek."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(
        _SPELT.get(sign, "?") for sign in error.object[error.start : error.end]
    ), error.end


def _plain_warning(
    message: Warning | str, category: type[Warning], filename: str, lineno: int, line: object = None
) -> str:
    is_about_that_line = category is DeprecationWarning  # Python's own, which name no function
    place = f" ({Path(filename).name}, line {lineno})" if is_about_that_line else ""
    return f"warning: {message}{place}\n"


def plain_warnings() -> None:
    """Show a warning as its message alone, without a path or a line of source."""
    warnings.formatwarning = _plain_warning


def exit_code(command: Callable[[], int | None]) -> int:
    plain_warnings()
    codecs.register_error("spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")
    try:
        code = command() or 0
        sys.stdout.flush()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return code
