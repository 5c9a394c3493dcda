"""Arrivals in a saved result."""

from .._base.arrays import Counts
from .._base.arrivals import Arrivals
from .._base.built_in import StandIn
from ._kinds import OnOff, Poisson
from ._recorded import Recorded

KINDS = (Poisson, OnOff, Recorded)


class Described(StandIn, Arrivals):
    def packets(self, t: int) -> Counts:
        raise AssertionError
