"""Arrivals in a saved result."""

from .._model.arrivals import Arrivals
from .._model.built_in import StandIn
from .._system.arrays import Counts
from ._drawn import OnOff, Poisson
from ._recorded import Recorded

KINDS = (Poisson, OnOff, Recorded)


class Described(StandIn, Arrivals):
    def packets(self, t: int) -> Counts:
        raise AssertionError
