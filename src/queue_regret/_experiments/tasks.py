"""Tasks, each of which simulates one block of runs in a worker, possibly on another machine."""

import os
import pickle
import sys
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np

from .. import __version__
from .._errors import InputError
from .._guards.randomness import UnseededWarning
from .._system.allocator import reusing_freed_memory
from .._system.compilation import CODE_AT_IMPORT
from .._user_code import pickling
from .._user_code.contents import fingerprint

Warnings = list[tuple[str, type[Warning]]]

_THIS_INTERPRETER = uuid.uuid4().hex
_ORIGINALS: dict[str, Any] = {}  # the setups of calls in progress; see `keeping_originals`

# A process runs one task at a time, because warning filters and the guards' hooks are global to
# the process. The engine holds the GIL, so a second thread would gain no speed anyway.
_ONE_AT_A_TIME = threading.Lock()


class WorkerError(InputError):
    """A failure of a worker or an executor, which `tune` must not blame on a trial's parameters."""


class NotReproducible(Exception):
    """A worker cannot reproduce what the calling process would compute.

    The exception's two arguments are the cause and a suggested fix.
    """


class Task(NamedTuple):
    """All that a worker needs to simulate one block of runs."""

    measure: Callable[..., list[Any]]
    """The function that simulates the block and returns an outcome for each setup."""
    pickled_setups: bytes
    fingerprint: str
    """The fingerprint of the setups in the calling process, which the worker must match."""
    runs: range
    policy: str
    """The policy's name, for messages."""
    files: list[str]
    """The data files that the setups name, for messages."""
    original: tuple[str, str]
    """The identifier of the calling process, and the key of the setups in its `_ORIGINALS`."""


def _this_process() -> str:
    """Return an identifier of this process that is unique even across machines."""
    return f"{_THIS_INTERPRETER} {os.getpid()}"  # a forked worker inherits the UUID


@contextmanager
def keeping_originals(setups: Any) -> Iterator[tuple[str, str]]:
    """Store setups for worker threads of this process, and yield the `Task.original` to find them.

    Such threads must never unpickle the setups. In the process that defined a user's class, that
    would replace its methods with copies, which no longer see its global variables.
    """
    _ORIGINALS[key := uuid.uuid4().hex] = setups
    try:
        yield _this_process(), key
    finally:
        del _ORIGINALS[key]


def cannot_be_copied(policy: str, cause: object) -> NotReproducible:
    """Return the error for a policy or problem that cannot be pickled or unpickled."""
    return NotReproducible(
        f"{policy} or its problem cannot be copied to another process ({cause})",
        "Keep only plain data in it.",
    )


def installation() -> dict[str, str]:
    """Return the versions that a worker must share with the calling process."""
    return {
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "queue-regret": __version__,
        "NumPy": np.__version__,
        "Numba": numba.__version__,
        "the queue-regret code with the digest": CODE_AT_IMPORT,
    }


def _category_for_the_caller(category: type[Warning]) -> type[Warning]:
    """Return the category under which the calling process should repeat a worker's warning.

    It is `UserWarning` if the caller might be unable to import the category, or would hide it.
    """
    is_importable = category.__module__.partition(".")[0] in ("builtins", "queue_regret")
    would_be_hidden = category is DeprecationWarning  # by the caller's default filters
    return category if is_importable and not would_be_hidden else UserWarning


@contextmanager
def _warnings_of_this_thread() -> Iterator[Warnings]:
    """Collect this thread's warnings in the yielded list, and show those of other threads."""
    caught: Warnings = []
    thread, show = threading.get_ident(), warnings.showwarning

    def record(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if threading.get_ident() == thread:
            caught.append((str(message), _category_for_the_caller(category)))
        else:
            show(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.simplefilter("ignore", DeprecationWarning)  # as Python does by default
        warnings.showwarning = record
        yield caught


def _setups_of(task: Task) -> Any:
    """Return a task's setups: the originals in the calling process, or else unpickled copies."""
    process, key = task.original
    if process == _this_process():
        if (setups := _ORIGINALS.get(key)) is None:
            raise WorkerError("The call that made this task has ended.")
        return setups
    try:
        return pickling.loads(task.pickled_setups)
    except Exception as error:
        raise cannot_be_copied(task.policy, error) from None


def run_task(task: Task) -> tuple[list[Any], Warnings]:
    """Run a task, and return its outcomes and the warnings for the calling process to repeat.

    Raise `NotReproducible` if the results could differ from those of the calling process.
    """
    subject = f"{task.policy} or its problem"
    with _ONE_AT_A_TIME:
        setups = _setups_of(task)
        if fingerprint(setups) != task.fingerprint:
            needed = " and ".join(task.files) or "modules that it imports inside a function"
            fix = f"Check that the workers, which run in '{Path.cwd()}', have the same {needed}."
            raise NotReproducible(f"{subject} would not be the same in another process", fix)
        with _warnings_of_this_thread() as caught, reusing_freed_memory():
            outcomes = task.measure(setups, task.runs, int)
        if any(category is UnseededWarning for _, category in caught):
            cause = f"{subject} draws random numbers that the seed does not fix"
            raise NotReproducible(cause, "Draw from state.rng.")
        if fingerprint(setups) != task.fingerprint:
            cause = f"{subject} keeps state from one block of runs to the next"
            raise NotReproducible(cause, "Keep its memory on self.")
    return outcomes, caught


def run_if_installed_alike(caller: dict[str, str], pickled_task: bytes) -> Any:
    """Run a pickled task from an executor, if this worker has the same versions as the caller.

    Keep this name and signature, so that a worker of any release can report a version mismatch.
    """
    own = installation()
    for name, version in caller.items():
        if own.get(name) != version:
            raise WorkerError(
                f"A worker has {name} {own.get(name)}, but this process has {version}. "
                "Install the same version on all workers, and restart them."
            )
    return run_task(pickle.loads(pickled_task))
