"""How our commands end: one line for bad input or Ctrl-C, and never a traceback."""

import io
import os
import sys
import warnings
from collections.abc import Callable

from .errors import InputError


def plain_warnings() -> None:
    """Show a warning as its message alone, without a path or a line of source."""
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"


def exit_code(command: Callable[[], int | None]) -> int:
    plain_warnings()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal has λ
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
