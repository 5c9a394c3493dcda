"""Policies that live in a user's own file."""

import ast
from collections.abc import Iterator
from pathlib import Path

from .._base import parsing
from .._base.errors import InputError, PolicyError
from .._base.importer import Importer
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


def load_class(path: Path, name: str) -> type[Policy]:
    """The subclass of `Policy` that a file defines under this name."""
    if not path.is_file():
        mend = "There is no such file. Give FILE.py:NAME, from the current folder."
        raise parsing.refuse("policy", f"{path}:{name}", mend)
    try:
        module = Importer([str(path.resolve().parent)]).run(path.resolve())
    except InputError as error:
        raise PolicyError(f"{path} cannot be loaded. {error}") from error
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
