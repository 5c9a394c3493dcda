"""Modules that have moved since a release. Users' pickles, and their copies of the workflow, still
import them by their former names, and the fingerprints in saved results were taken with those.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each former module, those that now have its contents. The first is what it was renamed to.
HOMES: dict[str, list[str]] = {
    "_base": [],
    "_base.arguments": ["_user_code.arguments"],
    "_base.arrivals": ["_model.arrivals"],
    "_base.built_in": ["_model.built_in"],
    "_base.channels": ["_model.channels"],
    "_base.errors": ["_errors"],
    "_base.files": ["_system.files"],
    "_base.importer": ["_user_code.importer"],
    "_base.pickling": ["_user_code.pickling"],
    "_base.problem": ["_model.problem"],
    "_base.sources": ["_model.sources"],
    "_engine.hooks": ["_guards.hooks"],
    "arrivals._kinds": ["arrivals._drawn"],
    "channels._kinds": ["channels._drawn", "channels._table", "channels._saving"],
}


def first_name_of(module: str) -> str:
    """The name that a module had before it moved, or else its own."""
    for former, homes in HOMES.items():
        if homes and module == f"queue_regret.{homes[0]}":
            return f"queue_regret.{former}"
    return module


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        for home in HOMES[self.__name__.removeprefix("queue_regret.")]:
            contents = vars(import_module(f"queue_regret.{home}"))
            if name in contents:
                return contents[name]
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Finder:
    """Python asks it last, about modules that it has found nowhere else."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        if package != "queue_regret" or module not in HOMES:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _FormerModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """It has no code of its own."""


def keep_importable() -> None:
    sys.meta_path.append(_Finder())
