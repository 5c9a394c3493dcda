"""The interface of an environment whose rates change, or differ between runs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arguments import Remembering
from .contents import fingerprint
from .files import digest


def _as_data(value: object) -> Any:
    if isinstance(value, np.ndarray) and value.size > 1_000:
        return f"<array {digest([np.ascontiguousarray(value).tobytes(), str(value.shape)])}>"
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Channels):
        return value._description()
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _as_data(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    return f"<{getattr(value, '__name__', type(value).__name__)}>"


class Channels(Remembering):
    """Subclass this, set `servers` and write `rates`. Each block of runs gets a fresh copy.

    Give the object to `Problem` in place of the service rates. Server i offers service in
    slot t with the rate in force, and the genie takes the largest rate in force.
    """

    servers: int
    """N, the number of servers."""

    length: int | None = None
    """The horizon to use if none is given."""

    def start(self, runs: int, rng: np.random.Generator) -> None:
        """Called before slot 0. Draw from this generator only, and for each run on its own."""

    def rates(self, t: int) -> ArrayLike:
        """μ_i(t), of shape (servers,) for all runs alike, or (servers, runs)."""
        raise NotImplementedError

    def steady_for(self, t: int) -> int:
        """For how many slots, from t on, the rates stay as they are. It only saves time."""
        return 1

    def _description(self) -> dict[str, Any]:
        """What a saved result keeps, for a person to read."""
        public = {key: value for key, value in vars(self).items() if key[0] != "_"}
        return {"kind": type(self).__name__, "servers": self.servers, **_as_data(public)}

    def _fingerprint(self) -> str | None:
        return fingerprint(self)

    def __eq__(self, other: object) -> bool:
        """Only if they are known to be the same."""
        if self is other:
            return True
        if not isinstance(other, Channels):
            return NotImplemented
        own = self._fingerprint()
        return own is not None and own == other._fingerprint()

    def __hash__(self) -> int:
        return hash(self.servers)

    def __repr__(self) -> str:
        return f"<{self._description()['kind']} {(self._fingerprint() or 'unknown')[:16]}>"

    def __str__(self) -> str:
        return f"{self._description()['kind']} channels"
