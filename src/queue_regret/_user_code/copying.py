"""The copy of a policy or of channels that one block of runs gets."""

import copy
import warnings
from contextlib import suppress
from types import CellType, FunctionType
from typing import Any, TypeVar

import numpy as np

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
            warnings.warn(
                f"{type(original).__name__}.{name} is a view of another array, and is no longer "
                "one in the copy that is run. Make the view in start.",
                stacklevel=1,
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


def _with_new_functions(
    original: Copied, functions: list[FunctionType], copied: set[int]
) -> Copied:
    # deepcopy takes whatever its memo has for an object, so the new functions go in first.
    memo: dict[int, Any] = {}
    new_cells: dict[int, tuple[CellType, CellType]] = {}
    for function in functions:
        cells = []
        for cell in function.__closure__ or ():
            if _holds_one_of(cell, copied):
                cell = new_cells.setdefault(id(cell), (cell, CellType()))[1]
            cells.append(cell)
        details = function.__name__, None, tuple(cells)
        memo[id(function)] = FunctionType(function.__code__, function.__globals__, *details)
        vars(memo[id(function)]).update(vars(function))
    whole = copy.deepcopy(original, memo)
    for old, cell in new_cells.values():
        cell.cell_contents = copy.deepcopy(old.cell_contents, memo)
    for function in functions:
        memo[id(function)].__defaults__ = copy.deepcopy(function.__defaults__, memo)
        memo[id(function)].__kwdefaults__ = copy.deepcopy(function.__kwdefaults__, memo)
    return whole
