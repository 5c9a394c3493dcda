"""Sources that a saved result can make again, and the stand-in for all others."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._errors import InputError
from .._system.files import digest
from .._user_code.arguments import Arguments, signature_of
from .sources import Source

_MOST_CELLS_SAVED = 100_000


def _fingerprint_of(description: dict[str, Any]) -> str:
    """Unlike one of the code, it stays the same in later releases."""
    return digest([json.dumps(description, sort_keys=True)])


class BuiltIn(Source):
    """Its attributes are its arguments, and say all of them."""

    def _arguments(self) -> Arguments:
        if not is_exactly_built_in(self):
            return super()._arguments()
        names = signature_of(type(self)).parameters
        return Arguments((), {name: getattr(self, name) for name in names})

    def _fingerprint(self) -> str | None:
        if is_exactly_built_in(self):
            return _fingerprint_of(self._description())
        return super()._fingerprint()


def is_exactly_built_in(source: Source) -> bool:
    """A subclass may keep anything, and so may an object whose method a user has replaced."""
    return BuiltIn in type(source).__bases__ and not any(map(callable, vars(source).values()))


def check_any_edits(source: Source) -> None:
    """A built-in source must still be what its attributes, taken as arguments, would make."""
    if not is_exactly_built_in(source):
        return
    again = type(source)(**source._arguments().keywords)
    for name, value in vars(again).items():
        now = getattr(source, name, None)
        if isinstance(value, int | float) and now != value:
            raise InputError(
                f"This {type(source).__name__} was edited, and its {name} should now be {value!r} "
                f"and not {now!r}. Make a new one."
            )


class StandIn(Source):
    """For a source of which a saved result kept only a description."""

    _known_as: str | None = None

    def __init__(self, description: dict[str, Any], text: str, known_as: str | None) -> None:
        self._kept, self._text, self._known_as = description, text, known_as
        setattr(self, self._name_of_its_size, description[self._name_of_its_size])

    def start(self, runs: int, rng: np.random.Generator) -> None:
        raise InputError(f"A saved result keeps only the name of {self}. Give the object itself.")

    def _description(self) -> dict[str, Any]:
        return self._kept

    def _fingerprint(self) -> str:
        return self._known_as or _fingerprint_of(self._kept)

    def __str__(self) -> str:
        return self._text


def to_saved(source: Source) -> dict[str, Any]:
    saved = {"description": source._description(), "text": str(source)}
    if not is_exactly_built_in(source):
        return saved
    arguments = {}
    for name, value in source._arguments().keywords.items():
        if np.size(value) > _MOST_CELLS_SAVED:
            return saved
        if value is not None:
            arguments[name] = value.tolist() if isinstance(value, np.ndarray) else value
    return saved | {"arguments": arguments}


def from_saved(
    saved: dict[str, Any], known_as: str | None, kinds: Iterable[type], stand_in: type[StandIn]
) -> Any:
    if "arguments" not in saved:
        return stand_in(saved["description"], saved["text"], known_as)
    by_name = {kind.__name__: kind for kind in kinds}
    return by_name[saved["description"]["kind"]](**saved["arguments"])
