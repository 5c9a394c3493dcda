"""The built-in policies, and `make` to get any policy from its name or its file."""

# isort: off
from ._registry import make, names

# In the order of `names()`.
from ._heuristics import UCB1, UCBLE, UCBUE, UCBWE
from ._theorems import Pi1, Pi2, Pi3
from ._baselines import KLUCB, QUCB, QThS, Thompson
from ._scout import Scout
from ._bayes import BayesOptimal

__all__ = [
    "KLUCB",
    "QUCB",
    "UCB1",
    "UCBLE",
    "UCBUE",
    "UCBWE",
    "BayesOptimal",
    "Pi1",
    "Pi2",
    "Pi3",
    "QThS",
    "Scout",
    "Thompson",
    "make",
    "names",
]
