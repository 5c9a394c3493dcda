"""Traverses and hashes an object's attributes, its code, and the variables that the code reads.

Installed code is identified by its name. A user's own code is traversed down to every value. The
labels of the parts enter the fingerprints in saved results, so they must not change.
"""

import dis
import functools
import hashlib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from .._former_names import original_module_name
from .._system import internals
from .arguments import Remembering, signature_of
from .origins import is_installed_file, is_installed_name, is_users_module

Decomposed = tuple[str, list[Any]]  # a label for the kind of value, and the value's parts

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))


def _installed_name(value: object) -> str | None:
    """Return the full name of a function or class in an installed module, or None otherwise.

    The name must lead to this very object. A module that has moved keeps its original name.
    """
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not (isinstance(name, str) and module in sys.modules):
        return None
    home: object = sys.modules[module]
    if is_users_module(home):
        return None
    for part in name.split("."):
        home = getattr(home, part, None)
    return f"{original_module_name(str(module))}.{name}" if home is value else None


@functools.lru_cache(maxsize=1_000)
def _names_read(code: CodeType) -> tuple[list[str], list[tuple[str, Any, int]]]:
    """Return the global variables that some code reads, and its imports, nested code included.

    Each import is a tuple of the module's name, the imported names, and the level of a relative
    import.
    """
    variables, imports = [], []
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            variables.append(step.argval)
        elif step.opname == "IMPORT_NAME":
            imports.append((step.argval, steps[place - 1].argval, steps[place - 2].argval))
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            variables += _names_read(inner)[0]
            imports += _names_read(inner)[1]
    return sorted(set(variables)), imports


@functools.lru_cache(maxsize=1_000)
def _opened_to_write(code: CodeType) -> list[Any]:
    """Return the strings and variable names that some code passes to `open` for writing.

    An example is "log.txt" in open("log.txt", "a").
    """
    steps = [step for step in dis.get_instructions(code) if step.opname != "PUSH_NULL"]
    written = []
    for function, name, mode in zip(steps, steps[1:], steps[2:], strict=False):
        is_a_mode = mode.opname == "LOAD_CONST" and re.fullmatch("[wax][bt]?", str(mode.argval))
        if function.argval == "open" and is_a_mode:
            written.append(name.argval)
    return written


def importer_of(function: Any) -> Any:
    """Return the `__import__` that a function uses: an `Importer` if it is from FILE.py:NAME."""
    return function.__builtins__.get("__import__")


def closed_over(function: FunctionType) -> list[Any]:
    """Return the values of the variables in a function's closure."""
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            values.append(cell.cell_contents)
    return values


def _decompose_function(function: FunctionType) -> Decomposed:
    """Return a function's label and parts.

    The parts are its defaults and its closure. For a user's function they also include its code,
    its attributes, and the global variables, files and user's modules that it refers to.
    """
    code, scope = function.__code__, function.__globals__
    parts: list[Any] = [function.__defaults__, function.__kwdefaults__, *closed_over(function)]
    if is_installed_file(code.co_filename):
        module = original_module_name(str(scope.get("__name__")))
        return f"function {module}.{code.co_qualname}", parts
    variables, imports = _names_read(code)
    read = {name: scope[name] for name in variables if name in scope}
    named = [value for name, value in read.items() if name not in _opened_to_write(code)]
    parts += [_files_among([*parts, *named]), code, vars(function), read]
    for name, wanted, level in imports:
        if level or not is_installed_name(name.partition(".")[0]):
            with suppress(ImportError):
                parts.append(importer_of(function)(name, scope, None, wanted, level))
    return "function", parts


def _decompose_code(code: CodeType) -> Decomposed:
    """Return a code object's label and parts, including the files that its constants name."""
    texts = [value for value in code.co_consts if value not in _opened_to_write(code)]
    parts = [code.co_code, code.co_consts, code.co_names, code.co_exceptiontable]
    return "code", [*parts, _files_among(texts)]


def _is_a_built_in_policy(kind: object) -> bool:
    """Return whether `kind` is a built-in policy class, whose attributes never name files.

    Nor do its parameters, even if a file happens to have the same name as a value.
    """
    return isinstance(kind, type) and kind.__module__.startswith("queue_regret.policies.")


def _members(owner: object) -> list[Any]:
    """Return the (name, value) members of a class or module, followed by the files they name.

    Python's own bookkeeping, such as `__doc__`, is left out. Special methods are included.
    """
    members = {}
    for name, value in sorted(vars(owner).items()):
        is_code = isinstance(value, FunctionType | classmethod | staticmethod)
        if is_code or not (name.startswith("__") or name == internals.ABC_CACHE):
            members[name] = value
    named = [] if _is_a_built_in_policy(owner) else list(members.values())
    return [*members.items(), _files_among(named)]


class _NamedFile(NamedTuple):
    """A file that a user's object or code names, and whose contents enter the fingerprint."""

    path: Path


def _files_among(values: list[Any]) -> list[_NamedFile]:
    """Return the existing files whose paths are among `values`.

    The items of a list, tuple or dict among the values are examined too, if there are at most
    1,000.
    """
    names: list[Any] = []
    for value in values:
        items = list(value.values()) if type(value) is dict else value
        names += items if type(items) in (list, tuple) and len(items) <= 1_000 else [value]
    files = []
    for name in names:
        with suppress(OSError, ValueError):
            if isinstance(name, str | os.PathLike) and Path(name).is_file():
                files.append(_NamedFile(Path(name)))
    return files


def _files_of(made: Remembering) -> list[_NamedFile]:
    """Return the files that an object lists in `data_files`, or names in an attribute."""
    skipped = set(made._incidental)
    for kind in type(made).__mro__:
        if _is_a_built_in_policy(kind):
            skipped |= signature_of(kind).parameters.keys()
    named = [value for key, value in vars(made).items() if key not in skipped]
    return _files_among([getattr(made, "data_files", ()), *named])


class _Unhashed:
    """A wrapper for a part that `reachable` yields, but that `fingerprint` ignores."""

    def __init__(self, part: object) -> None:
        self.part = part


def _decompose_instance(value: Any) -> Decomposed:
    """Return an ordinary object's label and parts, which are those that `pickle` would store."""
    reduced = value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return f"global {reduced}", [getattr(value, "__wrapped__", None)]
    parts: list[Any] = [list(part) if isinstance(part, Iterator) else part for part in reduced]
    if isinstance(value, Remembering):
        if len(parts) > 2 and isinstance(parts[2], dict):
            parts[2] = {key: parts[2][key] for key in parts[2] if key not in value._incidental}
        parts.append(_files_of(value))
    elif name := internals.generator_attribute(value):
        # Every SciPy distribution holds NumPy's global generator, which differs between processes.
        parts[2] = parts[2] | {name: _Unhashed(getattr(value, name))}
    return "instance", parts


def _decompose(value: Any) -> Decomposed:
    """Return a label for any value, and the parts that it directly contains."""
    kind = type(value)
    if kind in (tuple, list):
        return kind.__name__, list(value)
    if kind in (dict, MappingProxyType):
        return "dict", list(value.items())
    if kind in (set, frozenset):
        return "set", sorted(value, key=lambda item: fingerprint(item) or "")
    if kind is np.ndarray:
        return f"array {value.dtype} {value.shape}", [*value.flat] if value.dtype.hasobject else []
    if isinstance(value, np.dtype | np.generic):
        return repr(value), []
    if internals.is_a_global_generator(value):
        return f"the global {kind.__name__}", []
    if isinstance(value, ModuleType):
        return ("module", _members(value)) if is_users_module(value) else (value.__name__, [])
    if isinstance(value, _NamedFile):
        with value.path.open("rb") as file:
            return f"file {hashlib.file_digest(file, 'sha256').hexdigest()}", []
    # A user may have modified one of this library's classes, so its name is not enough.
    if isinstance(value, type) and issubclass(value, Remembering):
        return f"class {value.__name__}", [value.__bases__, _members(value)]
    if name := _installed_name(value):
        return name, []
    if isinstance(value, type):
        return f"class {value.__name__}", [value.__bases__, _members(value)]
    if isinstance(value, FunctionType):
        return _decompose_function(value)
    if isinstance(value, CodeType):
        return _decompose_code(value)
    if isinstance(value, property):
        return "property", [value.fget, value.fset]
    if isinstance(value, classmethod | staticmethod):
        return kind.__name__, [value.__func__]
    if isinstance(value, functools.cached_property):
        return "property", [value.func]
    if kind.__module__.startswith("numba.") and hasattr(value, "py_func"):
        return "compiled", [value.py_func]
    return _decompose_instance(value)


def _walk(root: object, *, with_unhashed: bool = False) -> Iterator[tuple[object, str | None]]:
    """Yield `root` and, depth first, everything that it contains, each with a label to hash.

    The label is None for a part that cannot be inspected.
    """
    seen: dict[int, tuple[int, object]] = {}  # keeps the parts alive, so that no id is reused
    waiting = [root]
    while waiting:
        value = waiting.pop()
        if type(value) in _PLAIN:
            yield value, repr(value)
            continue
        if type(value) is _Unhashed:
            waiting += [value.part] if with_unhashed else []
            continue
        if id(value) in seen:
            yield None, f"part {seen[id(value)][0]} again"
            continue
        try:
            label, parts = _decompose(value)
        except Exception:  # an open file, a lock, or anything else that cannot be pickled
            yield value, None
            continue
        # Whether two equal values are the same object matters only if they are mutable.
        if not isinstance(value, tuple | frozenset | slice | CodeType | np.dtype | np.generic):
            seen[id(value)] = len(seen), value
        yield value, f"{label} of {len(parts)}"
        waiting += reversed(parts)


def reachable(root: object) -> Iterator[object]:
    """Return an iterator over `root` and all that it contains, or that its code refers to."""
    return (value for value, _ in _walk(root, with_unhashed=True))


def named_files(root: object) -> list[Path]:
    """Return the files whose contents are part of the fingerprint of `root`."""
    return [item.path for item in reachable(root) if isinstance(item, _NamedFile)]


def fingerprint(root: object) -> str | None:
    """Return a hash of an object's contents and code, which is comparable across processes.

    Two objects have the same fingerprint only if they behave alike. The result is None if some part
    cannot be inspected. Such an object is not known to equal any other.
    """
    total = hashlib.sha256()
    for value, label in _walk(root):
        if label is None:
            return None
        total.update(label.encode(errors="backslashreplace") + b"\n")
        if type(value) is np.ndarray and not value.dtype.hasobject:
            total.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
    return total.hexdigest()[:32]
