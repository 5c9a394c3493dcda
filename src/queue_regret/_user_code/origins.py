"""Distinguishes a user's own code, which may change at any time, from installed code."""

import functools
import importlib.util
import site
import sys
import sysconfig
from pathlib import Path

from .._system.files import PACKAGE


@functools.cache
def _installed_folders() -> list[Path]:
    folders = [sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return [PACKAGE, *(Path(folder).resolve() for folder in folders)]


@functools.cache
def is_installed_file(file: str) -> bool:
    """Return whether a file is in the standard library, site-packages or this library."""
    if file.startswith("<frozen"):
        return True
    path = Path(file).resolve()
    return any(path.is_relative_to(folder) for folder in _installed_folders())


def is_users_module(module: object) -> bool:
    names = getattr(module, "__dict__", {})  # some modules compute their attributes
    file = names.get("__file__")
    if isinstance(file, str):
        return file.endswith(".py") and not is_installed_file(file)
    if names.get("__name__") == "__main__" or names.get("__name__") not in sys.modules:
        return True
    return any(not is_installed_file(folder) for folder in names.get("__path__", ()))


def is_installed_name(name: str) -> bool:
    """Return whether `import name` would give installed code, without importing it."""
    if name in sys.stdlib_module_names:
        return True
    if name in sys.modules:
        return not is_users_module(sys.modules[name])
    spec = importlib.util.find_spec(name)
    return spec is not None and spec.origin is not None and is_installed_file(spec.origin)
