"""Saving and restoring arrivals and channels.

A built-in one is rebuilt from its saved arguments. Any other is restored as a placeholder that has
only its description.
"""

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
    """Return a hash of a source's description.

    Unlike a hash of the source's code, it stays the same in later releases.
    """
    return digest([json.dumps(description, sort_keys=True)])


class BuiltIn(Source):
    """Base class of the built-in arrivals and channels.

    Each constructor argument is stored in an attribute of the same name, and those attributes
    determine the object completely. So it can be saved, compared and rebuilt from them.
    """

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
    """Return whether the source is an instance of a built-in class itself, with no method replaced.

    Only then do its arguments determine its behaviour. A user's subclass, or an object on which a
    user has replaced a method, may hold any other state.
    """
    return BuiltIn in type(source).__bases__ and not any(map(callable, vars(source).values()))


def check_any_edits(source: Source) -> None:
    """Raise `InputError` if a user has edited a built-in source into an invalid state.

    The source is rebuilt from its attributes, which validates them. Each numeric attribute, such as
    the number of servers, must then equal that of the rebuilt source.
    """
    if not is_exactly_built_in(source):
        return
    rebuilt = type(source)(**source._arguments().keywords)
    for name, value in vars(rebuilt).items():
        now = getattr(source, name, None)
        if isinstance(value, int | float) and now != value:
            raise InputError(
                f"This {type(source).__name__} was edited, and its {name} should now be {value!r} "
                f"and not {now!r}. Make a new one."
            )


class StandIn(Source):
    """A placeholder for arrivals or channels of which a saved result kept only a description.

    It can be printed and compared, but not simulated. `known_as` is the fingerprint of the original
    object, if the result recorded one.
    """

    _known_as: str | None = None

    def __init__(self, description: dict[str, Any], text: str, known_as: str | None) -> None:
        self._kept, self._text, self._known_as = description, text, known_as
        setattr(self, self._name_of_its_size, description[self._name_of_its_size])

    def start(self, runs: int, rng: np.random.Generator) -> None:
        raise InputError(
            f"A saved result keeps only the name of {self}. To simulate, give the original object."
        )

    def _description(self) -> dict[str, Any]:
        return self._kept

    def _fingerprint(self) -> str:
        return self._known_as or _fingerprint_of(self._kept)

    def __str__(self) -> str:
        return self._text


def to_saved(source: Source) -> dict[str, Any]:
    """Return the JSON-compatible form in which a result saves arrivals or channels.

    It includes the constructor's arguments only for a built-in source with no very large array.
    """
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
    """Rebuild a source from the output of `to_saved`, as an instance of one of `kinds`.

    If its arguments were not saved, return a `stand_in` placeholder with the fingerprint
    `known_as`.
    """
    if "arguments" not in saved:
        return stand_in(saved["description"], saved["text"], known_as)
    by_name = {kind.__name__: kind for kind in kinds}
    return by_name[saved["description"]["kind"]](**saved["arguments"])
