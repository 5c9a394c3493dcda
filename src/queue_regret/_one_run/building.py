"""Compiles a policy's functions, once for each version of their code and number of servers."""

from collections import OrderedDict
from typing import Any

import numba

from .._errors import PolicyError
from .._user_code.contents import fingerprint
from .loops import Loops, loops_around
from .translation import Translator, describe_numba_error, names_used, place_of

_CACHE_SIZE = 64
_built: OrderedDict[object, Loops] = OrderedDict()


def _require_a_server(function: Any) -> None:
    """Raise `PolicyError` unless the compiled `choose` function always returns an integer."""
    (signature,) = function.nopython_signatures
    if not isinstance(signature.return_type, numba.types.Integer):
        raise PolicyError(
            f"The policy {function.__name__} ({place_of(function.py_func)}) can return "
            f"{signature.return_type}. Return the number of one server, or IDLE, on every path."
        )


def _compile(
    functions: dict[str, Any],
    arguments: dict[str, Any],
    servers: int,
    memory: tuple[int, ...],
    makes_arrays: bool,
) -> Loops:
    """Compile the user's functions and the loops around them, or raise `PolicyError`.

    `makes_arrays` turns on Numba's reference counting, which is slower but is needed to allocate
    arrays.
    """
    translator = Translator(makes_arrays=makes_arrays)
    translated = {hook: translator.entry(function) for hook, function in functions.items()}
    used = {hook: names_used(function) for hook, function in functions.items()}
    loops = loops_around(translated, servers, memory, used, makes_arrays)
    for hook, function in functions.items():
        try:
            getattr(loops, hook).compile(tuple(map(numba.typeof, arguments[hook])))
        except Exception as error:  # Numba raises many types of exception
            if hook == "choose" and translated[hook].signatures:
                _require_a_server(translated[hook])
            raise PolicyError(
                f"Numba cannot compile {function.__name__} "
                f"{describe_numba_error(error, function)}. "
                "Use only numbers, arrays and math, or give the function without compiled."
            ) from None
    _require_a_server(translated["choose"])
    return loops.for_python()


def _types_of(arguments: dict[str, Any]) -> tuple[Any, ...]:
    """Return the Numba types of each loop's arguments, or raise `PolicyError` if one has none."""
    try:
        return tuple(map(numba.typeof, arguments.values()))
    except (ValueError, numba.NumbaError):
        raise PolicyError(
            "A compiled policy has a parameter of a type that Numba does not support. "
            "Give numbers, strings, tuples or arrays."
        ) from None


def build(
    functions: dict[str, Any], arguments: dict[str, Any], servers: int, memory: tuple[int, ...]
) -> Loops:
    """Return the compiled loops around a policy's functions, from the cache if possible.

    `functions` maps each hook's name to the user's function, and `arguments` maps it to the
    arguments of its loop over the runs. `memory` is the shape of one run's memory.
    """
    # The fingerprint covers the outer variables, which Numba compiles as constants.
    code_fingerprint = fingerprint(functions)
    key = code_fingerprint, servers, memory, _types_of(arguments)
    if code_fingerprint is None or key not in _built:
        try:
            _built[key] = _compile(functions, arguments, servers, memory, makes_arrays=False)
        except PolicyError:  # the faster mode cannot allocate arrays
            _built[key] = _compile(functions, arguments, servers, memory, makes_arrays=True)
        if len(_built) > _CACHE_SIZE:
            _built.popitem(last=False)
    return _built[key]
