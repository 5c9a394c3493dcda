"""The plot of a study: one policy compared with its baselines on each problem."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from .._results.measures import measure_named
from .._results.study import Study
from .._results.tables import Labels
from .._settings import parsing
from ._style import line_styles, new_figure, styled


def study(
    results: Study, *, measure: str = "regret", over: str = "problems", labels: Labels = None
) -> Figure:
    r"""Plot the ratio of the first policy's regret to that of each baseline, on every problem.

    The baselines are the study's other policies, and each has a row. A dot shows the ratio on one
    problem, and a black marker shows the geometric mean with its 95% confidence interval. The axis
    is logarithmic, and the first policy is better where the ratio is below 1.

    With several baselines, a last row, "best baseline", compares with the best baseline of each
    problem. That baseline is selected from noisy estimates, so it tends to look better than it is.

    Parameters
    ----------
    results
        The `Study` that ``qr.study`` returns, with at least two policies.
    measure
        ``"regret"``, ``"mean_backlog"``, ``"mean_delay"``, ``"queue_regret"`` or
        ``"bandit_regret"``. `Result` defines them.
    over
        The source of uncertainty in the intervals. With ``"problems"`` it is the variation between
        the problems, which includes the noise of the runs, so the interval is about the family that
        the problems were drawn from. With ``"runs"`` it is only the noise of the runs, so the
        interval is about these particular problems.
    labels
        A dict from the names of some policies to the labels to show in their place. A key may also
        be ``"best baseline"``, its synonym ``"best rival"``, or a problem's name, which is ignored.
        Names are shown as plain text. In a label, Matplotlib renders what stands between dollar
        signs as mathematics, as in ``{"eps": r"$\epsilon$-greedy"}``, and shows the rest as it is.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Warns
    -----
    UserWarning
        If a policy has zero regret on some problem, so that the geometric mean is undefined.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problems = [qr.Problem(rate, [0.5, 0.6]) for rate in (0.3, 0.4, 0.5)]
    >>> results = qr.study(problems, ["ucb-le", "ucb1"], horizon=100, runs=1000, progress=False)
    >>> figure = qr.plots.study(results)
    """
    if not isinstance(results, Study) or len(results._policies) < 2:
        hint = "Give what queue_regret.study returns, for at least two policies."
        raise parsing.refuse("results", type(results).__name__, hint)
    baselines = results._ratio_summaries(over, measure)
    shown = results._checked_labels(labels)
    own, *styles = line_styles([results._policies[0], *baselines], shown, [*shown])
    with styled():
        figure = new_figure(5.4, 1.3 + 0.45 * len(baselines))
        ax = figure.add_subplot(xscale="log")
        for row, (summary, style) in enumerate(zip(baselines.values(), styles, strict=True)):
            each = [float(ratio) for ratio in summary.ratios.values()]
            heights = row + np.linspace(-0.25, 0.25, len(each) + 2)[1:-1]
            ax.plot(each, heights, ".", color=style["color"], alpha=0.5)
            mean, (low, high) = summary.mean.value, summary.mean.interval()
            ax.plot([low, mean, high], [row] * 3, "k-o", markevery=[1])
        ax.axvline(1, color="k", linewidth=0.8)
        ax.set_yticks(range(len(baselines)), [style["label"] for style in styles])
        ax.set_ylim(len(baselines) - 0.5, -0.5)
        left, right = ax.get_xlim()
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 1_000 * left else (1,)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("{x:g}" if right < 3 * left else "")
        name = measure_named(measure).name.replace("_", " ")
        ax.set_xlabel(f"Ratio of the {name}: {own['label']} ÷ baseline")
        ax.set_title(f"{len(results):,} problems, and their geometric mean with its 95% interval")
    return figure
