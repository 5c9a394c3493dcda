"""Running tasks on a user's `concurrent.futures.Executor`, which stays usable afterwards."""

import pickle
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from typing import Any

from .._errors import InputError
from .._settings import parsing
from . import tasks
from .tasks import Task, WorkerError

Jobs = int | str | Executor


def parse_jobs(jobs: object) -> int | Executor:
    """Return `jobs` unchanged if it is an executor, and otherwise as a number of processes."""
    if isinstance(jobs, Executor):
        return jobs
    if hasattr(jobs, "get_executor"):
        raise InputError("jobs cannot be a Dask client. Give client.get_executor().")
    try:
        return parsing.jobs(jobs)
    except InputError:
        fix = f"Give 1 to {parsing.MAX_JOBS:,} processes, 'all', or a concurrent.futures.Executor."
        raise parsing.refuse("jobs", jobs, fix) from None


def results_of(futures: Iterable[Future[Any]], on_done: Callable[[int], object]) -> list[Any]:
    """Return the futures' results in order. After an error or Ctrl-C, cancel the pending futures.

    `on_done` is called with the position of each future that completes.
    """
    positions: dict[Future[Any], int] = {}
    try:
        for future in futures:
            positions[future] = len(positions)
        for future in as_completed(positions):
            future.result()  # raise the first error at once, which cancels the rest
            on_done(positions[future])
        return [future.result() for future in positions]
    finally:
        for future in positions:
            future.cancel()


class _Call:
    """A wrapper that runs a task when it is unpickled.

    The executor is given only `pickle.loads` and bytes. A worker that lacks this package then
    raises an ordinary error inside the task. If the worker had failed to unpickle the task itself,
    a process pool would be permanently broken.
    """

    def __init__(self, task: Task) -> None:
        self._arguments = tasks.installation(), pickle.dumps(task)

    def __reduce__(self) -> tuple[Any, ...]:
        return tasks.run_if_installed_alike, self._arguments


def _submit(executor: Executor, task: Task) -> Future[Any]:
    try:
        return executor.submit(pickle.loads, pickle.dumps(_Call(task)))
    except RuntimeError as error:
        raise WorkerError(f"The executor accepts no tasks: {error}. Start a new one.") from error


def run_on(executor: Executor, todo: list[Task], on_done: Callable[[int], object]) -> list[Any]:
    """Run the tasks on the executor, and return the result of `run_task` for each."""
    try:
        return results_of((_submit(executor, task) for task in todo), on_done)
    except ImportError as error:
        raise WorkerError(
            f"A worker cannot import this version of queue-regret: {error}. "
            f"Install queue-regret {tasks.installation()['queue-regret']} on all workers."
        ) from None
    except (BrokenExecutor, CancelledError) as error:
        cause = str(error).partition("\n")[0] or "its tasks were cancelled"
        raise WorkerError(f"The executor has stopped: {cause}. Start a new one.") from error
