"""Loading a policy from a user's own file, and finding the files that it imports."""

import ast
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

from .._engine import faults
from .._engine.policy import Policy
from .._errors import InputError, PolicyError
from .._one_run.classes import OneRunPolicy
from .._settings import parsing
from .._user_code.importer import Importer


def _imported(file: Path, root: Path) -> Iterator[Path]:
    """Yield every path, existing or not, to which an import in `file` could refer.

    Absolute imports are resolved from the folder `root`.
    """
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


def imported_files(path: Path) -> list[Path]:
    """Return a policy's file, and the local files that it imports directly or indirectly."""
    found = [path.resolve()]
    for file in found:
        found += sorted({f for f in _imported(file, found[0].parent) if f.is_file()} - {*found})
    return found


def _is_policy(value: object) -> bool:
    if isinstance(value, type):
        return issubclass(value, Policy) and value not in (Policy, OneRunPolicy)
    return isinstance(value, Policy | FunctionType | partial)


def load_policy(path: Path, name: str) -> Any:
    """Run a Python file, and return the policy function, class or object named `name` in it."""
    if not path.is_file():
        hint = "There is no such file. A relative path starts from the current folder."
        raise parsing.refuse("policy", f"{path}:{name}", hint)
    try:
        module = Importer([str(path.resolve().parent)]).run(path.resolve())
    except InputError as error:
        raise PolicyError(f"{path} cannot be loaded. {error}") from error
    except (Exception, SystemExit) as error:
        cause = faults.describe(error)
        raise PolicyError(f"{path} cannot be loaded: {cause}.") from error
    policies = {key: value for key, value in vars(module).items() if _is_policy(value)}
    if name in policies:
        return policies[name]
    hint = "Define it as a function, or as a subclass of queue_regret.OneRunPolicy or Policy."
    if policies and not hasattr(module, name):
        hint = parsing.suggestion(name, policies)
    raise parsing.refuse(f"The policy in {path}", name, hint)
