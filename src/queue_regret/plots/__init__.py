"""Pictures of results. Nothing here simulates."""

from ._curves import points, regret
from ._panels import panels
from ._studies import study
from ._style import line_style, save, use_style
from ._sweeps import sweep
from ._tails import tails
from ._traces import trace

__all__ = [
    "line_style",
    "panels",
    "points",
    "regret",
    "save",
    "study",
    "sweep",
    "tails",
    "trace",
    "use_style",
]
