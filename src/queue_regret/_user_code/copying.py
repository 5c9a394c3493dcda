"""The copy of a policy or of channels that one block of runs gets."""

import copy
import io
import pickle
import weakref
from contextlib import suppress
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, TypeVar

import numpy as np

from .._errors import warn
from .contents import closed_over, reachable

Copied = TypeVar("Copied")

# As in `copy.deepcopy`, a copy has the very same ones.
_NEVER_COPIED = (
    type,
    FunctionType,
    BuiltinFunctionType,
    CodeType,
    ModuleType,
    property,
    weakref.ref,
)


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
        return [_with_new_functions(original, functions, copied) for _ in range(count)]
    return [first, *(copy.deepcopy(original) for _ in range(count - 1))][:count]


def _copy_with(original: Copied, replacements: dict[int, FunctionType]) -> Copied:
    """A deep copy with some functions replaced, by their ids.

    It goes through a pickle, since `copy.deepcopy` offers no way to do that.
    """
    kept: list[object] = []

    class Writer(pickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            if not isinstance(value, _NEVER_COPIED):
                return None
            kept.append(replacements.get(id(value), value))
            return len(kept) - 1

        def reducer_override(self, value: object) -> Any:
            if isinstance(value, MethodType):  # pickle would look it up again by its name
                return MethodType, (value.__func__, value.__self__)
            return NotImplemented

    class Reader(pickle.Unpickler):
        def persistent_load(self, place: int) -> object:
            return kept[place]

    file = io.BytesIO()
    Writer(file, protocol=4).dump(original)
    file.seek(0)
    whole: Copied = Reader(file).load()
    return whole


def _with_new_functions(
    original: Copied, functions: list[FunctionType], copied: set[int]
) -> Copied:
    new_functions: dict[int, FunctionType] = {}
    new_cells: dict[int, tuple[CellType, CellType]] = {}
    for function in functions:
        cells = []
        for cell in function.__closure__ or ():
            if _holds_one_of(cell, copied):
                cell = new_cells.setdefault(id(cell), (cell, CellType()))[1]
            cells.append(cell)
        details = function.__name__, None, tuple(cells)
        new_functions[id(function)] = FunctionType(
            function.__code__, function.__globals__, *details
        )
        vars(new_functions[id(function)]).update(vars(function))

    # All in one copy, so that what the functions hold is what the object holds.
    contents = [old.cell_contents for old, _ in new_cells.values()]
    defaults = [(function.__defaults__, function.__kwdefaults__) for function in functions]
    whole, contents, defaults = _copy_with((original, contents, defaults), new_functions)
    for (_, cell), content in zip(new_cells.values(), contents, strict=True):
        cell.cell_contents = content
    for function, (positional, named) in zip(new_functions.values(), defaults, strict=True):
        function.__defaults__, function.__kwdefaults__ = positional, named
    return whole
