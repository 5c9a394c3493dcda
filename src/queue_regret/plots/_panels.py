"""Whole figures of regret curves, a panel for each problem."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results.tables import Curve
from ._curves import draw_curves
from ._style import literal, styled

_COLUMNS = 3
_PAGE_WIDTH, _COLUMN_WIDTH = 7.16, 3.5  # inches, as in IEEE journals


def _draw_close_up(ax: Axes, curves: list[Curve], measure: str) -> None:
    """A log axis for T, and a range that lets the highest curve leave the frame."""
    draw_curves(ax, curves, "logx", measure)
    heights = sorted(float(curve.values[-1]) for curve in curves)
    if measure in ("regret", "bandit_regret") and len(heights) > 2 and heights[-2] > 0:
        ax.set_ylim(0, 1.12 * heights[-2])
        ax.set_title("close-up", fontsize=8, color="0.35")


def panel_figure(
    panels: Sequence[tuple[str, Sequence[Curve]]], scale: str = "linear", measure: str = "regret"
) -> Figure:
    """Titled panels, three to a row. Under each linear panel stands its close-up."""
    columns = min(len(panels), _COLUMNS)
    stack = 2 if scale == "linear" else 1
    rows = stack * math.ceil(len(panels) / columns)
    with styled():
        width = _PAGE_WIDTH if columns > 1 else _COLUMN_WIDTH
        figure = Figure(figsize=(width, 0.5 + rows * (2.1 if stack == 2 else 2.5)))
        grid = figure.add_gridspec(rows, columns)
        lines = {}
        for number, (title, curves) in enumerate(panels):
            row, column = divmod(number, columns)
            axes = [figure.add_subplot(grid[stack * row + k, column]) for k in range(stack)]
            draw_curves(axes[0], list(curves), scale, measure)
            heading = title.replace(", μ", ",\nμ") if columns == _COLUMNS else title
            wrapped = [textwrap.fill(part, 36, max_lines=2) for part in heading.splitlines()]
            axes[0].set_title(literal("\n".join(wrapped)))
            if stack == 2:
                axes[0].locator_params(axis="x", nbins=3)
                _draw_close_up(axes[1], list(curves), measure)
            for ax in axes if column else ():
                ax.set_ylabel("")
            lines.update({line.get_label(): line for line in axes[0].lines})
        per_row = 2 if columns == 1 or max(len(str(label)) for label in lines) > 14 else 5
        figure.legend(handles=list(lines.values()), loc="outside upper center", ncols=per_row)
        figure.align_ylabels()
    return figure
