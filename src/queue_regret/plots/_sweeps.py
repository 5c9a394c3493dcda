"""Plots of a measure against the one or two settings that a sweep varies."""

import math
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .._errors import InputError
from .._results import tables
from .._results.estimate import student_factor
from .._results.measures import measure_named
from .._results.sweep import Sweep
from .._system.arrays import Floats
from .._system.files import FilePath
from ._style import add_legend, checked_mathtext, line_styles, literal, new_figure, styled, wrapped

_COLUMNS, _TITLE_LETTERS = 3, 32
_MOST_TICKS, _MOST_NUMBERS = 8, 64  # a heat map with more cells shows no numbers in them
_AXES = {
    "load": r"Load $\lambda/\mu^*$",
    "gap": "Gap",
    "arrival_rate": r"Arrival rate $\lambda$",
}


@dataclass(frozen=True)
class _Grid:
    """One measure of a sweep at the horizon, arranged for plotting.

    `keys` are the varied settings, `names` their axis labels, and `levels` their values as text.
    `values` and `stderr` have the shape (policies, levels of the second setting, levels of the
    first). With one setting, the middle axis has length 1.
    """

    policies: list[str]
    keys: list[str]
    names: list[str]
    levels: list[list[str]]
    values: Floats
    stderr: Floats
    runs: int
    title: str


def _grid(source: Sweep | FilePath, measure: str, labels: tables.Labels) -> _Grid:
    """Read one measure from a sweep, or from its CSV file, into a `_Grid`."""
    if isinstance(source, Sweep):
        header, cells = source._table()
        rows = [dict(zip(header, map(tables.shown, row), strict=True)) for row in cells]
    else:
        rows = tables.read_csv(Path(source))
    keys = list(rows[0])[1 : list(rows[0]).index("horizon")]
    if len(keys) > 2:
        raise InputError(
            f"A plot can show at most two varied settings, and this sweep has {len(keys)}. "
            "Print its table instead."
        )
    levels = [list(dict.fromkeys(row[key] for row in rows)) for key in ("policy", *keys)]
    values, stderr = np.full(
        (2, len(levels[0]), len(levels[2]) if keys[1:] else 1, len(levels[1])), np.nan
    )
    horizons = {}
    for row in rows:  # of a point's checkpoints, the horizon comes last and overwrites the others
        policy, x, *y = (
            known.index(row[k]) for known, k in zip(levels, ("policy", *keys), strict=True)
        )
        place = policy, y[0] if y else 0, x
        values[place], stderr[place] = (float(row[c] or "nan") for c in tables.columns_of(measure))
        horizons[place] = int(row["horizon"])
    shortest, longest = min(horizons.values()), max(horizons.values())
    when = (
        f"{longest:,}"
        if shortest == longest
        else f"{shortest:,} to {longest:,}, depending on the point"
    )
    asked_for = tables.checked_labels(labels, [*keys, *chain(*levels)])
    names = [checked_mathtext(asked_for.get(key) or _AXES.get(key, literal(key))) for key in keys]
    title = f"{measure_named(measure).axis} at $T$ = {when}"
    return _Grid(levels[0], keys, names, levels[1:], values, stderr, int(rows[0]["runs"]), title)


def _ticks(levels: list[str], shift: float) -> tuple[Floats, list[str]]:
    """Return the positions, offset by `shift`, and the labels of the ticks for a setting."""
    step = math.ceil(len(levels) / _MOST_TICKS)
    return np.arange(0, len(levels), step, dtype=np.float64) + shift, [
        literal(text) for text in levels[::step]
    ]


def _line_plot(grid: _Grid, styles: list[dict[str, Any]]) -> Figure:
    """Create the figure for one varied setting: a line with 95% intervals for each policy."""
    figure, (levels,) = new_figure(5.4, 3.6), grid.levels
    ax = figure.add_subplot(xlabel=grid.names[0], ylabel=grid.title)
    try:
        x = np.array(levels, float)
        ax.set_xscale("log" if 0 < 50 * x.min() <= x.max() else "linear")
    except ValueError:
        x = np.arange(len(levels), dtype=float)
        ax.set_xticks(*_ticks(levels, 0), rotation=20, ha="right")
    order, half_width = np.argsort(x), student_factor(grid.runs) * np.nan_to_num(grid.stderr)
    for number, style in enumerate(styles):
        y, error = grid.values[number, 0, order], half_width[number, 0, order]
        ax.plot(x[order], y, marker="o", **style)
        ax.vlines(x[order], y - error, y + error, color=style["color"])
    ax.set_yscale("log" if 0 < 20 * grid.values.min() <= grid.values.max() else "linear")
    add_legend(figure, list(ax.lines))
    return figure


def _cell_text(value: float) -> str:
    if not math.isfinite(value):
        return ""
    if value >= 10:
        return f"{value:.0f}"
    return f"{value:.2f}" if value >= 0.01 else f"{value:.2g}"


def _draw_heat_map(ax: Axes, grid: _Grid, values: Floats, norm: LogNorm, colours: str) -> None:
    mesh = ax.pcolormesh(np.clip(values, norm.vmin, norm.vmax), norm=norm, cmap=colours)
    for (row, column), value in np.ndenumerate(values if values.size <= _MOST_NUMBERS else []):
        red, green, blue, _ = mesh.cmap(norm(np.clip(value, norm.vmin, norm.vmax)))
        text_colour = "black" if 0.3 * red + 0.6 * green + 0.1 * blue > 0.5 else "white"
        text = _cell_text(value)
        ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=6, color=text_colour)
    ax.set_xticks(*_ticks(grid.levels[0], 0.5), size=7)
    ax.set_yticks(*_ticks(grid.levels[1], 0.5), size=7)
    ax.set_xlabel(grid.names[0])
    ax.grid(False)


def _shared_scale(values: Floats) -> LogNorm:
    """Return a logarithmic colour scale for all positive values, spanning a factor 2 or more."""
    positive = values[values > 0]
    if not positive.size:
        return LogNorm(1, 2)
    return LogNorm(positive.min(), max(positive.max(), 2 * positive.min()))


def _draw_ratio(ax: Axes, grid: _Grid, names: list[str]) -> None:
    """Draw a heat map of the first policy's value divided by the smallest of the other policies."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = grid.values[0] / grid.values[1:].min(axis=0)
    _draw_heat_map(ax, grid, ratio, LogNorm(0.2, 5), "RdBu_r")
    other = names[1] if len(names) == 2 else "best baseline"
    ax.set_title(wrapped(f"{names[0]} ÷ {other}", _TITLE_LETTERS))
    bar = _add_colour_bar([ax], extend="both")
    bar.set_ticks([0.2, 0.5, 1, 2, 5], labels=["0.2", "0.5", "1", "2", "5"])
    bar.minorticks_off()


def _add_colour_bar(axes: list[Axes], extend: str = "neither") -> Colorbar:
    mesh = axes[0].collections[0]
    aspect = 20 * len(axes)  # so that all bars are about as thick
    return axes[0].figure.colorbar(mesh, ax=axes, location="bottom", aspect=aspect, extend=extend)


def _heading(grid: _Grid) -> str:
    """Return the title of the heat maps, with the largest relative standard error of any cell."""
    with np.errstate(divide="ignore", invalid="ignore"):
        relative_error = np.nan_to_num(grid.stderr / grid.values).max()
    if not relative_error:
        return grid.title
    percent = math.ceil(round(100 * relative_error, 6))  # rounded up, so that "at most" is true
    return f"{grid.title}; standard errors are at most {percent}%"


def _heat_maps(grid: _Grid, styles: list[dict[str, Any]]) -> Figure:
    """Create the figure for two varied settings: a heat map for each policy.

    With several policies, a last map shows the ratio of the first policy to the best of the others.
    """
    names = [style["label"] for style in styles]
    count = len(names) + 1 if len(names) > 1 else 1
    # The maps are divided evenly among the rows, and each row fills the width, to leave no gap.
    rows = np.array_split(np.arange(count), math.ceil(count / _COLUMNS))
    figure = new_figure(7.6 if count > 1 else 3.8, 0.3 + 2.7 * len(rows))
    strips = figure.subfigures(len(rows), squeeze=False)[:, 0]
    scale = _shared_scale(grid.values)
    for strip, numbers in zip(strips, rows, strict=True):
        axes = strip.subplots(1, len(numbers), squeeze=False)[0]
        axes[0].set_ylabel(grid.names[1])
        on_shared_scale = []
        for ax, number in zip(axes, numbers, strict=True):
            if number == len(names):
                _draw_ratio(ax, grid, names)
            else:
                _draw_heat_map(ax, grid, grid.values[number], scale, "cividis")
                ax.set_title(wrapped(names[number], _TITLE_LETTERS))
                on_shared_scale.append(ax)
        _add_colour_bar(on_shared_scale)
    figure.suptitle(_heading(grid), size=9)
    return figure


def sweep(
    results: Sweep | FilePath, *, measure: str = "regret", labels: tables.Labels = None
) -> Figure:
    r"""Plot a measure at the horizon against the one or two settings that a sweep varies.

    With one varied setting, each policy has a line with 95% confidence intervals. An axis is
    logarithmic if its values are positive and cover a wide range.

    With two, each policy has a heat map, and these have one logarithmic colour scale. If there are
    several policies, a last map shows the ratio of the first policy to the best baseline, which is
    the other policy with the smallest value at that point. Its colours cover the ratios from 0.2 to
    5. A map with at most 64 cells also shows their numbers.

    Parameters
    ----------
    results
        The `Sweep` that ``qr.sweep`` returns, or the path of a file that `Sweep.to_csv` wrote.
    measure
        ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
        ``"bandit_regret"``. `Result` defines them.
    labels
        A dict from the names of some policies or varied settings to the labels to show in their
        place. Values of the settings, such as names of problems, are accepted too, and ignored.
        Names are shown as plain text. In a label, Matplotlib renders what stands between dollar
        signs as mathematics, as in ``{"eps": r"$\epsilon$-greedy"}``, and shows the rest as it is.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Raises
    ------
    InputError
        If the sweep varies more than two settings.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> vary = {"load": [0.6, 0.8]}
    >>> results = qr.sweep(problem, ["ucb1", "ucb-le"], vary, horizon=100, runs=1000)
    >>> figure = qr.plots.sweep(results)
    """
    grid = _grid(results, measure_named(measure).name, labels)
    styles = line_styles(grid.policies, labels, [*grid.keys, *chain(*grid.levels)])
    with styled():
        return _line_plot(grid, styles) if len(grid.names) == 1 else _heat_maps(grid, styles)
