"""File locks, which some network file systems do not have."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def locks_work(folder: Path) -> bool:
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
    """Unlike a file whose presence is the lock, this one ends with its process."""
    from filelock import FileLock

    with FileLock(file, timeout=timeout, thread_local=False):
        yield
