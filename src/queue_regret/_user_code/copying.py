"""Makes the copies of a policy, channels or arrivals that blocks and single runs use."""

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
    """Return a function's default arguments, and the values of the variables in its closure."""
    defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    return defaults + closed_over(function)


def _holds_one_of(cell: CellType, copied: set[int]) -> bool:
    """Return whether a closure cell holds an object whose id is in `copied`."""
    with suppress(ValueError):
        return id(cell.cell_contents) in copied
    return False


def _functions_to_copy(original: object, copied: set[int]) -> list[FunctionType]:
    """Return the functions in `original` whose defaults or closure hold a copied object.

    `copied` holds the ids of the copied objects. The functions' ids are added to it, so a function
    that holds such a function is returned too.
    """
    functions = [item for item in reachable(original) if isinstance(item, FunctionType)]
    found: list[FunctionType] = []
    while True:
        holding = [f for f in functions if copied & set(map(id, _values_in(f)))]
        if len(holding) == len(found):
            return found
        found = holding
        copied.update(map(id, found))


def _warn_of_views(original: object) -> None:
    """Warn if a writable array attribute is a view of another, since copying separates them."""
    held = getattr(original, "__dict__", {})
    arrays = {name: value for name, value in held.items() if isinstance(value, np.ndarray)}
    for name, array in arrays.items():
        if array.flags.writeable and any(array.base is other for other in arrays.values()):
            warn(
                f"{type(original).__name__}.{name} is a view of another array, but becomes a "
                "separate array in the copy that is simulated. Create the view in start."
            )


def copy_for_a_block(original: Copied) -> Copied:
    """Return the deep copy of a policy, channels or arrivals that one block of runs uses."""
    return copies_of(original, 1)[0]


def copies_of(original: Copied, count: int) -> list[Copied]:
    """Return `count` deep copies of an object, with its closures bound to each copy.

    Unlike with `copy.deepcopy`, a stored `lambda: self.x` reads the copy and not the original.
    """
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
    """Return whether a value must not be rebuilt, although it leads to a function to be copied.

    That holds for classes and functions. It also holds for an object whose deep copy is itself,
    which causes a warning, because the function inside still reads the original.
    """
    if isinstance(value, type | FunctionType | BuiltinFunctionType):
        return True
    is_its_own_copy = hasattr(value, "__deepcopy__") and copy.deepcopy(value) is value
    if is_its_own_copy:  # for example, a function wrapped by functools.cache
        warn(
            f"A function inside a {type(value).__name__} cannot be copied, so it reads the "
            "original object, not the copy that is simulated. Create the function in start."
        )
    return is_its_own_copy


class _Template:
    """Makes deep copies in which certain functions are copied too, unlike in `copy.deepcopy`.

    The objects that lead to those functions are rebuilt from a pickle. Everything else is copied by
    `deepcopy`.
    """

    def __init__(self, original: object, functions: list[FunctionType], copied: set[int]) -> None:
        self._functions = functions
        cells = [cell for function in functions for cell in function.__closure__ or ()]
        self._cells = {id(cell): cell for cell in cells if _holds_one_of(cell, copied)}
        self._parts: list[object] = []
        """The objects left out of the pickle: the functions, and those that `deepcopy` copies."""
        # Use one pickle, so that values shared by the object and its functions remain shared.
        contents = [cell.cell_contents for cell in self._cells.values()]
        defaults = [(function.__defaults__, function.__kwdefaults__) for function in functions]
        self._pickled = self._dumped((original, contents, defaults))

    def _dumped(self, whole: object) -> bytes:
        """Pickle the objects that lead to the functions, and put all others in `_parts`."""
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
        """Unpickle one copy, with `new_functions` substituted and the other parts deep-copied."""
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
