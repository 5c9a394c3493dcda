"""Keeps modules that have moved since a release importable under their former names.

Users' pickles and their copies of the workflow still import the former names. The fingerprints in
saved results were also computed with those names.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each former module, the modules that hold its contents. The first one is its new name.
CURRENT_MODULES: dict[str, list[str]] = {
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


def original_module_name(module: str) -> str:
    """Return the name that a module had before it moved, or its current name if it never moved."""
    for former, current in CURRENT_MODULES.items():
        if current and module == f"queue_regret.{current[0]}":
            return f"queue_regret.{former}"
    return module


class _FormerModule(ModuleType):
    """A placeholder for a moved module, which looks up each attribute in the current modules."""

    def __getattr__(self, name: str) -> object:
        for current in CURRENT_MODULES[self.__name__.removeprefix("queue_regret.")]:
            contents = vars(import_module(f"queue_regret.{current}"))
            if name in contents:
                return contents[name]
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Finder:
    """An import finder and loader that creates a placeholder for each moved module.

    It comes last in `sys.meta_path`, so Python asks it only about modules that do not exist.
    """

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        if package != "queue_regret" or module not in CURRENT_MODULES:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _FormerModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """Do nothing, because a placeholder module has no code to run."""


def keep_importable() -> None:
    """Install the import hook that makes the former module names importable."""
    sys.meta_path.append(_Finder())
