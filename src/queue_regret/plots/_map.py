"""Regret over load and gap."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .._base.arrays import Floats
from ._style import line_styles, styled

_COLUMNS = 3


def _heat(ax: Axes, values: Floats, norm: LogNorm, colours: str, digits: str) -> None:
    mesh = ax.pcolormesh(np.clip(values, norm.vmin, norm.vmax), norm=norm, cmap=colours)
    for (row, column), value in np.ndenumerate(values):
        red, green, blue, _ = mesh.cmap(norm(np.clip(value, norm.vmin, norm.vmax)))
        ink = "black" if 0.3 * red + 0.6 * green + 0.1 * blue > 0.5 else "white"
        text = f"{value:{digits}}" if math.isfinite(value) else ""
        ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=6.5, color=ink)


def map_figure(rows: list[dict[str, str]]) -> Figure:
    """A grid of regrets for each policy, then the first one's share of the best other's."""
    policies = list(dict.fromkeys(row["policy"] for row in rows))
    gaps, loads = (sorted({float(row[key]) for row in rows}) for key in ("gap", "load"))
    regret, stderr = np.zeros((2, len(policies), len(gaps), len(loads)))
    for row in rows:
        cell = policies.index(row["policy"]), gaps.index(float(row["gap"]))
        place = (*cell, loads.index(float(row["load"])))
        regret[place], stderr[place] = float(row["regret"]), float(row["stderr"] or "nan")
    names = [style["label"] for style in line_styles(policies)]
    shared = LogNorm(max(regret.min(), 1), max(regret.max(), 2))
    grids = [
        (name, grid, shared, "cividis", ".0f") for name, grid in zip(names, regret, strict=True)
    ]
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.nan_to_num(stderr / regret).max()
        if len(policies) > 1:
            ratio = regret[0] / regret[1:].min(axis=0)
            grids.append((f"{names[0]} ÷ best other", ratio, LogNorm(0.2, 5), "RdBu_r", ".2f"))
    lines = math.ceil(len(grids) / _COLUMNS)
    with styled():
        figure = Figure(figsize=(7.16, 0.4 + 2.1 * lines))
        for number, (title, grid, norm, colours, digits) in enumerate(grids):
            ax = figure.add_subplot(lines, _COLUMNS, number + 1, title=title)
            _heat(ax, grid, norm, colours, digits)
            ax.set_xticks(np.arange(len(loads)) + 0.5, [f"{load:g}" for load in loads])
            ax.set_yticks(np.arange(len(gaps)) + 0.5, [f"{gap:g}" for gap in gaps])
            ax.set(xlabel=r"Load $\lambda/\mu^*$", ylabel="" if number % _COLUMNS else "Gap")
            ax.grid(False)
        errors = f"; standard errors are at most {spread:.0%}" if spread else ""
        figure.suptitle(f"Regret $R$({int(rows[0]['horizon']):,}){errors}", size=9)
    return figure
