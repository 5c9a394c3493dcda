"""Safeguards for a workflow run: one-line errors, a lock on its output, and a prompt Ctrl-C."""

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
        raise InputError(
            "the workflow needs Linux, macOS or WSL. The rest of the library works here."
        )


@contextmanager
def refusing_in_one_line() -> Iterator[None]:
    """Turn an `InputError` in the Snakefile's own code into a one-line message and exit status 2.

    Standard output is redirected to standard error, so that a policy's print() cannot corrupt
    output such as that of --dag.
    """
    plain_warnings()
    try:
        with redirect_stdout(sys.stderr):
            require_posix()
            yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        raise SystemExit(2) from None


@cache  # a run may lock the same folder more than once
def lock_folder(folder: Path, shown_as: Path) -> None:
    """Lock a folder against other runs until this process ends. Messages call it `shown_as`."""
    folder.mkdir(parents=True, exist_ok=True)
    if not locks_work(folder):
        if not os.environ.get("QUEUE_REGRET_REPRODUCING"):  # `reproduce` has already warned
            print(
                f"warning: '{shown_as}' cannot be locked. Do not start a second run there.",
                file=sys.stderr,
            )
        return
    atexit.register((stack := ExitStack()).close)
    try:
        stack.enter_context(locked(folder / ".lock", timeout=0))
    except Timeout:
        raise InputError(
            f"another run is writing to '{shown_as}'. Wait for it, or use another folder."
        ) from None


def _terminate_jobs_forever() -> None:
    """Terminate every child process that runs a workflow script, five times a second."""
    while True:
        time.sleep(0.2)
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if any("workflow/scripts/" in word for word in child.cmdline()):
                    child.terminate()


def _interrupt(*_: object) -> None:
    """Handle Ctrl-C: start a thread that terminates all jobs, and raise `KeyboardInterrupt`.

    Snakemake waits for its jobs, and a job that was just starting would never get the signal.
    """
    threading.Thread(target=_terminate_jobs_forever, daemon=True).start()
    raise KeyboardInterrupt


def guard_run(outdir: Path, *, remote: bool) -> None:
    """Prepare a run: lock its output folder, delete partly written files, and handle Ctrl-C.

    `remote` says whether jobs run on a cluster, where Python's path must not contain a space.
    """
    with refusing_in_one_line():
        if remote and any(sign.isspace() for sign in sys.executable):
            raise InputError(
                f"cluster jobs cannot start '{sys.executable}'. "
                "Move the environment to a path without spaces."
            )
        lock_folder(outdir / "results", outdir)
    for folder in ("results", "figures"):
        for leftover in (outdir / folder).rglob(f".*{PARTIAL_SUFFIX}"):
            leftover.unlink(missing_ok=True)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
