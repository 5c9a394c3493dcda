"""Pictures of results. Nothing here simulates."""

from ._curves import points, regret
from ._style import line_style, save, use_style
from ._traces import trace

__all__ = ["line_style", "points", "regret", "save", "trace", "use_style"]
