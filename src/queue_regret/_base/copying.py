"""The copy of a policy or of channels that one block of runs gets."""

import copy
import warnings
from contextlib import suppress
from types import CellType, FunctionType
from typing import Any, TypeVar

import numpy as np

from .contents import reachable

Copied = TypeVar("Copied")


def _closes_over(function: FunctionType, copies: dict[int, Any]) -> bool:
    return any(_holds_a_copied_value(cell, copies) for cell in function.__closure__ or ())


def _holds_a_copied_value(cell: CellType, copies: dict[int, Any]) -> bool:
    with suppress(ValueError):  # a variable that has no value yet
        return id(cell.cell_contents) in copies
    return False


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
    functions = [item for item in reachable(original) if isinstance(item, FunctionType)]
    closures = [function for function in functions if _closes_over(function, copies)]
    if closures:
        return [_with_new_closures(original, closures, copies) for _ in range(count)]
    return [first, *(copy.deepcopy(original) for _ in range(count - 1))][:count]


def _with_new_closures(
    original: Copied, closures: list[FunctionType], copies: dict[int, Any]
) -> Copied:
    # deepcopy takes whatever its memo has for an object, so the new functions go in first.
    memo: dict[int, Any] = {}
    new_cells: dict[int, tuple[CellType, CellType]] = {}
    for function in closures:
        cells = []
        for cell in function.__closure__ or ():
            if _holds_a_copied_value(cell, copies):
                cell = new_cells.setdefault(id(cell), (cell, CellType()))[1]
            cells.append(cell)
        details = function.__name__, function.__defaults__, tuple(cells)
        new = memo[id(function)] = FunctionType(function.__code__, function.__globals__, *details)
        new.__kwdefaults__ = function.__kwdefaults__
    copied = copy.deepcopy(original, memo)
    for old, cell in new_cells.values():
        cell.cell_contents = copy.deepcopy(old.cell_contents, memo)
    return copied
