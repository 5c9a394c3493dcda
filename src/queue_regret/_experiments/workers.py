"""Worker processes that can be stopped at once, and that exit when their parent does."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._system.processes import exit_with_parent
from .executors import results_of
from .tasks import Task, WorkerError, run_task

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def _start_worker(parent: int) -> None:
    """Set up a new worker to ignore Ctrl-C, print to stderr, and exit with its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # a policy's print() must not enter a table that the parent prints
    exit_with_parent(parent)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block the signal of Ctrl-C within the context, where the platform allows it.

    Child processes inherit the signal mask, so Ctrl-C cannot interrupt one while it is starting.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _current_folder_hidden() -> Iterator[None]:
    """Keep the current folder off the import path of child processes that start in the context.

    Otherwise a user's file such as queue.py would shadow the standard library's module.
    """
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ["PYTHONSAFEPATH"]
        else:
            os.environ["PYTHONSAFEPATH"] = before


class Workers:
    """A pool of worker processes that starts on first use.

    Each experiment has its own pool, because reused workers would keep outdated user code.
    """

    def __init__(self) -> None:
        self._pool: Any = None
        self._size = 0

    def run(self, jobs: int, tasks: list[Task], on_done: Callable[[int], object]) -> list[Any]:
        """Run the tasks on `jobs` or more workers, and return the result of `run_task` for each.

        `on_done` is called with the position of each task that completes.
        """
        import loky

        if self._pool is None or jobs > self._size:  # tune needs more after its first trial
            self.stop()
            self._size = jobs
            with _current_folder_hidden():
                self._pool = loky.ProcessPoolExecutor(
                    jobs, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
                )
        try:
            with _interrupts_held(), _current_folder_hidden():
                futures = [self._pool.submit(run_task, task) for task in tasks]
            return results_of(futures, on_done)
        except loky.BrokenProcessPool as error:
            cause = str(error).splitlines()[0]
            raise WorkerError(f"A worker failed: {cause} Run with one job to see why.") from error

    def stop(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None
