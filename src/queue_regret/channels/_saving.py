"""Channels in a saved result."""

from .._base.arrays import Floats
from .._base.built_in import StandIn
from .._base.channels import Channels
from ._kinds import GilbertElliott, Shuffled
from ._table import Table

KINDS = (Shuffled, Table, GilbertElliott)


class Described(StandIn, Channels):
    def rates(self, t: int) -> Floats:
        raise AssertionError
