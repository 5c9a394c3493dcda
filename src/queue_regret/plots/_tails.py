"""Plots of the tail distributions of the packet delay and of the backlog."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._errors import InputError
from .._results.estimate import student_factor
from .._results.tables import Labels
from .._results.tails import KINDS, Tail, Tails, tails_with_the_genie
from .._settings import parsing
from ._style import add_legend, line_styles, new_figure, styled

_AXES = {
    "delay": ("Delay $d$ (slots)", "Fraction of packets with delay $> d$"),
    "backlog": ("Backlog $q$ (packets)", "Fraction of slots with $Q(t) > q$"),
}


def _named(results: object) -> dict[str, Tails]:
    """Return the argument of `tails` as a dict from distinct names to `Tails`."""
    given = results.values() if isinstance(results, Mapping) else results
    listed: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not listed or not all(isinstance(each, Tails) for each in listed):
        raise parsing.refuse("results", results, "Give what queue_regret.tails returns.")
    names = [*map(str, results)] if isinstance(results, Mapping) else [t.policy for t in listed]
    if len(set(names)) < len(names):
        raise InputError(
            "Two results have the same name. Give a dict with a distinct key for each."
        )
    return dict(zip(names, listed, strict=True))


def _draw(ax: Axes, tail: Tail, style: dict[str, Any]) -> None:
    """Draw the positive part of one tail distribution, with its 95% confidence band."""
    values, fractions, stderrs = tail.curve()
    shown = fractions > 0
    values, fractions = values[shown], fractions[shown]
    half_width = np.nan_to_num(student_factor(tail.runs) * stderrs[shown])
    low, high = np.maximum(fractions - half_width, fractions / 10), fractions + half_width
    ax.fill_between(values, low, high, color=style["color"], alpha=0.22, linewidth=0)
    ax.plot(values, fractions, **style)


def tails(
    results: Tails | Iterable[Tails] | Mapping[str, Tails], *, labels: Labels = None
) -> Figure:
    r"""Plot the tail distributions of the packet delay and of the backlog.

    The left panel shows the fraction of packets whose delay exceeds d. The right panel shows the
    fraction of slots with Q(t) > q. The vertical axes are logarithmic, and the shaded bands are 95%
    confidence intervals. The genie's tails are drawn too, if all results have the same problem,
    horizon and warm-up.

    Parameters
    ----------
    results
        What ``qr.tails`` returns, a list of `Tails`, or a mapping from names to `Tails`. The keys
        of a mapping name the curves. Otherwise each curve is named after its policy, and these
        names must differ.
    labels
        A dict from the names of some policies, or ``"genie"``, to the labels to show for them.
        Names are shown as plain text. In a label, Matplotlib renders what stands between dollar
        signs as mathematics, as in ``{"eps": r"$\epsilon$-greedy"}``, and shows the rest as it is.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Raises
    ------
    InputError
        If no packet arrived in one of the simulations.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> results = qr.tails(problem, ["ucb1", "ucb-le"], horizon=200, runs=100)
    >>> figure = qr.plots.tails(results)
    >>> [line.get_label() for line in figure.axes[0].lines]
    ['UCB1', 'UCB-LE', 'genie']
    """
    named = _named(results)
    if not all(each.delay._all.value for each in named.values()):
        raise InputError("No packet arrived, so there is no tail to draw. Raise the horizon.")
    styles = line_styles(list(tails_with_the_genie(named, KINDS[0])), labels)
    horizons = sorted({each.horizon for each in named.values()})
    with styled():
        figure = new_figure(7.16, 3.2)
        for ax, kind in zip(figure.subplots(1, 2), KINDS, strict=True):
            for tail, style in zip(tails_with_the_genie(named, kind).values(), styles, strict=True):
                _draw(ax, tail, style)
            ax.set(yscale="log", xlabel=_AXES[kind][0], ylabel=_AXES[kind][1])
            ax.set_xlim(left=0)
            ax.set_title(f"Up to $T$ = {' or '.join(f'{horizon:,}' for horizon in horizons)}")
            ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        add_legend(figure, list(figure.axes[0].lines))
    return figure
