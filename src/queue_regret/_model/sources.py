"""What channels and arrivals share: they are copied, described, compared and saved alike."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._errors import InputError
from .._system.files import digest
from .._user_code.arguments import Remembering
from .._user_code.contents import fingerprint


def _as_data(value: object) -> Any:
    if isinstance(value, np.ndarray) and value.size > 1_000:
        return f"<array {digest([np.ascontiguousarray(value).tobytes(), str(value.shape)])}>"
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Source):
        return value._description()
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _as_data(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    return f"<{getattr(value, '__name__', type(value).__name__)}>"


class Source(Remembering):
    """A source of service rates, or of packets."""

    length: int | None = None
    """The horizon to use if none is given."""

    _name_in_a_problem: ClassVar[str]
    _name_of_its_size: ClassVar[str]
    """That of the one number which each of its kind must have."""
    _fixed_at_start: Mapping[str, Any] = {}

    def start(self, runs: int, rng: np.random.Generator) -> None:
        """Called before slot 0. Draw from this generator only, and for each run on its own."""

    def _fix_at_start(self, *names: str) -> None:
        """The attributes from which `start` has set up the draws."""
        self._fixed_at_start = {name: getattr(self, name) for name in names}

    def _refuse_a_change(self) -> None:
        for name, value in self._fixed_at_start.items():
            now = getattr(self, name)
            if now is not value and not np.array_equal(now, value):
                raise InputError(
                    f"{type(self).__name__}.{name} changed during a run, and its draws would not "
                    f"follow. Subclass {self._name_in_a_problem.title()}, and draw from rng."
                )

    def _description(self) -> dict[str, Any]:
        """What a saved result keeps, for a person to read."""
        shown = {
            "kind": type(self).__name__,
            self._name_of_its_size: getattr(self, self._name_of_its_size),
        }
        for key, value in vars(self).items():
            if key[0] != "_" and key not in self._incidental:
                shown[key] = value
        description: dict[str, Any] = _as_data(shown)
        return description

    def _fingerprint(self) -> str | None:
        return fingerprint(self)

    def __eq__(self, other: object) -> bool:
        """Only if they are known to be the same."""
        if self is other:
            return True
        if not isinstance(other, Source):
            return NotImplemented
        own = self._fingerprint()
        return own is not None and own == other._fingerprint()

    def __hash__(self) -> int:
        return hash(getattr(self, self._name_of_its_size))

    def __repr__(self) -> str:
        return f"<{self._description()['kind']} {(self._fingerprint() or 'unknown')[:16]}>"

    def __str__(self) -> str:
        return f"{self._description()['kind']} {self._name_in_a_problem}"
