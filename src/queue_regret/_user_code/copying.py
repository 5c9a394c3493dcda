"""The copy of a policy or of channels that one block of runs gets."""

import copy
import io
import pickle
from contextlib import suppress
from types import BuiltinFunctionType, CellType, FunctionType, MethodType
from typing import Any, TypeVar

import numpy as np

from .._errors import warn
from .contents import closed_over, reachable

Copied = TypeVar("Copied")


def _values_in(function: FunctionType) -> list[Any]:
    """Those of its defaults, and of the variables that it closes over."""
    defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    return defaults + closed_over(function)


def _holds_one_of(cell: CellType, copied: set[int]) -> bool:
    with suppress(ValueError):
        return id(cell.cell_contents) in copied
    return False


def _functions_to_copy(original: object, copied: set[int]) -> list[FunctionType]:
    """Those that hold a copied value, or another such function. It adds them to `copied`."""
    functions = [item for item in reachable(original) if isinstance(item, FunctionType)]
    found: list[FunctionType] = []
    while True:
        holding = [f for f in functions if copied & set(map(id, _values_in(f)))]
        if len(holding) == len(found):
            return found
        found = holding
        copied.update(map(id, found))


def _warn_of_views(original: object) -> None:
    held = getattr(original, "__dict__", {})
    arrays = {name: value for name, value in held.items() if isinstance(value, np.ndarray)}
    for name, array in arrays.items():
        if array.flags.writeable and any(array.base is other for other in arrays.values()):
            warn(
                f"{type(original).__name__}.{name} is a view of another array, and is no longer "
                "one in the copy that is run. Make the view in start."
            )


def copy_for_a_block(original: Copied) -> Copied:
    return copies_of(original, 1)[0]


def copies_of(original: Copied, count: int) -> list[Copied]:
    """Deep copies, in each of which `lambda: self.x` reads the copy, and not the original."""
    _warn_of_views(original)
    copies: dict[int, Any] = {}
    first = copy.deepcopy(original, copies)
    copied = set(copies)
    functions = _functions_to_copy(original, copied)
    if functions:
        template = _Template(original, functions, copied)
        return [template.new_copy() for _ in range(count)]
    return [first, *(copy.deepcopy(original) for _ in range(count - 1))][:count]


def _stays_as_it_is(value: object) -> bool:
    """Of a value that leads to a function which reads the original."""
    if isinstance(value, type | FunctionType | BuiltinFunctionType):
        return True
    is_its_own_copy = hasattr(value, "__deepcopy__") and copy.deepcopy(value) is value
    if is_its_own_copy:  # as a function under functools.cache is
        warn(
            f"A function inside a {type(value).__name__} cannot be copied, so it reads the "
            "original object, and not the copy that is run. Make it in start."
        )
    return is_its_own_copy


class _Template:
    """Makes deep copies in which some functions are new too, which `copy.deepcopy` cannot do.

    So what leads to those functions is rebuilt from a pickle. All else is left to `deepcopy`.
    """

    def __init__(self, original: object, functions: list[FunctionType], copied: set[int]) -> None:
        self._functions = functions
        cells = [cell for function in functions for cell in function.__closure__ or ()]
        self._cells = {id(cell): cell for cell in cells if _holds_one_of(cell, copied)}
        self._parts: list[object] = []
        """What the pickle leaves out: the functions, and all that is left to `deepcopy`."""
        # All in one pickle, so that what the functions hold is what the object holds.
        contents = [cell.cell_contents for cell in self._cells.values()]
        defaults = [(function.__defaults__, function.__kwdefaults__) for function in functions]
        self._pickled = self._dumped((original, contents, defaults))

    def _dumped(self, whole: object) -> bytes:
        wanted, parts = set(map(id, self._functions)), self._parts

        class Writer(pickle.Pickler):
            def persistent_id(self, value: object) -> int | None:
                leads_to_one = not wanted.isdisjoint(map(id, reachable(value)))
                if leads_to_one and not _stays_as_it_is(value):
                    return None
                parts.append(value)
                return len(parts) - 1

            def reducer_override(self, value: object) -> Any:
                if isinstance(value, MethodType):  # pickle would look it up again by its name
                    return MethodType, (value.__func__, value.__self__)
                return NotImplemented

        file = io.BytesIO()
        Writer(file, protocol=4).dump(whole)
        return file.getvalue()

    def _loaded(self, new_functions: dict[int, FunctionType]) -> Any:
        parts = self._parts
        memo: dict[int, Any] = {}

        class Reader(pickle.Unpickler):
            def persistent_load(self, place: int) -> object:
                return new_functions.get(id(parts[place])) or copy.deepcopy(parts[place], memo)

        return Reader(io.BytesIO(self._pickled)).load()

    def new_copy(self) -> Any:
        new_cells = {key: CellType() for key in self._cells}
        new_functions = {}
        for old in self._functions:
            closure = tuple(new_cells.get(id(cell), cell) for cell in old.__closure__ or ())
            new = FunctionType(old.__code__, old.__globals__, old.__name__, None, closure)
            vars(new).update(vars(old))
            new_functions[id(old)] = new
        whole, contents, defaults = self._loaded(new_functions)
        for cell, content in zip(new_cells.values(), contents, strict=True):
            cell.cell_contents = content
        for new, (positional, named) in zip(new_functions.values(), defaults, strict=True):
            new.__defaults__, new.__kwdefaults__ = positional, named
        return whole
