"""Channels in a saved result."""

from .._model.built_in import StandIn
from .._model.channels import Channels
from .._system.arrays import Floats
from ._drawn import GilbertElliott, Shuffled
from ._table import Table

KINDS = (Shuffled, Table, GilbertElliott)


class Described(StandIn, Channels):
    def rates(self, t: int) -> Floats:
        raise AssertionError
