"""The private names of Python, NumPy, SciPy and Numba that the guards use, in one place.

The guards, which detect mistakes in users' code, depend on these names. A new release of those
libraries may remove any of them. The function here then does nothing or returns None or False, so
that guard is skipped and simulations still run.
"""

import dis
import inspect
import random
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import numpy as np

_MISSING_NAME_ERRORS = (AttributeError, ImportError, LookupError, TypeError)

ABC_CACHE = "_abc_impl"
"""The attribute in which Python caches the subclass checks of an abstract class."""


def is_a_global_generator(value: object) -> bool:
    """Return whether the value is the global generator of `np.random` or of `random`."""
    with suppress(*_MISSING_NAME_ERRORS):
        if value is np.random.mtrand._rand:
            return True
    with suppress(*_MISSING_NAME_ERRORS):
        return value is random._inst
    return False


def generator_attribute(value: object) -> str | None:
    """Return the name of the attribute in which a SciPy distribution holds its random generator.

    By default that generator is NumPy's global one. Return None if the value is not such a
    distribution.
    """
    is_a_distribution = type(value).__module__.startswith("scipy.") and hasattr(
        value, "_random_state"
    )
    return "_random_state" if is_a_distribution else None


def numbas_generators() -> list[Any] | None:
    """Return the states of Numba's own two global generators, or None if they are unavailable."""
    with suppress(*_MISSING_NAME_ERRORS):
        helpers = import_module("numba._helperlib")
        pointers = helpers.rnd_get_np_state_ptr(), helpers.rnd_get_py_state_ptr()
        return [helpers.rnd_get_state(pointer) for pointer in pointers]
    return None


@contextmanager
def reporting_system_seeds(report: Callable[[str], None]) -> Iterator[None]:
    """Within this context, report each time that NumPy asks the operating system for a seed.

    `report` is called with the file name of the code that caused the request. Requests from other
    threads are not reported.
    """
    seeding: Any = getattr(np.random, "bit_generator", None)
    system_bits = getattr(seeding, "randbits", None)
    if system_bits is None:
        yield
        return

    thread = threading.get_ident()

    def reporting_bits(*arguments: Any) -> Any:
        frame = inspect.currentframe()
        if frame and frame.f_back and threading.get_ident() == thread:
            report(frame.f_back.f_code.co_filename)
        return system_bits(*arguments)

    seeding.randbits = reporting_bits
    try:
        yield
    finally:
        seeding.randbits = system_bits


def inline_cache_entries(operation: int) -> int | None:
    """Return the number of inline cache entries after this bytecode opcode, or None if unknown."""
    with suppress(*_MISSING_NAME_ERRORS):
        table: Any = dis._inline_cache_entries  # type: ignore[attr-defined]
        name = dis.opname[operation]
        return int(table.get(name, 0) if isinstance(table, Mapping) else table[operation])
    return None


def stop_caching(compiled: Any) -> None:
    """Stop a Numba function from reading or writing its disk cache."""
    with suppress(*_MISSING_NAME_ERRORS):
        compiled._cache = import_module("numba.core.caching").NullCache()
