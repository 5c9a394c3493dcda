"""Detection of problems on which even the genie's queue is unstable.

On such a problem, the delay and the backlog grow with the horizon under every policy.
"""

from typing import NamedTuple

from .._errors import AssumptionWarning, warn
from .._model.problem import Problem


class GenieRuns(NamedTuple):
    """Means over the runs of one queue, from which to decide whether the genie's is stable."""

    warmup: int
    halfway: int
    """A slot about halfway from the warm-up to the horizon."""
    horizon: int
    integrated_backlog_halfway: float
    integrated_backlog: float
    packets: float
    """The mean number of arrivals before the horizon. Only non-Bernoulli arrivals need it."""


def _backlog_grows(problem: Problem, runs: GenieRuns) -> bool:
    """Return whether the genie's time-average backlog grows from halfway to the horizon.

    The time average of a stable queue stays level. This test is for service rates that change,
    where stability can only be judged from the simulation.
    """
    if runs.halfway <= runs.warmup:
        return False
    early = runs.integrated_backlog_halfway / (runs.halfway - runs.warmup)
    late = runs.integrated_backlog / (runs.horizon - runs.warmup)
    least = 5.0
    if problem.arrivals is not None and problem.arrivals.length:
        least = max(least, runs.packets**0.5)  # so that a late burst is not taken for growth
    return bool(late > least and late > 1.35 * early)


def genie_is_unstable(problem: Problem, runs: GenieRuns) -> bool:
    """Return whether the arrivals exceed what even the genie can serve.

    With constant service rates this compares the arrivals with the best rate. With rates that
    change, it tests whether the genie's simulated backlog grows.
    """
    if problem.channels is not None:
        return _backlog_grows(problem, runs)
    is_recording = problem.arrivals is not None and problem.arrivals.length
    if not is_recording and problem.arrival_rate >= problem.best_rate:
        return True
    # Count the packets: a run may use only part of a recording, or a stated rate may be wrong.
    served = problem.best_rate * max(runs.horizon - runs.warmup, 1)
    return problem.arrivals is not None and runs.packets > served


def warn_of_an_unstable_genie(place: str, quantity: str) -> None:
    warn(
        f"On {place} even the genie's queue is unstable, so {quantity} grows with the horizon. "
        "Compare the regret, or lower the arrival rate.",
        AssumptionWarning,
    )
