"""Refuses a run in one line, keeps runs apart, and makes Ctrl-C reach every job."""

import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from functools import cache
from pathlib import Path

import psutil
from filelock import Timeout

from .._errors import InputError
from .._system.exits import plain_warnings
from .._system.files import PARTIAL_SUFFIX
from .._system.locks import locked, locks_work


def require_posix() -> None:
    if os.name != "posix":
        raise InputError("the workflow needs Linux, macOS or WSL. The library itself runs here.")


@contextmanager
def refusing_in_one_line() -> Iterator[None]:
    """For what the Snakefile does itself. A policy's print() must not enter a --dag either."""
    plain_warnings()
    try:
        with redirect_stdout(sys.stderr):
            require_posix()
            yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise SystemExit(2) from None


@cache  # a run may ask more than once
def claim(folder: Path, user: Path) -> None:
    """Keep other runs out of the folder until this process ends."""
    folder.mkdir(parents=True, exist_ok=True)
    if not locks_work(folder):
        if not os.environ.get("QUEUE_REGRET_REPRODUCING"):  # which has warned already
            print(
                f"warning: '{user}' cannot be locked. Start no second run there.", file=sys.stderr
            )
        return
    atexit.register((stack := ExitStack()).close)
    try:
        stack.enter_context(locked(folder / ".lock", timeout=0))
    except Timeout:
        raise InputError(
            f"another run is writing to '{user}'. Wait for it, or use another folder."
        ) from None


def _keep_ending_jobs() -> None:
    while True:
        time.sleep(0.2)
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if any("workflow/scripts/" in word for word in child.cmdline()):
                    child.terminate()


def _interrupt(*_: object) -> None:
    """Snakemake waits for its jobs, and one that was just starting never gets the signal."""
    threading.Thread(target=_keep_ending_jobs, daemon=True).start()
    raise KeyboardInterrupt


def guard_run(outdir: Path, *, remote: bool) -> None:
    with refusing_in_one_line():
        if remote and any(sign.isspace() for sign in sys.executable):
            raise InputError(
                f"cluster jobs cannot start '{sys.executable}'. "
                "Move the environment to a path without spaces."
            )
        claim(outdir / "results", outdir)
    for folder in ("results", "figures"):
        for leftover in (outdir / folder).rglob(f".*{PARTIAL_SUFFIX}"):
            leftover.unlink(missing_ok=True)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
