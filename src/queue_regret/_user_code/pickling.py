"""Pickles that include a user's own code, and that refuse code from another Python version."""

import dis
import io
import marshal
import pickle
import pickletools
import sys
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import cloudpickle

from .._errors import InputError
from .._system import internals
from .contents import importer_of
from .importer import Importer
from .origins import is_installed_file, is_users_module

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


def _refuse_code_of(maker: str) -> InputError:
    """Return the error for pickled bytecode of another Python, which would crash this process."""
    return InputError(
        f"This pickle holds a policy's code for {maker}, and this is Python {_PYTHON}. "
        "Load it with the Python that made it."
    )


# Stored pickles refer to the next two functions by name, so do not rename them.


def code_from(python: str, marshalled: bytes) -> CodeType:
    """Restore a pickled code object, or raise `InputError` if it is for another Python version."""
    if python != _PYTHON:
        raise _refuse_code_of(f"Python {python}")
    code: CodeType = marshal.loads(marshalled)
    return code


def function_with(importer: Importer, code: CodeType, scope: Any, *details: Any) -> FunctionType:
    """Restore a pickled function whose import statements go through `importer`."""
    scope["__builtins__"] = importer.builtins
    return FunctionType(code, scope, *details)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A cloudpickle pickler that also stores each code object's file name and Python version.

    A function from FILE.py:NAME is stored with its `Importer`.
    """

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop the name of its file
            return code_from, (_PYTHON, marshal.dumps(value))
        reduced = super().reducer_override(value)
        if isinstance(value, FunctionType) and reduced is not NotImplemented:
            importer = importer_of(value)
            if isinstance(importer, Importer):  # an import inside the function needs it
                return function_with, (importer, *reduced[1]), *reduced[2:]
        return reduced


def dumps(value: object) -> bytes:
    """Pickle a value, including any code that comes from FILE.py:NAME or from a notebook.

    Code from other modules is stored by name only.
    """
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()


def dumps_with_users_modules(value: object) -> bytes:
    """Pickle a value, including the code that it uses from any of the user's modules.

    The modules are stored as they are in memory, which may differ from their files.
    """
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = []
    for name, module in list(sys.modules.items()):
        named_so = getattr(module, "__dict__", {}).get("__name__") == name
        if named_so and name not in registered and is_users_module(module):
            cloudpickle.register_pickle_by_value(module)
            modules.append(module)
    try:
        return dumps(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _is_laid_out_for_this_python(bytecode: bytes) -> bool:
    """Return whether some bytecode has the layout of this version of Python.

    Each instruction is followed by empty inline-cache entries, whose number depends on the version.
    """
    operations, place = bytecode[::2], 0
    while place < len(operations):
        name = dis.opname[operations[place]]
        gap = internals.inline_cache_entries(operations[place])
        if gap is None:  # then this Python is later than any that release 1.1 ran on
            return False
        empty_words = operations[place + 1 : place + 1 + gap]
        if name == "CACHE" or name.startswith("<") or empty_words != bytes(gap):
            return False
        place += 1 + gap
    return dis.opmap["RESUME"] in operations


def _checked_code(*fields: Any) -> CodeType:
    """Build a code object, or raise `InputError` if its bytecode is for another Python version."""
    bytecode = next(field for field in fields if isinstance(field, bytes))
    if not _is_laid_out_for_this_python(bytecode):
        raise _refuse_code_of("another version of Python")
    return CodeType(*fields)


class _Unpickler(pickle.Unpickler):
    """An unpickler that checks whether code pickled by release 1.1 suits this Python.

    That release stored code as cloudpickle does, without the version of Python.
    """

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name != "_builtin_type":
            return found
        return lambda kind: _checked_code if kind == "CodeType" else found(kind)


def _users_folders(pickled: bytes) -> list[str]:
    """Return the folders of the user's source files that a pickle mentions."""
    texts = [value for _, value, _ in pickletools.genops(pickled) if isinstance(value, str)]
    files = [Path(text) for text in texts if text.endswith(".py") and not is_installed_file(text)]
    return sorted({str(file.parent) for file in files if "queue_regret" not in file.parts})


def loads(pickled: bytes) -> Any:
    """Unpickle a value, or raise `InputError` if it needs a missing module or another Python."""
    try:
        return _Unpickler(io.BytesIO(pickled)).load()
    except ModuleNotFoundError as error:
        folders = " or ".join(map(repr, _users_folders(pickled)))
        where = f"its folder, which was {folders}," if folders else "its folder"
        raise InputError(
            f"This pickle needs the module {error.name!r}. Add {where} to sys.path."
        ) from None
