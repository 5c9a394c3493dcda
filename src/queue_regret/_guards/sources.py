"""Warnings about users' own channels and arrivals, given at the end of a block."""

from .._engine.sources import RunningSource
from .._engine.traffic import RunningArrivals
from .._errors import warn
from .randomness import Draws, warn_of_shared_draws


def warn_of_shared_source_draws(part: RunningSource, draws: Draws) -> None:
    """Warn if channels or arrivals drew random numbers that several runs appear to share."""
    all_alike = draws.any and not part.runs_differ and len(part.runs) > 1
    if all_alike or draws.are_shared():
        size = "runs" if isinstance(part, RunningArrivals) else "(servers, runs)"
        warn_of_shared_draws(part.source, f"size={size}")


def warn_of_a_misstated_mean(part: RunningArrivals) -> None:
    """Warn if the observed number of packets per slot is far from the arrivals' stated `mean`."""
    stated, slots, runs = part.stated_mean, part.t + 1, len(part.runs)
    if stated * slots < 20 or runs < 10:  # too little data, or built-in arrivals (t stays -1)
        return
    means = part.total_packets / slots
    if abs(means.mean() - stated) > max(0.1 * stated, 6 * means.std() / runs**0.5):
        warn(
            f"{type(part.source).__name__} brought {means.mean():.2g} packets a slot, but its "
            f"mean is {stated:g}. Check its attribute mean, which is reported as the problem's "
            "arrival_rate."
        )
