"""The classes with which the channels of a saved result are restored."""

from .._model.built_in import StandIn
from .._model.channels import Channels
from .._system.arrays import Floats
from ._drawn import GilbertElliott, Shuffled
from ._table import Table

KINDS = (Shuffled, Table, GilbertElliott)


class Described(StandIn, Channels):
    """A placeholder for channels of which a saved result kept only a description."""

    def rates(self, t: int) -> Floats:
        raise AssertionError
