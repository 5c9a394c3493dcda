"""File locks, and a test for them, since some network file systems do not support them."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def locks_work(folder: Path) -> bool:
    """Return whether files in the folder can be locked.

    On POSIX this creates a temporary file there, so it raises `OSError` if the folder is not
    writable.
    """
    if os.name != "posix":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextmanager
def locked(file: Path, timeout: float = -1) -> Iterator[None]:
    """Hold an exclusive lock on a file within this context.

    Wait up to `timeout` seconds for the lock, or without limit if that is negative.
    The operating system releases the lock when its process ends, so a crash leaves no stale lock.
    """
    from filelock import FileLock

    with FileLock(file, timeout=timeout, thread_local=False):
        yield
