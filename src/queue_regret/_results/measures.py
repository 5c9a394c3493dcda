"""What a result can tell. Each measure is the mean of a whole number per run, times a factor."""

import math
from dataclasses import dataclass

from .._settings import parsing


@dataclass(frozen=True)
class Measure:
    name: str
    total: str
    """The whole number that each run contributes."""
    axis: str

    def in_latex(self, horizon: int | None) -> str:
        """None is for horizons that differ."""
        slots = "T" if horizon is None else f"{horizon:,}".replace(",", "{,}")
        if self.name == "regret":
            return f"$R({slots})$"
        return f"{self.name.replace('_', ' ').capitalize()} after ${slots}$ slots"

    def factor(self, horizon: int, arrival_rate: float, warmup: int) -> float:
        if self.name == "mean_backlog":
            return 1 / horizon
        if self.name == "mean_delay":  # Little's law, with the arrivals expected so far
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
    if found := parsing.spelt_as(str(name), MEASURES):
        return MEASURES[found]
    raise parsing.refuse("measure", name, parsing.suggestion(str(name), MEASURES))
