"""Regret against the horizon."""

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
_DETAILS = {
    "problem": "",
    "seed": "seed ",
    "warmup": "warmup ",
    "runs": "runs ",
    "horizon": "horizon ",
}
_FIRST_ON_LOG_AXIS = 10  # the regret is 0 at first, and tiny for a while


def axes_or_new(ax: Axes | None) -> Axes:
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


def _told_apart(results: list[Result]) -> list[Result]:
    """Results of one policy are named after what else differs, or else numbered."""
    if len({result.queue for result in results}) > 1:
        results = [*map(_named_after_its_queue, results)]
    names = []
    for result in results:
        twins = [other for other in results if other.policy == result.policy]
        details = [
            f"{words}{getattr(result, key)}"
            for key, words in _DETAILS.items()
            if any(getattr(other, key) != getattr(result, key) for other in twins)
        ]
        names.append(", ".join([result.policy, *details]))
    return [
        replace(result, policy=name if names.count(name) == 1 else f"{name}, no. {number}")
        for number, (result, name) in enumerate(zip(results, names, strict=True), 1)
    ]


def draw_curves(
    ax: Axes, curves: list[Curve], styles: list[dict[str, Any]], scale: str, measure: str
) -> None:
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
        reach = np.nan_to_num(student_factor(curve.runs) * curve.stderr[shown])
        floor = regret / 10 if y_scale == "log" else 0
        low, high = np.maximum(regret - reach, floor), regret + reach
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
    """Draw R(T), or another measure, with 95% bands. A mapping's keys name the lines.

    `scale` is "linear", "logx" or "log". Names are shown as text. `labels` gives what to show in
    place of some, and may hold mathematics, as in {"eps": r"$\\epsilon$-greedy"}.
    """
    given = results.values() if isinstance(results, Mapping) else results
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not listed or not all(isinstance(result, Result) for result in listed):
        raise parsing.refuse("results", results, "Give what simulate or compare returns.")
    if isinstance(results, Mapping):
        listed = [replace(result, policy=str(name)) for name, result in results.items()]
    curves = [curve_of(result, measure) for result in _told_apart(listed)]
    styles = line_styles([curve.policy for curve in curves], labels)
    ax = axes_or_new(ax)
    draw_curves(ax, curves, styles, scale, measure)
    ax.legend()
    return ax


def points(ax: Axes, x: ArrayLike, estimates: Iterable[Estimate], **style: Any) -> None:
    """Draw estimates as dots with 95% intervals. The style goes to `Axes.errorbar`."""
    values, reaches = zip(*((e.value, e.interval()[1] - e.value) for e in estimates), strict=True)
    ax.errorbar(x, values, reaches, **{"marker": "o", "linestyle": "", "capsize": 2, **style})
