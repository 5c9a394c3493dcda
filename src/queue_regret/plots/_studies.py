"""One policy against its rivals, on each problem of a study."""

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
    """A row for each rival, with a dot for each problem, and the mean with its 95% interval.

    Each shows the first policy's regret over the rival's, so it wins to the left of 1.
    """
    if not isinstance(results, Study) or len(results._policies) < 2:
        hint = "Give what queue_regret.study returns, for two policies or more."
        raise parsing.refuse("results", type(results).__name__, hint)
    rivals = results._standings(over, measure)
    own, *styles = line_styles([results._policies[0], *rivals], labels, [*results._regrets()])
    with styled():
        figure = new_figure(5.4, 1.3 + 0.45 * len(rivals))
        ax = figure.add_subplot(xscale="log")
        for row, (standing, style) in enumerate(zip(rivals.values(), styles, strict=True)):
            each = [float(ratio) for ratio in standing.ratios.values()]
            heights = row + np.linspace(-0.25, 0.25, len(each) + 2)[1:-1]
            ax.plot(each, heights, ".", color=style["color"], alpha=0.5)
            mean, (low, high) = standing.mean.value, standing.mean.interval()
            ax.plot([low, mean, high], [row] * 3, "k-o", markevery=[1])
        ax.axvline(1, color="k", linewidth=0.8)
        ax.set_yticks(range(len(rivals)), [style["label"] for style in styles])
        ax.set_ylim(len(rivals) - 0.5, -0.5)
        left, right = ax.get_xlim()
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 1_000 * left else (1,)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("{x:g}" if right < 3 * left else "")
        name = measure_named(measure).name.replace("_", " ")
        ax.set_xlabel(f"The {name} of {own['label']} ÷ that of the rival")
        ax.set_title(f"{len(results):,} problems, and their geometric mean with its 95% interval")
    return figure
