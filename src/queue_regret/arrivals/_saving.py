"""The classes with which the arrivals of a saved result are restored."""

from .._model.arrivals import Arrivals
from .._model.built_in import StandIn
from .._system.arrays import Counts
from ._drawn import OnOff, Poisson
from ._recorded import Recorded

KINDS = (Poisson, OnOff, Recorded)


class Described(StandIn, Arrivals):
    """A placeholder for arrivals of which a saved result kept only a description."""

    def packets(self, t: int) -> Counts:
        raise AssertionError
