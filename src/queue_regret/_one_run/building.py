"""Compiles a policy's functions, once for each version of their code and number of servers."""

from collections import OrderedDict
from typing import Any

import numba

from .._errors import PolicyError
from .._user_code.contents import fingerprint
from .loops import Loops, loops_around
from .translation import Translator, names_used, place_of, refusal

_KEPT = 64
_built: OrderedDict[object, Loops] = OrderedDict()


def _require_a_server(function: Any) -> None:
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
    translator = Translator(makes_arrays=makes_arrays)
    translated = {hook: translator.entry(function) for hook, function in functions.items()}
    used = {hook: names_used(function) for hook, function in functions.items()}
    loops = loops_around(translated, servers, memory, used, makes_arrays)
    for hook, function in functions.items():
        try:
            getattr(loops, hook).compile(tuple(map(numba.typeof, arguments[hook])))
        except Exception as error:  # Numba's are of many kinds
            if hook == "choose" and translated[hook].signatures:
                _require_a_server(translated[hook])
            raise PolicyError(
                f"Numba cannot compile {function.__name__} {refusal(error, function)}. "
                "Keep to numbers, arrays and math, or use the function without compiled."
            ) from None
    _require_a_server(translated["choose"])
    return loops.for_python()


def _types_of(arguments: dict[str, Any]) -> tuple[Any, ...]:
    try:
        return tuple(map(numba.typeof, arguments.values()))
    except (ValueError, numba.NumbaError):
        raise PolicyError(
            "A compiled policy has a parameter that Numba cannot take. "
            "Give numbers, texts, tuples or arrays."
        ) from None


def build(
    functions: dict[str, Any], arguments: dict[str, Any], servers: int, memory: tuple[int, ...]
) -> Loops:
    """`arguments` has those of each function's loop over runs."""
    known = fingerprint(functions)  # it covers the variables that Numba takes for constants
    key = known, servers, memory, _types_of(arguments)
    if known is None or key not in _built:
        try:
            _built[key] = _compile(functions, arguments, servers, memory, makes_arrays=False)
        except PolicyError:  # the faster form cannot make arrays
            _built[key] = _compile(functions, arguments, servers, memory, makes_arrays=True)
        if len(_built) > _KEPT:
            _built.popitem(last=False)
    return _built[key]
