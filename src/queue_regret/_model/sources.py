"""The common base class of arrivals and channels, which describes and compares them."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .._errors import InputError
from .._system.files import digest
from .._user_code.arguments import Remembering
from .._user_code.contents import fingerprint


def _as_data(value: object) -> Any:
    """Convert a value to JSON-compatible data for a source's description.

    A large array is replaced by its hash, and an unknown object by its name or the name of its
    type.
    """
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
    """Base class of `Arrivals` and `Channels`, which supply a problem's packets or service rates.

    Attributes
    ----------
    length
        The horizon to use if a simulation is given none, or None to use the simulation's default.
    """

    length: int | None = None

    _name_in_a_problem: ClassVar[str]
    """The attribute of `Problem` that holds this kind of source: "arrivals" or "channels"."""
    _name_of_its_size: ClassVar[str]
    """The name of the numeric attribute that every subclass must set: "mean" or "servers"."""
    _fixed_at_start: Mapping[str, Any] = {}

    def start(self, runs: int, rng: np.random.Generator) -> None:
        """Prepare the process for a block of runs.

        The simulator calls this before slot 0, on the block's own copy of the object. The base
        class does nothing.

        Parameters
        ----------
        runs
            The number of runs in the block.
        rng
            A seeded generator. Draw all random numbers from it, so that the simulation's seed
            determines them. Draw a separate value for each run, so that the runs are independent.
        """

    def _fix_at_start(self, *names: str) -> None:
        """Record the current values of these attributes, which `start` used to set up the draws."""
        self._fixed_at_start = {name: getattr(self, name) for name in names}

    def _refuse_a_change(self) -> None:
        """Raise `InputError` if an attribute recorded by `_fix_at_start` has changed since then."""
        for name, value in self._fixed_at_start.items():
            now = getattr(self, name)
            if now is not value and not np.array_equal(now, value):
                raise InputError(
                    f"{type(self).__name__}.{name} changed during a run, but the random draws "
                    "still use its initial value. To vary it, subclass "
                    f"{self._name_in_a_problem.title()} and draw from rng."
                )

    def _description(self) -> dict[str, Any]:
        """Return the class name and the public attributes, as readable data for a saved result."""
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
        """Return a hash of the source's code and data, or None if some part cannot be hashed."""
        return fingerprint(self)

    def __eq__(self, other: object) -> bool:
        """Return whether the two are the same object, or have the same known fingerprint."""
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
