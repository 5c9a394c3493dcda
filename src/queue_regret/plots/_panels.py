"""Whole figures of regret curves, a panel for each problem."""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results.measures import measure_named
from .._results.result import Result
from .._results.tables import Curve, Labels, read_curves
from .._settings import parsing
from .._system.files import FilePath
from ._curves import curve_of, draw_curves
from ._style import add_legend, line_styles, literal, new_figure, styled

_COLUMNS, _TITLE_LETTERS, _TITLE_LINES = 3, 36, 6
_PAGE_WIDTH, _COLUMN_WIDTH = 7.16, 3.5  # inches, as in IEEE journals


def _draw_close_up(
    ax: Axes, curves: list[Curve], styles: list[dict[str, Any]], measure: str
) -> None:
    """A log axis for T, and a range that lets the highest curve leave the frame."""
    draw_curves(ax, curves, styles, "logx", measure)
    heights = sorted(float(curve.values[-1]) for curve in curves)
    if measure in ("regret", "bandit_regret") and len(heights) > 2 and heights[-2] > 0:
        ax.set_ylim(0, 1.12 * heights[-2])
        ax.set_title("close-up", fontsize=8, color="0.35")


def _wrapped(title: str) -> str:
    """One with very many rates loses its middle, since its end says what else is special."""
    parts = title.replace(", feedback", ",\nfeedback").splitlines()
    lines = [line for part in parts for line in textwrap.wrap(part, _TITLE_LETTERS)]
    if len(lines) > _TITLE_LINES:
        lines[_TITLE_LINES - 2 : -1] = ["[...]"]
    return "\n".join(lines)


def _curves(source: Mapping[str, Result] | FilePath, measure: str) -> list[Curve]:
    if isinstance(source, Mapping):
        return [replace(curve_of(r, measure), policy=str(name)) for name, r in source.items()]
    return read_curves(Path(source), measure)


def _styles(panels: list[list[Curve]], labels: Labels) -> dict[str, dict[str, Any]]:
    """The panels share one legend, so a policy must look the same in all of them."""
    policies = list(dict.fromkeys(curve.policy for curves in panels for curve in curves))
    return dict(zip(policies, line_styles(policies, labels), strict=True))


def panels(
    results: Mapping[str, Mapping[str, Result] | FilePath],
    *,
    scale: str = "linear",
    measure: str = "regret",
    labels: Labels = None,
) -> Figure:
    """A figure in the manner of the paper's, three panels to a row, with a close-up under each.

    Each key is a panel's title. Its value is what `compare` returns, or the file that its
    `to_csv` wrote. A `scale` of "logx" or "log" leaves the close-ups out.
    """
    if (
        not isinstance(results, Mapping)
        or not results
        or any(isinstance(r, Result) for r in results.values())
    ):
        raise parsing.refuse("results", results, "Give {title: comparison} for each panel.")
    measure = measure_named(measure).name
    panels = [(title, _curves(source, measure)) for title, source in results.items()]
    style_of = _styles([curves for _, curves in panels], labels)
    columns = min(len(panels), _COLUMNS)
    stack = 2 if scale == "linear" else 1
    rows = stack * math.ceil(len(panels) / columns)
    with styled():
        width = _PAGE_WIDTH if columns > 1 else _COLUMN_WIDTH
        figure = new_figure(width, 0.5 + rows * (2.1 if stack == 2 else 2.5))
        grid = figure.add_gridspec(rows, columns)
        lines = {}
        for number, (title, curves) in enumerate(panels):
            row, column = divmod(number, columns)
            axes = [figure.add_subplot(grid[stack * row + k, column]) for k in range(stack)]
            styles = [style_of[curve.policy] for curve in curves]
            draw_curves(axes[0], curves, styles, scale, measure)
            heading = title.replace(", μ", ",\nμ") if columns == _COLUMNS else title
            axes[0].set_title(literal(_wrapped(heading)))
            if stack == 2:
                axes[0].locator_params(axis="x", nbins=3)
                _draw_close_up(axes[1], curves, styles, measure)
            for ax in axes if column else ():
                ax.set_ylabel("")
            lines.update({line.get_label(): line for line in axes[0].lines})
        add_legend(figure, list(lines.values()))
        figure.align_ylabels()
    return figure
