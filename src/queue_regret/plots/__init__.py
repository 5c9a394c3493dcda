"""Matplotlib plots of simulation results.

- `regret`, `trace` and `points` draw on one set of axes.
- `panels`, `sweep`, `study` and `tails` create a whole figure.
- `line_style` and `use_style` give your own plots the project's style.
- `save` writes a reproducible PNG, PDF or SVG file.

None of these functions runs a simulation.
"""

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
