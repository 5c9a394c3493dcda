"""Policies that live in a user's own file."""

import ast
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import cloudpickle

from .._base import parsing
from .._base.errors import PolicyError
from .._base.files import digest
from .._engine import faults
from .._engine.policy import Policy


def _imported(file: Path, root: Path) -> Iterator[Path]:
    """Every file under `root` that one of this file's imports could mean."""
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):
        return
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = file.parents[node.level - 1] if getattr(node, "level", 0) else root  # type: ignore[union-attr]
            for alias in node.names:
                parts = f"{getattr(node, 'module', None) or ''}.{alias.name}".strip(".").split(".")
                for depth in range(len(parts) + 1):
                    package = base.joinpath(*parts[:depth])
                    yield package / "__init__.py"
                    if depth:
                        yield package.with_name(f"{package.name}.py")


def files_behind(path: Path) -> list[Path]:
    """A policy's file, and the files beside or below it that it imports, at any remove."""
    found = [path.resolve()]
    for file in found:
        found += sorted({f for f in _imported(file, found[0].parent) if f.is_file()} - {*found})
    return found


def _run(path: Path) -> ModuleType:
    source = path.read_bytes()  # never a .pyc, which can miss an edit in the same second
    name = f"_user_policy_{digest([str(path.resolve()), source])}"
    spec = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(spec) if spec else ModuleType(name)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    exec(compile(source, str(path), "exec"), vars(module))
    cloudpickle.register_pickle_by_value(module)  # workers cannot import it by name
    return module


def load_class(path: Path, name: str) -> type[Policy]:
    """The subclass of `Policy` that a file defines under this name."""
    if not path.is_file():
        mend = "There is no such file. Give FILE.py:NAME, from the current folder."
        raise parsing.refuse("policy", f"{path}:{name}", mend)
    try:
        module = _run(path)
    except (Exception, SystemExit) as error:
        cause = faults.describe(error)
        raise PolicyError(f"{path} cannot be loaded: {cause}. Mend the file.") from error
    classes = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Policy) and value is not Policy
    }
    if name in classes:
        return classes[name]
    mend = "Define it as a subclass of queue_regret.Policy."
    if classes and not hasattr(module, name):
        mend = parsing.suggestion(name, classes)
    raise parsing.refuse(f"The policy in {path}", name, mend)
