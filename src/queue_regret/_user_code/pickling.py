"""Pickles that carry a user's own code along, and refuse code that this Python cannot run."""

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
    """It would crash this process."""
    return InputError(
        f"This pickle holds a policy's code for {maker}, and this is Python {_PYTHON}. "
        "Load it with the Python that made it."
    )


# Stored pickles name the next two functions.


def code_from(python: str, marshalled: bytes) -> CodeType:
    if python != _PYTHON:
        raise _refuse_code_of(f"Python {python}")
    code: CodeType = marshal.loads(marshalled)
    return code


def function_with(importer: Importer, code: CodeType, scope: Any, *details: Any) -> FunctionType:
    scope["__builtins__"] = importer.builtins
    return FunctionType(code, scope, *details)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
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
    """Code from FILE.py:NAME or from a notebook goes along. Other modules go by their names."""
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()


def dumps_with_users_modules(value: object) -> bytes:
    """All of a user's modules go along, as they are now and not as their files have them."""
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
    """Each instruction is followed by empty words, whose number differs between versions."""
    operations, place = bytecode[::2], 0
    while place < len(operations):
        name = dis.opname[operations[place]]
        gap = internals.empty_words_after(operations[place])
        if gap is None:  # then this Python is later than any that release 1.1 ran on
            return False
        empty_words = operations[place + 1 : place + 1 + gap]
        if name == "CACHE" or name.startswith("<") or empty_words != bytes(gap):
            return False
        place += 1 + gap
    return dis.opmap["RESUME"] in operations


def _checked_code(*fields: Any) -> CodeType:
    bytecode = next(field for field in fields if isinstance(field, bytes))
    if not _is_laid_out_for_this_python(bytecode):
        raise _refuse_code_of("another version of Python")
    return CodeType(*fields)


class _Unpickler(pickle.Unpickler):
    """Release 1.1 stored code as cloudpickle does, with no word of the Python that it is for."""

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name != "_builtin_type":
            return found
        return lambda kind: _checked_code if kind == "CodeType" else found(kind)


def _users_folders(pickled: bytes) -> list[str]:
    texts = [value for _, value, _ in pickletools.genops(pickled) if isinstance(value, str)]
    files = [Path(text) for text in texts if text.endswith(".py") and not is_installed_file(text)]
    return sorted({str(file.parent) for file in files if "queue_regret" not in file.parts})


def loads(pickled: bytes) -> Any:
    try:
        return _Unpickler(io.BytesIO(pickled)).load()
    except ModuleNotFoundError as error:
        folders = " or ".join(map(repr, _users_folders(pickled)))
        where = f"its folder, which was {folders}," if folders else "its folder"
        raise InputError(
            f"This pickle needs the module {error.name!r}. Add {where} to sys.path."
        ) from None
