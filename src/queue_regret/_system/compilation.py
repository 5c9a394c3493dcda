"""Decorators that compile functions with Numba, and the disk cache of the compiled code.

The cache is renewed whenever the source changes, and is locked against concurrent writers. If no
cache can be used, the functions are compiled without one.
"""

import functools
import os
import shutil
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy
import platformdirs
from llvmlite import binding
from numba.core.errors import NumbaError

from .files import all_subpackages, digest, files_of_the_library
from .internals import stop_caching
from .locks import locked, locks_work

Function = TypeVar("Function", bound=Callable[..., Any])


# Numba's cache does not notice an edit to a helper or a constant in another file. So the name of
# each subpackage's cache is a hash of that subpackage and of all earlier ones in this list, which
# are the only ones that it may import.
SUBPACKAGES_BOTTOM_UP = (
    *("_former_names.py", "_errors.py", "_settings", "_system", "_user_code", "_model"),
    *("_engine", "rules", "theory", "_guards", "_one_run", "policies"),
)


def _cache_roots() -> list[Path]:
    """Return the folders that may hold the caches of compiled code, in order of preference."""
    chosen = [Path(numba.config.CACHE_DIR) / "queue-regret"] if numba.config.CACHE_DIR else []
    private = Path(tempfile.gettempdir()) / f"queue-regret-{_user()}"
    return [*chosen, platformdirs.user_cache_path("queue-regret"), private]


def _user() -> int:
    """Return the current user's numeric ID, or 0 on a system that has none."""
    return os.getuid() if hasattr(os, "getuid") else 0


def _subpackage_digests() -> dict[str, str]:
    return {
        subpackage: digest(files_of_the_library([subpackage])) for subpackage in all_subpackages()
    }


_DIGESTS_AT_IMPORT = _subpackage_digests()
CODE_AT_IMPORT = digest(_DIGESTS_AT_IMPORT.values())


def _cache_name(subpackage: str, digests: dict[str, str]) -> str:
    """Return the name of a subpackage's cache folder.

    It is a hash of the source that the subpackage may import, the versions of Numba and NumPy, and
    the processor's features. `digests` maps each subpackage to the hash of its files.
    """
    subpackages: Sequence[str] = list(digests)
    if subpackage in SUBPACKAGES_BOTTOM_UP:
        subpackages = SUBPACKAGES_BOTTOM_UP[: SUBPACKAGES_BOTTOM_UP.index(subpackage) + 1]
    processor = binding.get_host_cpu_features().flatten()
    versions = numba.__version__, numpy.__version__  # Numba's random draws follow NumPy's version
    return digest([*(digests[name] for name in subpackages), *versions, processor])


@functools.cache
def cache_folder(subpackage: str) -> Path | None:
    """Return a writable folder for a subpackage's compiled code, or None if none can be used."""
    name = _cache_name(subpackage, _DIGESTS_AT_IMPORT)
    if name != _cache_name(subpackage, _subpackage_digests()):
        return None  # after an edit, this process may hold a mix of old code and new
    for root in _cache_roots():
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root.stat().st_uid != _user():
                continue  # cached code is executed, so the folder must belong to this user
            (root / name).mkdir(exist_ok=True)
            if locks_work(root / name):  # this also tests that the folder is writable
                return root / name
        except OSError:
            continue
    return None


def prune_caches() -> int:
    """Delete the caches made for other versions or processors, and return how many were deleted."""
    current = {_cache_name(subpackage, _DIGESTS_AT_IMPORT) for subpackage in all_subpackages()}
    found = (folder for root in _cache_roots() for folder in root.glob("[0-9a-f]" * 16))
    old = [f for f in found if f.name not in current and f.stat().st_uid == _user()]
    for folder in old:
        shutil.rmtree(folder, ignore_errors=True)
    return sum(not folder.exists() for folder in old)


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function with Numba at its first call, and cache the code for later processes."""
    # NumPy's error model drops the test for division by zero, which would prevent SIMD.
    compiled: Any = numba.njit(error_model="numpy", **options)(function)
    folder = cache_folder(subpackage=function.__module__.split(".")[1])
    if folder is None or numba.config.DISABLE_JIT:
        return cast(Function, compiled)

    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_folder
    compile_without_lock = compiled.compile

    def compile_with_lock(signature: object) -> object:
        try:
            # Numba's index of cached signatures is not safe against two writers.
            with locked(folder / f"{function.__name__}.lock"):
                return compile_without_lock(signature)
        except NumbaError:
            raise
        except Exception:  # a damaged or full cache fails in many ways
            for file in folder.glob(f"*/*.{function.__name__}-*"):
                with suppress(OSError):
                    file.unlink()
            stop_caching(compiled)
            return compile_without_lock(signature)

    compiled.compile = compile_with_lock
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """Compile a function as `kernel` does, but without reference counting, which speeds up calls.

    The function must not allocate arrays.
    """
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a helper function with Numba so that it is inlined into its compiled callers."""
    return cast(Function, numba.njit(error_model="numpy", forceinline=True)(function))
