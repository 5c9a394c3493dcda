"""The built-in policies, and `make` to get any policy from its name or its file."""

from ._baselines import KLUCB, QUCB, QThS, Thompson
from ._heuristics import UCB1, UCBLE, UCBUE, UCBWE
from ._registry import make, names
from ._scout import Scout
from ._theorems import Pi1, Pi2, Pi3

__all__ = [
    "KLUCB",
    "QUCB",
    "UCB1",
    "UCBLE",
    "UCBUE",
    "UCBWE",
    "Pi1",
    "Pi2",
    "Pi3",
    "QThS",
    "Scout",
    "Thompson",
    "make",
    "names",
]
