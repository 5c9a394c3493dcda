"""The interface of traffic other than the paper's Bernoulli arrivals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._settings.parsing import MAX_PACKETS
from .._system.arrays import Bools
from .sources import Source


class Arrivals(Source):
    """Subclass this, set `mean` and write `packets`. Each block of runs gets a fresh copy.

    Give the object to `Problem` in place of the arrival rate. The genie gets the same packets.
    """

    mean: float
    """λ, the packets per slot in the long run."""

    _name_in_a_problem, _name_of_its_size = "arrivals", "mean"

    def packets(self, t: int) -> ArrayLike:
        """A(t): one whole number for all runs alike, or an array of shape (runs,).

        It is called once for each slot, in order, also in the warm-up.
        """
        raise NotImplementedError

    def _second_moment(self) -> float | None:
        """E A(t)², if the slots are known to be independent and alike."""
        return None


def are_counts(values: NDArray[Any]) -> Bools:
    """Which of some numbers could be the packets of a slot."""
    in_range: Bools = (values >= 0) & (values <= MAX_PACKETS)
    return in_range & (values == np.floor(values)) if values.dtype.kind == "f" else in_range
