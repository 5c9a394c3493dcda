"""Hands a user's function to Numba, and puts Numba's refusal in one line."""

import re
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from .._errors import PolicyError
from .._user_code.contents import reachable
from .._user_code.origins import is_installed_file, is_users_module

# NumPy's error model drops the test for division by zero, which would stop SIMD.
ONLY_CALLED_BY_COMPILED_CODE: dict[str, Any] = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def plain(function: Any) -> Any:
    return function.py_func if is_jitted(function) else function


def _names_in(code: CodeType) -> set[str]:
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _names_in(constant)
        elif isinstance(constant, str):
            names.add(constant)
    return names


def names_used(functions: object) -> set[str]:
    """In these functions, and in all code of the user's that they can reach."""
    names: set[str] = set()
    for item in reachable(functions):
        if isinstance(item, FunctionType):
            names |= _names_in(item.__code__)
    return names


class Translator:
    """Compiles a function together with the user's functions that it calls.

    All are compiled afresh, since Numba fixes the values of the variables that they read.
    """

    def __init__(self, *, makes_arrays: bool) -> None:
        self._options = {"boundscheck": True, "forceinline": True, "_nrt": makes_arrays}
        self._done: dict[FunctionType, Any] = {}

    def entry(self, function: FunctionType) -> Any:
        """Its parameters are given in order, also those after a star."""
        code = function.__code__
        count = code.co_argcount + code.co_kwonlyargcount
        return self._compiled(function, code.replace(co_argcount=count, co_kwonlyargcount=0), None)

    def _module(self, module: ModuleType, names: set[str], path: tuple[Any, ...]) -> ModuleType:
        """A stand-in for a user's module, whose functions are compiled like the others."""
        members = dict(vars(module))
        for name in names & members.keys():
            if not any(members[name] is outer for outer in (*path, module)):
                members[name] = self._value(members[name], names, (*path, module))
        if not is_users_module(module):
            return module
        stand_in = ModuleType(module.__name__)
        vars(stand_in).update(members)
        return stand_in

    def _value(self, value: Any, names: set[str], path: tuple[Any, ...] = ()) -> Any:
        """`names` are those in the code that reads it, and `path` the modules that lead to it."""
        if isinstance(value, ModuleType):
            return self._module(value, names, path)
        function = plain(value)
        if not isinstance(function, FunctionType):
            return value
        own_module = function.__globals__ is self._scope
        if is_installed_file(function.__code__.co_filename) and not own_module:
            if is_jitted(value) and not self._options["_nrt"]:
                raise PolicyError("It may return an array, which must then be freed.")
            return value
        if function in self._done:
            return self._done[function]
        return self._compiled(function, function.__code__, function.__defaults__)

    def _compiled(self, function: FunctionType, code: CodeType, defaults: Any) -> Any:
        scope = dict(function.__globals__)
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = FunctionType(code, scope, function.__name__, defaults, cells)
        compiled = numba.njit(**self._options, **ONLY_CALLED_BY_COMPILED_CODE)(copy)
        if code is function.__code__:
            copy.__kwdefaults__ = function.__kwdefaults__
            self._done[function] = compiled
        else:
            self._scope = function.__globals__
        names = _names_in(code)
        for name in names & scope.keys():
            scope[name] = self._value(scope[name], names)
        for new, old in zip(cells, function.__closure__ or (), strict=True):
            try:
                contents = old.cell_contents
            except ValueError:  # a variable that has no value yet
                continue
            new.cell_contents = self._value(contents, names)
        return compiled


def as_argument(value: Any) -> Any:
    """A list or an array becomes read-only, since all runs share it."""
    if not isinstance(value, list | np.ndarray):
        return value
    array = np.array(value)
    array.setflags(write=False)
    return array


def place_of(function: FunctionType) -> str:
    return f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"


def _shown(file: str) -> str:
    return str(Path(file).resolve()) if Path(file).exists() else file


def refusal(error: Exception, function: FunctionType) -> str:
    """What Numba cannot compile, and at which of the user's lines."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    places = re.findall(r'File "(.+?)", line (\d+)', text)
    own = [f"{_shown(file)}, line {line}" for file, line in places if not is_installed_file(file)]
    lines = [line.strip() for line in text.splitlines()]
    causes = [line for line in lines if line and not line.startswith("Failed in")]
    cause = causes[0] if causes else type(error).__name__
    if call := re.search(r">>> (.+)", text):
        cause = f"it knows no {call[1]}"
    if "GeneratorType_integers" in cause:
        cause = "its rng.integers needs both ends, as in integers(0, state.servers)"
    elif "GeneratorType" in cause:
        cause = "its rng has no choice, and takes no arrays; the reference shows a loop for each"
    if "setitem(readonly" in cause:
        cause = "it writes to an array that is read-only; only state.memory and a .copy() are not"
    cause = re.sub(r"CompiledState\(.*", "the state", cause).rstrip(". :")
    return f"({own[0] if own else place_of(function)}): {cause[:200]}"
