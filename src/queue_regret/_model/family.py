"""Random problems in the paper's model."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._settings import parsing
from .._system.arrays import Floats
from .problem import Problem

_MAX_PROBLEMS = 10_000


def _checked_range(setting: str, given: Any, parse: Callable[[str, Any], Any]) -> tuple[Any, Any]:
    """Return the setting as (lowest, highest), with both above 0. One value gives both ends."""
    ends = [parse(setting, end) for end in (given if np.ndim(given) else (given, given))]
    if len(ends) != 2 or not 0 < ends[0] <= ends[1]:
        raise parsing.refuse(setting, given, "Give (lowest, highest), or one value, above 0.")
    return ends[0], ends[1]


def _is_within(value: float, low: float, high: float) -> bool:
    """Return whether `value` lies between `low` and `high`, allowing for rounding.

    If the two are equal, the tolerance is 5% of their distance from 0 or from 1, whichever is
    nearer.
    """
    slack = 0.05 * min(low, abs(1 - low)) if low == high else 0
    return low - slack - 1e-12 <= value <= high + slack + 1e-12


def _rounded(
    arrival_rate: float, rates: Floats, ranges: tuple[tuple[float, float], ...]
) -> tuple[float, Floats]:
    """Round λ and the service rates to as few decimals as possible, but at least three.

    The rounded rates must keep μ*, the load and the gap within `ranges`, which lists them in that
    order.
    """
    for decimals in range(3, 16):
        rounded = round(arrival_rate, decimals), rates.round(decimals)
        second, best = np.sort(rounded[1])[-2:]
        if best > 0:
            found = zip((best, rounded[0] / best, 1 - second / best), ranges, strict=True)
            if all(_is_within(x, low, high) for x, (low, high) in found):
                break
    return rounded


def random_problems(
    count: int,
    seed: int = 1,
    *,
    servers: tuple[int, int] | int = (2, 10),
    best_rate: tuple[float, float] | float = (0.3, 0.95),
    load: tuple[float, float] | float = (0.3, 0.95),
    gap: tuple[float, float] | float = (0.03, 0.5),
    feedback: str = "always",
) -> list[Problem]:
    """Draw problems with Bernoulli arrivals and constant service rates at random.

    For each problem, the number of servers N, the best rate μ* and the load λ/μ* are drawn
    uniformly from their ranges, and the relative gap log-uniformly. The second-best rate is μ* (1 -
    gap). The other rates are uniform between 0 and the second-best rate, and the servers are put in
    random order.

    This family is not in the paper. With the default ranges, it is the family on which the policy
    ``"scout"`` was tuned and studied.

    Parameters
    ----------
    count
        The number of problems, from 1 to 10,000.
    seed
        The seed of the random draws. With the same seed and ranges, a longer list starts with the
        problems of a shorter one, so use another seed to get new problems.
    servers
        The number of servers N, as one value or as ``(lowest, highest)`` with both ends included.
        It must be from 2 to 1,000.
    best_rate
        The best service rate μ*, as one value or as ``(lowest, highest)``. It must be above 0 and
        at most 1.
    load
        The load λ/μ*, as one value or as ``(lowest, highest)``. At a load of 1 or more, no server
        is stabilizing. The arrival rate, load × μ*, must be from 0.001 to 1 over the whole of both
        ranges.
    gap
        The fraction of μ* by which the second-best rate is lower than μ*, as one value or as
        ``(lowest, highest)``. It must be above 0 and at most 1.
    feedback
        ``"always"`` if the policy observes the chosen server in every slot, as in the paper, or
        ``"busy"`` if it observes nothing while the queue is empty.

    Returns
    -------
    list of Problem
        The `count` problems.

    See Also
    --------
    study : Compare policies over many problems.
    tune : Tune a policy's parameters over many problems.

    Notes
    -----
    Rates are rounded to three decimals, or to more if rounding would move a problem out of its
    ranges. If `best_rate`, `load` or `gap` is one value, each problem meets it to within 5% of that
    value's distance from 0 or from 1, whichever is nearer.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problems = qr.random_problems(20, servers=3, load=(0.5, 0.9))
    >>> len(problems), problems[0].servers
    (20, 3)
    >>> all(problem.arrival_rate < problem.best_rate for problem in problems)
    True
    """
    number_of_servers = partial(parsing.whole, low=2, high=parsing.MAX_SERVERS)
    fewest, most = _checked_range("servers", servers, number_of_servers)
    best_rates = _checked_range("best_rate", best_rate, parsing.rate)
    loads = _checked_range("load", load, parsing.number)
    gaps = _checked_range("gap", gap, parsing.rate)
    log_gaps = np.log(gaps)
    if loads[1] * best_rates[1] > 1 or round(loads[0] * best_rates[0], 3) == 0:
        hint = "The arrival rate, load times best_rate, must be from 0.001 to 1."
        raise parsing.refuse("load", load, hint)
    rng = np.random.default_rng([parsing.seed(seed), 2005_05206])  # not a simulation's stream
    problems = []
    for _ in range(parsing.whole("count", count, 1, _MAX_PROBLEMS)):
        size = rng.integers(fewest, most + 1)
        best, own_load = rng.uniform(*best_rates), rng.uniform(*loads)
        second = best * (1 - np.exp(rng.uniform(*log_gaps)))
        rates = rng.permutation([best, second, *rng.uniform(0, second, size - 2)])
        rounded = _rounded(own_load * best, rates, (best_rates, loads, gaps))
        problems.append(Problem(*rounded, feedback))
    return problems
