"""Traffic other than Bernoulli arrivals. Give one to `Problem` in place of λ."""

from .._model.arrivals import Arrivals
from ._drawn import OnOff, Poisson
from ._recorded import Recorded
from ._settings import make

__all__ = ["Arrivals", "OnOff", "Poisson", "Recorded", "make"]
