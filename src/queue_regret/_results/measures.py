"""The five measures that a result reports. `Result` gives their formulas.

Each is the mean over the runs of an integer total, multiplied by a factor.
"""

import math
from dataclasses import dataclass

from .._settings import parsing


@dataclass(frozen=True)
class Measure:
    """A quantity that a result reports, such as the regret or the mean delay."""

    name: str
    total: str
    """The key, in a result's totals, of the integer that each run contributes."""
    axis: str
    """The label of a plot's axis."""

    def in_latex(self, horizon: int | None) -> str:
        """Return the measure's heading for a LaTeX table. A horizon of None is shown as T."""
        slots = "T" if horizon is None else f"{horizon:,}".replace(",", "{,}")
        if self.name == "regret":
            return f"$R({slots})$"
        return f"{self.name.replace('_', ' ').capitalize()} after ${slots}$ slots"

    def factor(self, horizon: int, arrival_rate: float, warmup: int) -> float:
        """Return the factor that converts the mean of the runs' totals into this measure."""
        if self.name == "mean_backlog":
            return 1 / horizon
        if self.name == "mean_delay":  # Little's law, with the expected number of arrivals
            return 1 / (arrival_rate * (horizon - warmup)) if horizon > warmup else math.nan
        return 1.0


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("regret", "regret", "Regret $R(T)$"),
        Measure("mean_backlog", "area", "Mean backlog (packets)"),
        Measure("mean_delay", "area", "Mean delay (slots)"),
        Measure("queue_regret", "excess", r"Queue regret $E[Q(T) - Q^*(T)]$"),
        Measure("bandit_regret", "missed", "Bandit regret (services missed)"),
    )
}


def measure_named(name: object) -> Measure:
    """Return the measure with this name, ignoring case, hyphens and underscores."""
    if found := parsing.spelt_as(str(name), MEASURES):
        return MEASURES[found]
    raise parsing.refuse("measure", name, parsing.suggestion(str(name), MEASURES))
