"""The built-in policies, and `make` to get any policy from its name or its file."""

# isort: off
from ._registry import make, names

# In the order of `names()`.
from ._heuristics import UCB1, UCBLE, UCBUE, UCBWE
from ._theorems import Pi1, Pi2, Pi3
from ._baselines import KLUCB, QUCB, QThS, Thompson
from ._scout import Scout
from ._changing import DUCB, DThompson, Fixed
from ._rover import Rover
from ._q_imed import QIMED
from ._bayes import BayesOptimal

__all__ = [
    "DUCB",
    "KLUCB",
    "QIMED",
    "QUCB",
    "UCB1",
    "UCBLE",
    "UCBUE",
    "UCBWE",
    "BayesOptimal",
    "DThompson",
    "Fixed",
    "Pi1",
    "Pi2",
    "Pi3",
    "QThS",
    "Rover",
    "Scout",
    "Thompson",
    "make",
    "names",
]
