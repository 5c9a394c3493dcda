"""The common frame of every script: it reads the flags and settings, and reports errors."""

import argparse
import gc
import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from queue_regret import InputError

gc.set_threshold(200_000)  # else scanning the imports for garbage adds much to a short job
# Notebooks need jsonschema, but not the grammar for web addresses that takes it two seconds.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def write(path: Path, text: str) -> None:
    """Replace a file in one step, so that a killed job leaves no partial file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.queue-regret-partial")
    partial.write_bytes(text.encode())
    partial.replace(path)


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


@contextmanager
def job(*flags: str) -> Iterator[tuple[argparse.Namespace, Any]]:
    """Yield a script's parsed flags and the contents of its --settings file.

    A flag whose name ends in + takes several values. Bad input ends the script with one line.
    """
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    for flag in ("settings", *flags):
        many = "+" if flag.endswith("+") else None
        parser.add_argument(f"--{flag.rstrip('+')}", type=Path, nargs=many, required=True)
    given = parser.parse_args()
    threading.Thread(target=_exit_with, args=[os.getppid()], daemon=True).start()
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        yield given, json.loads(given.settings.read_text("utf-8"))
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    gc.freeze()
