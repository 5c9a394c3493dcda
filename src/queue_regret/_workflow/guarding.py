"""Keeps runs apart, and makes Ctrl-C reach every job."""

import signal
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
from filelock import BaseFileLock, FileLock, Timeout

from .._base.files import PARTIAL_SUFFIX

WORKER = "queue_regret._workflow.worker"


def claim(outdir: Path) -> BaseFileLock:
    """Keep other runs out while the lock lives. Unlike a lock file, it cannot go stale."""
    (outdir / "results").mkdir(parents=True, exist_ok=True)
    lock = FileLock(outdir / "results/.lock", thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise SystemExit(
            f"error: another run is writing to '{outdir}'. Wait for it, or give another outdir."
        ) from None
    for folder in ("results", "figures"):
        for leftover in (outdir / folder).rglob(f".*{PARTIAL_SUFFIX}"):
            leftover.unlink(missing_ok=True)
    return lock


def _keep_ending_jobs() -> None:
    while True:
        time.sleep(0.2)
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if WORKER in child.cmdline():
                    child.terminate()


def end_jobs_on_interrupt() -> None:
    """Snakemake waits for its jobs, and one that was just starting never gets the signal."""

    def interrupt(*_: object) -> None:
        threading.Thread(target=_keep_ending_jobs, daemon=True).start()
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
