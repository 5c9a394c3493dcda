"""Exit handling for the commands, which print one line on bad input or Ctrl-C, not a traceback."""

import codecs
import io
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

from .._errors import InputError

_IN_ASCII = {"λ": "lambda", "μ": "mu", "π": "pi", "α": "alpha", "σ": "sigma", "±": "+/-", "–": "-"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Replace characters that the terminal cannot encode with ASCII, such as λ with "lambda".

    This is an error handler for `codecs.register_error`.
    """
    assert isinstance(error, UnicodeEncodeError)
    return "".join(
        _IN_ASCII.get(sign, "?") for sign in error.object[error.start : error.end]
    ), error.end


def _plain_warning(
    message: Warning | str, category: type[Warning], filename: str, lineno: int, line: object = None
) -> str:
    """Format a warning as its message, adding the file and line only for a `DeprecationWarning`."""
    # Python's own deprecation warnings do not name the function, so the reader needs the line.
    is_about_that_line = category is DeprecationWarning
    place = f" ({Path(filename).name}, line {lineno})" if is_about_that_line else ""
    return f"warning: {message}{place}\n"


def plain_warnings() -> None:
    """Make Python show each warning as its message alone, without a path or a line of source."""
    warnings.formatwarning = _plain_warning


def exit_code(command: Callable[[], int | None]) -> int:
    """Run a command and return its exit status.

    The status is the command's own (0 for None), 2 for bad input, 130 for Ctrl-C, or 141 for a
    closed pipe. This also sets up plain warnings, and ASCII replacements for characters that cannot
    be printed.
    """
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
