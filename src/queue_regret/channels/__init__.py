"""Service rates that change over time, or between runs. Give one to `Problem` in place of μ."""

from .._model.channels import Channels
from ._drawn import GilbertElliott, Shuffled
from ._settings import make
from ._table import Table

__all__ = ["Channels", "GilbertElliott", "Shuffled", "Table", "make"]
