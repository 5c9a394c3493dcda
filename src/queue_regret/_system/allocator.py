"""Keeps a worker's memory allocator from slowing down a simulation."""

import ctypes
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # the option codes of glibc's mallopt
_LARGE, _DEFAULT_MMAP = 2**25, 2**17


@contextmanager
def reusing_freed_memory() -> Iterator[None]:
    """Temporarily raise glibc's malloc thresholds, if the environment has set a low trim threshold.

    Dask sets MALLOC_TRIM_THRESHOLD_ for its workers. Each temporary array of a policy is then
    requested from the operating system again in every slot, which can double a study's time.
    """
    trim = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    if not (trim.isdigit() and int(trim) < _LARGE and platform.libc_ver()[0] == "glibc"):
        yield
        return
    mmap = os.environ.get("MALLOC_MMAP_THRESHOLD_", "")
    mallopt = ctypes.CDLL(None).mallopt
    mallopt(_TRIM_THRESHOLD, _LARGE)
    mallopt(_MMAP_THRESHOLD, _LARGE)
    try:
        yield
    finally:
        mallopt(_TRIM_THRESHOLD, int(trim))
        mallopt(_MMAP_THRESHOLD, int(mmap) if mmap.isdigit() else _DEFAULT_MMAP)
