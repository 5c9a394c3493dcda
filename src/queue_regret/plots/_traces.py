"""The plot of one sample path, like the paper's Figures 3, 4 and 6."""

from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .._results.records import Trace
from .._settings import parsing
from ._curves import axes_or_new

_ACTIONS = {
    "explore": ("#BBBBBB", "samples a server"),
    "exploit": ("#F5C266", "serves with the leader"),
    "fallback": ("#8CCBF0", "after the time-out"),
    "idle": ("#FFFFFF", "idles"),
}


def _shade_actions(ax: Axes, path: Trace) -> None:
    for t, action in enumerate(path.action):
        ax.axvspan(t - 0.5, t + 0.5, color=_ACTIONS[action][0], linewidth=0, zorder=0)
    keys = [
        Patch(facecolor=colour, edgecolor="0.4", linewidth=0.5, label=label)
        for action, (colour, label) in _ACTIONS.items()
        if action in path.action
    ]
    ax.legend(handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, handlelength=1.2)


def _name_periods(ax: Axes, path: Trace, height: float) -> None:
    """Mark and number the empty and busy periods, and give each busy one's integrated backlog Z."""
    slots = range(len(path.backlog))
    for (p, busy), group in groupby(slots, lambda t: (path.period[t], path.backlog[t] > 0)):
        span = list(group)
        left, right = span[0] - 0.5, span[-1] + 0.5
        label = f"busy {p}" if busy else f"empty {p}"
        if busy:
            ax.bar(span, path.backlog[span], width=1, color="#DDDDDD", zorder=1)
            more = "≥" if span[-1] == slots[-1] else "="
            label += f"\n$Z$ {more} {path.backlog[span].sum()}"
        ax.axvline(right, color="0.5", linewidth=0.6, linestyle=":")
        rotation = 90 if len(span) < len(slots) / 11 else 0
        label = label.replace("\n", ", ") if rotation else label
        ax.text((left + right) / 2, height, label, ha="center", va="top", size=8, rotation=rotation)


def trace(path: Trace, ax: Axes | None = None, *, periods: bool = False) -> Axes:
    """Plot the backlog Q(t) of one run, as in the paper's Figures 3, 4 and 6.

    By default, the background colour of each slot shows the policy's action, from `Trace.action`.
    The policy samples a server, serves with the leader (the server with the largest sample mean),
    follows its rule for after the time-out, or idles.

    Parameters
    ----------
    path
        The `Trace` that ``qr.trace`` returns.
    ax
        The Matplotlib axes to draw on. By default a new pyplot figure is created.
    periods
        If true, mark and number the empty and busy periods instead of showing the actions. Each
        busy period is labelled with its integrated backlog Z, or with a lower bound on Z if the
        period lasts until the end of the trace.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the plot.

    Examples
    --------
    >>> import queue_regret as qr
    >>> path = qr.trace(qr.Problem(0.4, [0.3, 0.7]), "pi2", horizon=30)
    >>> ax = qr.plots.trace(path)
    """
    if not isinstance(path, Trace):
        raise parsing.refuse("path", path, "Give what queue_regret.trace returns.")
    ax = axes_or_new(ax)
    slots, peak = len(path.backlog), max(int(path.backlog.max()), 1)
    top = 1.5 * peak + 1 if periods else peak + 0.6
    if periods:
        _name_periods(ax, path, 0.98 * top)
    else:
        _shade_actions(ax, path)
    edges = np.arange(slots + 1) - 0.5
    ax.stairs(path.backlog, edges, baseline=None, color="black", linewidth=1.4, zorder=3)
    ax.set(xlim=(-0.5, slots - 0.5), ylim=(-0.02 * top, top))
    ax.set(xlabel="Slot $t$", ylabel="Backlog $Q(t)$")
    ax.xaxis.set_major_locator(MaxNLocator(16, integer=True))
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.grid(False)
    return ax
