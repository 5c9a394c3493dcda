"""Passes a user's function to Numba, and summarises Numba's compilation errors in one line."""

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

# NumPy's error model omits the check for division by zero, which would prevent vectorisation.
ONLY_CALLED_BY_COMPILED_CODE: dict[str, Any] = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def plain(function: Any) -> Any:
    """Return the Python function inside a Numba-compiled one, and any other value unchanged."""
    return function.py_func if is_jitted(function) else function


def _names_in(code: CodeType) -> set[str]:
    """Return the global names, attribute names and strings in some code and its nested code."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names |= _names_in(constant)
        elif isinstance(constant, str):
            names.add(constant)
    return names


def names_used(functions: object) -> set[str]:
    """Return the names and strings in these functions, and in all user code that they reach."""
    names: set[str] = set()
    for item in reachable(functions):
        if isinstance(item, FunctionType):
            names |= _names_in(item.__code__)
    return names


class Translator:
    """Compiles a function together with the user's functions that it calls.

    Even functions that the user has compiled are compiled again, because Numba treats the outer
    variables that they read as constants, and those may have changed.
    """

    def __init__(self, *, makes_arrays: bool) -> None:
        self._options = {"boundscheck": True, "forceinline": True, "_nrt": makes_arrays}
        self._done: dict[FunctionType, Any] = {}

    def entry(self, function: FunctionType) -> Any:
        """Compile a hook's function so that even its keyword-only parameters are positional."""
        code = function.__code__
        count = code.co_argcount + code.co_kwonlyargcount
        return self._compiled(function, code.replace(co_argcount=count, co_kwonlyargcount=0), None)

    def _module(self, module: ModuleType, names: set[str], path: tuple[Any, ...]) -> ModuleType:
        """Return a copy of a user's module in which the functions in `names` are compiled.

        An installed module is returned unchanged.
        """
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
        """Return what compiled code should see in place of a global or closure variable's value.

        A user's function is compiled, and so are the functions in a user's module. `names` are the
        names in the code that reads the value, and `path` holds the modules that lead to it.
        """
        if isinstance(value, ModuleType):
            return self._module(value, names, path)
        function = plain(value)
        if not isinstance(function, FunctionType):
            return value
        own_module = function.__globals__ is self._scope
        if is_installed_file(function.__code__.co_filename) and not own_module:
            if is_jitted(value) and not self._options["_nrt"]:
                # `build` catches this, and compiles again with reference counting.
                raise PolicyError("An installed Numba function may allocate an array.")
            return value
        if function in self._done:
            return self._done[function]
        return self._compiled(function, function.__code__, function.__defaults__)

    def _compiled(self, function: FunctionType, code: CodeType, defaults: Any) -> Any:
        """Return a Numba function for a copy of `function`, with its outer variables translated."""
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
    """Return a parameter's value as compiled code receives it.

    A list or an array becomes a read-only array, because all runs share it.
    """
    if not isinstance(value, list | np.ndarray):
        return value
    array = np.array(value)
    array.setflags(write=False)
    return array


def place_of(function: FunctionType) -> str:
    """Return the file and line at which a function is defined, as text for a message."""
    return f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"


def _shown(file: str) -> str:
    """Return a file's absolute path for a message, or its name as given if it does not exist."""
    return str(Path(file).resolve()) if Path(file).exists() else file


def describe_numba_error(error: Exception, function: FunctionType) -> str:
    """Summarise a Numba compilation error as "(file, line): cause", at the user's own line."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    places = re.findall(r'File "(.+?)", line (\d+)', text)
    own = [f"{_shown(file)}, line {line}" for file, line in places if not is_installed_file(file)]
    lines = [line.strip() for line in text.splitlines()]
    causes = [line for line in lines if line and not line.startswith("Failed in")]
    cause = causes[0] if causes else type(error).__name__
    if call := re.search(r">>> (.+)", text):
        cause = f"Numba does not support {call[1]}"
    if "GeneratorType_integers" in cause:
        cause = "in Numba, rng.integers needs both bounds, as in integers(0, state.servers)"
    elif "GeneratorType" in cause:
        cause = (
            "in Numba, rng has no method choice and takes no arrays as parameters; "
            "help(queue_regret.compiled) shows loops to use instead"
        )
    if "setitem(readonly" in cause:
        cause = "it writes to a read-only array; write to state.memory or to a .copy() instead"
    cause = re.sub(r"CompiledState\(.*", "the state", cause).rstrip(". :")
    return f"({own[0] if own else place_of(function)}): {cause[:200]}"
