"""Warnings for users' own channels and arrivals, at the end of a block."""

from .._engine.sources import RunningSource
from .._engine.traffic import RunningArrivals
from .._errors import warn
from .randomness import Draws, warn_of_shared_draws


def warn_of_shared_luck(part: RunningSource, draws: Draws) -> None:
    all_alike = draws.any and not part.runs_differ and len(part.runs) > 1
    if all_alike or draws.are_shared():
        size = "runs" if isinstance(part, RunningArrivals) else "(servers, runs)"
        warn_of_shared_draws(part.source, f"size={size}")


def warn_of_a_misstated_mean(part: RunningArrivals) -> None:
    stated, slots, runs = part.stated_mean, part.t + 1, len(part.runs)
    if stated * slots < 20 or runs < 10:  # too little to tell, or a built-in kind
        return
    means = part.came / slots
    if abs(means.mean() - stated) > max(0.1 * stated, 6 * means.std() / runs**0.5):
        warn(
            f"{type(part.source).__name__} brought {means.mean():.2g} packets a slot, but its "
            f"mean is {stated:g}. arrival_rate shows that mean, so check it."
        )
