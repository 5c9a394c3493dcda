"""Executes a user's file, with its own freshly read copies of the modules in its folder.

Python's import system keeps one module for each name. Two folders that each have a settings.py
would therefore share the first one, and a later edit to that file would be ignored.
"""

import builtins
import importlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle
import psutil

from .._errors import InputError
from .._system.files import digest
from .contents import fingerprint
from .origins import is_installed_name


class _Importlib:
    """A replacement for `importlib` whose `import_module` goes through an `Importer`.

    The real `import_module` bypasses `__import__`.
    """

    def __init__(self, importer: "Importer") -> None:
        self._importer = importer

    def __reduce__(self) -> tuple[type, tuple["Importer"]]:
        return _Importlib, (self._importer,)

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib, name)

    def import_module(self, name: str, package: str | None = None) -> ModuleType:
        return self._importer(resolve_name(name, package), fromlist=["__name__"])


class Importer:
    """A replacement for `__import__`, used by a user's file and the modules from its folder."""

    def __init__(self, folders: Sequence[str]) -> None:
        self._folders = list(folders)
        self._modules: dict[str, ModuleType] = {}
        self._usual_path: list[str] | None = None

    def __reduce__(self) -> tuple[type, tuple[list[str]]]:
        return Importer, (self._folders,)

    @property
    def builtins(self) -> dict[str, Any]:
        return vars(builtins) | {"__import__": self}

    def run(self, file: Path) -> ModuleType:
        """Execute a user's file, and return it as a module."""
        with self._folder_on_the_path():
            return self._execute(file.stem, ModuleSpec(file.stem, None, origin=str(file)))

    def __call__(
        self, name: str, scope: Any = None, _: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        if level:
            name = resolve_name("." * level + name, scope.get("__package__"))
        if name == "importlib":
            return _Importlib(self)  # type: ignore[return-value]
        top = name.partition(".")[0]
        if top not in self._modules and (is_installed_name(top) or not self._find(top)):
            return __import__(name, fromlist=fromlist or ())
        module = self._module(name)
        for item in fromlist or ():
            if not hasattr(module, item) and self._find(f"{name}.{item}"):
                self._module(f"{name}.{item}")
        return module if fromlist else self._module(top)

    @contextmanager
    def _folder_on_the_path(self) -> Iterator[None]:
        """Temporarily add the user's folders to `sys.path`.

        This serves imports that bypass `__import__`, such as those of `pickle.load`. Afterwards the
        path is restored, and modules newly imported from the folders are removed from
        `sys.modules`.
        """
        self._usual_path, known = list(sys.path), set(sys.modules)
        sys.path += self._folders
        try:
            yield
        finally:
            self._folders = self._search_path()
            sys.path[:], self._usual_path = self._usual_path, None
            for name in sys.modules.keys() - known:
                if not is_installed_name(name.partition(".")[0]) and self._has_the_package_of(name):
                    del sys.modules[name]

    def _search_path(self) -> list[str]:
        """Return the folders to search: any that the file added to `sys.path`, then its own."""
        if self._usual_path is None:
            return self._folders
        added = [folder for folder in sys.path if folder not in self._usual_path]
        return list(dict.fromkeys([*added, *self._folders]))

    def _has_the_package_of(self, name: str) -> bool:
        return self._find(name.partition(".")[0]) is not None

    def _find(self, name: str) -> ModuleSpec | None:
        """Return the spec of a source file or package in the user's folders, or None."""
        parent, _, last = name.rpartition(".")
        folders = getattr(self._module(parent), "__path__", []) if parent else self._search_path()
        PathFinder.invalidate_caches()
        spec = PathFinder.find_spec(last, list(folders))
        return spec if spec and (spec.origin is None or spec.origin.endswith(".py")) else None

    def _module(self, name: str) -> ModuleType:
        if name not in self._modules:
            spec = self._find(name)
            if spec is None:
                raise ModuleNotFoundError(f"No module named {name!r}", name=name)
            self._modules[name] = self._shared_or_own(name, spec)
            parent, _, last = name.rpartition(".")
            if parent:
                setattr(self._modules[parent], last, self._modules[name])
        return self._modules[name]

    def _shared_or_own(self, name: str, spec: ModuleSpec) -> ModuleType:
        """Return a fresh copy of a module, or the one that the user's program has imported.

        If the program has imported the same file, values that it has set there must not be lost. So
        its module is used if the file is older than this process. Otherwise the file is executed
        again, and it is an error if the two modules differ. Packages are not compared.
        """
        theirs = sys.modules.get(name)
        file = getattr(theirs, "__file__", None)
        if not (theirs and file and spec.origin and Path(file).resolve() == Path(spec.origin)):
            return self._execute(name, spec)
        if Path(file).stat().st_mtime < psutil.Process().create_time():
            return theirs
        own = self._execute(name, spec)
        if spec.submodule_search_locations is None and fingerprint(own) != fingerprint(theirs):
            raise InputError(
                f"Your program's module {name} differs from '{file}'. Reload it if you have edited "
                "the file. If you have changed its variables, import the policy's class and pass "
                "that instead of FILE.py:NAME."
            )
        return own

    def _execute(self, name: str, spec: ModuleSpec) -> ModuleType:
        """Execute a module's source under a unique private name, and return the new module."""
        module = ModuleType(f"_user_policy_{digest([self._folders[-1], name])}")
        module.__package__ = name.rpartition(".")[0]
        if spec.submodule_search_locations is not None:
            module.__package__, module.__path__ = name, list(spec.submodule_search_locations)
        vars(module)["__builtins__"] = self.builtins
        self._modules[name] = sys.modules[module.__name__] = module
        cloudpickle.register_pickle_by_value(module)  # no other process could import it
        if spec.origin is not None:
            module.__file__ = spec.origin
            source = Path(spec.origin).read_bytes()  # a .pyc can miss an edit in the same second
            try:
                exec(compile(source, spec.origin, "exec", dont_inherit=True), vars(module))
            except BaseException:
                del self._modules[name]
                raise
        return module
