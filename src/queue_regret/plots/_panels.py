"""Figures of regret curves with one panel for each problem, like the paper's Figures 10 and 11."""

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
    """Draw the curves with a logarithmic T axis.

    With three or more curves of regret or bandit regret, the vertical axis is fitted to the second
    highest curve, so that the lower curves can be distinguished.
    """
    draw_curves(ax, curves, styles, "logx", measure)
    heights = sorted(float(curve.values[-1]) for curve in curves)
    if measure in ("regret", "bandit_regret") and len(heights) > 2 and heights[-2] > 0:
        ax.set_ylim(0, 1.12 * heights[-2])
        ax.set_title("close-up", fontsize=8, color="0.35")


def _wrapped(title: str) -> str:
    """Wrap a panel's title, and omit its middle if it has too many lines.

    The last line is kept, because it may name a setting, such as the feedback, after many rates.
    """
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
    """Return one line style for each policy in any panel, since the panels have one legend."""
    policies = list(dict.fromkeys(curve.policy for curves in panels for curve in curves))
    return dict(zip(policies, line_styles(policies, labels), strict=True))


def panels(
    results: Mapping[str, Mapping[str, Result] | FilePath],
    *,
    scale: str = "linear",
    measure: str = "regret",
    labels: Labels = None,
) -> Figure:
    r"""Create a figure of regret curves with one panel for each problem.

    The layout follows the paper's Figures 10 and 11, with up to three panels in a row and one
    legend. Each curve has a shaded band, which is the 95% confidence interval at each horizon T.

    Parameters
    ----------
    results
        A mapping from each panel's title to its curves. The curves are the `Comparison` that
        `compare` returns, another mapping from names to results, or the path of a file that
        `Comparison.to_csv` wrote.
    scale
        ``"linear"``, ``"logx"`` for a logarithmic T axis, or ``"log"`` for two logarithmic axes.
        With ``"linear"``, a close-up under each panel shows the same curves on a logarithmic T
        axis. If it has three or more curves of regret or bandit regret, its vertical axis is fitted
        to the second highest.
    measure
        ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
        ``"bandit_regret"``. `Result` defines them.
    labels
        A dict from the names of some policies to the labels to show in their place.
        Names are shown as plain text. In a label, Matplotlib renders what stands between dollar
        signs as mathematics, as in ``{"eps": r"$\epsilon$-greedy"}``, and shows the rest as it is.

    Returns
    -------
    matplotlib.figure.Figure
        The figure. It is 3.5 inches wide for one panel, and 7.16 for several, as in IEEE journals.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> results = qr.compare(problem, ["ucb1", "ucb-le"], horizon=100, runs=1000)
    >>> figure = qr.plots.panels({"Two similar servers": results})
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
