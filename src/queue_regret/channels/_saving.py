"""Channels in a saved result."""

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.channels import Channels
from .._base.errors import InputError
from ._built_in import BuiltIn, fingerprint_of
from ._kinds import GilbertElliott, Shuffled
from ._table import Table

_MOST_CELLS_SAVED = 100_000
_KINDS = {kind.__name__: kind for kind in (Shuffled, Table, GilbertElliott)}


class Described(Channels):
    """Stands in, in a saved result, for channels of which only a description was kept."""

    _known_as: str | None = None

    def __init__(self, description: dict[str, Any], text: str, known_as: str | None) -> None:
        self._kept, self._text, self.servers = description, text, description["servers"]
        self._known_as = known_as

    def start(self, runs: int, rng: np.random.Generator) -> None:
        raise InputError(
            f"A saved result keeps only the name of {self}. Give the channels themselves."
        )

    def rates(self, t: int) -> Floats:
        raise AssertionError

    def _description(self) -> dict[str, Any]:
        return self._kept

    def _fingerprint(self) -> str:
        return self._known_as or fingerprint_of(self._kept)

    def __str__(self) -> str:
        return self._text


def to_saved(channels: Channels) -> dict[str, Any]:
    saved = {"description": channels._description(), "text": str(channels)}
    if not (isinstance(channels, BuiltIn) and channels._is_exactly_built_in()):
        return saved
    arguments = {}
    for name, value in channels._arguments().keywords.items():
        if np.size(value) > _MOST_CELLS_SAVED:
            return saved
        if value is not None:
            arguments[name] = value.tolist() if isinstance(value, np.ndarray) else value
    return saved | {"arguments": arguments}


def from_saved(saved: dict[str, Any], known_as: str | None) -> Channels:
    if "arguments" not in saved:
        return Described(saved["description"], saved["text"], known_as)
    return _KINDS[saved["description"]["kind"]](**saved["arguments"])
