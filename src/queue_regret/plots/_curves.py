"""Plots of the regret, or of another measure, against the horizon."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._results.estimate import Estimate, student_factor
from .._results.measures import measure_named
from .._results.result import Result
from .._results.tables import Curve, Labels
from .._settings import parsing
from ._style import line_styles, styled

_SCALES = {"linear": ("linear", "linear"), "logx": ("log", "linear"), "log": ("log", "log")}
# The attributes that can distinguish results of one policy, with their prefixes in the legend.
_DETAILS = {
    "problem": "",
    "seed": "seed ",
    "warmup": "warmup ",
    "runs": "runs ",
    "horizon": "horizon ",
}
_FIRST_ON_LOG_AXIS = 10  # at smaller horizons the regret is 0 or very small


def axes_or_new(ax: Axes | None) -> Axes:
    """Return the given axes, or for None the axes of a new pyplot figure in the project's style."""
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise parsing.refuse("ax", ax, "Give Matplotlib axes, and other settings by keyword.")
    from matplotlib import pyplot

    with styled():
        return pyplot.subplots()[1]


def curve_of(result: Result, measure: str) -> Curve:
    return Curve(result.policy, result.horizons, *result.curve(measure), result.runs)


def _named_after_its_queue(result: Result) -> Result:
    if result.queue is None:
        return result
    return replace(result, policy=f"{result.policy}, queue {result.queue}")


def _with_distinct_names(results: list[Result]) -> list[Result]:
    """Return the results, renamed where necessary so that each has its own name in the legend.

    The name gets the queue and the settings in which the results differ, or else a number.
    """
    if len({result.queue for result in results}) > 1:
        results = [*map(_named_after_its_queue, results)]
    names = []
    for result in results:
        same_policy = [other for other in results if other.policy == result.policy]
        details = [
            f"{words}{getattr(result, key)}"
            for key, words in _DETAILS.items()
            if any(getattr(other, key) != getattr(result, key) for other in same_policy)
        ]
        names.append(", ".join([result.policy, *details]))
    return [
        replace(result, policy=name if names.count(name) == 1 else f"{name}, no. {number}")
        for number, (result, name) in enumerate(zip(results, names, strict=True), 1)
    ]


def draw_curves(
    ax: Axes, curves: list[Curve], styles: list[dict[str, Any]], scale: str, measure: str
) -> None:
    """Draw curves with their 95% confidence bands, and set the scales and labels of the axes."""
    if scale not in _SCALES:
        raise parsing.refuse("scale", scale, parsing.suggestion(str(scale), _SCALES))
    x_scale, y_scale = _SCALES[scale]
    last = max(int(curve.horizons[-1]) for curve in curves)
    first = 0 if x_scale == "linear" else _FIRST_ON_LOG_AXIS if last >= 100 else 1
    if not any((curve.values > 0).any() for curve in curves):
        y_scale = "linear"
    for curve, style in zip(curves, styles, strict=True):
        shown = (curve.horizons >= first) & ((curve.values > 0) | (y_scale == "linear"))
        horizons, regret = curve.horizons[shown], curve.values[shown]
        half_width = np.nan_to_num(student_factor(curve.runs) * curve.stderr[shown])
        lowest = regret / 10 if y_scale == "log" else 0
        low, high = np.maximum(regret - half_width, lowest), regret + half_width
        ax.fill_between(horizons, low, high, color=style["color"], alpha=0.22, linewidth=0)
        ax.plot(horizons, regret, **style)
    ax.set(xscale=x_scale, yscale=y_scale, xlim=(first, max(last, 2)))
    ax.set(xlabel="Horizon $T$ (slots)", ylabel=measure_named(measure).axis)
    if y_scale == "linear":
        ax.set_ylim(bottom=0, auto=None)


def regret(
    results: Result | Iterable[Result] | Mapping[str, Result],
    ax: Axes | None = None,
    *,
    scale: str = "linear",
    measure: str = "regret",
    labels: Labels = None,
) -> Axes:
    r"""Plot the regret R(T), or another measure, against the horizon T.

    Each curve has a shaded band, which is the 95% confidence interval at each T.

    Parameters
    ----------
    results
        A `Result`, a list of them, or a mapping from names to results, such as `compare` returns.
        The keys of a mapping name the curves. Otherwise each curve is named after its policy, and
        results of the same policy also after the settings in which they differ.
    ax
        The Matplotlib axes to draw on. By default a new pyplot figure is created.
    scale
        ``"linear"``, ``"logx"`` for a logarithmic T axis, or ``"log"`` for two logarithmic axes.
        A logarithmic T axis starts at T = 10 if the horizon is at least 100.
    measure
        ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
        ``"bandit_regret"``. `Result` defines them.
    labels
        A dict from the names of some policies to the labels to show in their place.
        Names are shown as plain text. In a label, Matplotlib renders what stands between dollar
        signs as mathematics, as in ``{"eps": r"$\epsilon$-greedy"}``, and shows the rest as it is.

    Returns
    -------
    matplotlib.axes.Axes
        The axes with the curves and their legend.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> results = qr.compare(problem, ["ucb1", "ucb-le"], horizon=100, runs=1000)
    >>> ax = qr.plots.regret(results, scale="logx", labels={"ucb-le": "queue-aware"})
    >>> [line.get_label() for line in ax.lines]
    ['UCB1', 'queue-aware']
    """
    given = results.values() if isinstance(results, Mapping) else results
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not listed or not all(isinstance(result, Result) for result in listed):
        raise parsing.refuse("results", results, "Give what simulate or compare returns.")
    if isinstance(results, Mapping):
        listed = [replace(result, policy=str(name)) for name, result in results.items()]
    curves = [curve_of(result, measure) for result in _with_distinct_names(listed)]
    styles = line_styles([curve.policy for curve in curves], labels)
    ax = axes_or_new(ax)
    draw_curves(ax, curves, styles, scale, measure)
    ax.legend()
    return ax


def points(ax: Axes, x: ArrayLike, estimates: Iterable[Estimate], **style: Any) -> None:
    """Plot estimates as points, with error bars for their 95% confidence intervals.

    Parameters
    ----------
    ax
        The Matplotlib axes to draw on.
    x
        The horizontal position of each point.
    estimates
        An `Estimate` for each position. Its error bar covers `Estimate.interval`.
    **style
        Keywords for Matplotlib's ``Axes.errorbar``, such as ``color`` and ``label``.
    """
    values, lows, highs = np.transpose([(e.value, *e.interval()) for e in estimates])
    reach = [values - lows, highs - values]  # these differ for a geometric mean
    ax.errorbar(x, values, reach, **{"marker": "o", "linestyle": "", "capsize": 2, **style})
