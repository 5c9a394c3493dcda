"""Problems of the paper's model, drawn at random."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._settings import parsing
from .problem import Problem

_MAX_PROBLEMS = 10_000


def _ends(setting: str, given: Any, parse: Callable[[str, Any], Any]) -> tuple[Any, Any]:
    ends = [parse(setting, end) for end in (given if np.ndim(given) else (given, given))]
    if len(ends) != 2 or not 0 < ends[0] <= ends[1]:
        raise parsing.refuse(setting, given, "Give (lowest, highest), or one value, above 0.")
    return ends[0], ends[1]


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
    """By default from the family on which `scout` was tuned and studied.

    N, μ* and the load λ/μ* are uniform in their ranges. The runner-up lies below μ* by the share
    `gap`, which is log-uniform. The others are uniform below it, and the order is shuffled.
    Rates have three decimals.
    """
    number_of_servers = partial(parsing.whole, low=2, high=parsing.MAX_SERVERS)
    fewest, most = _ends("servers", servers, number_of_servers)
    best_rates = _ends("best_rate", best_rate, parsing.rate)
    loads = _ends("load", load, parsing.number)
    log_gaps = np.log(_ends("gap", gap, parsing.rate))
    if loads[1] * best_rates[1] > 1 or round(loads[0] * best_rates[0], 3) == 0:
        raise parsing.refuse("load", load, "Keep the load times best_rate from 0.001 to 1.")
    rng = np.random.default_rng([parsing.seed(seed), 2005_05206])  # which no simulation uses
    problems = []
    for _ in range(parsing.whole("count", count, 1, _MAX_PROBLEMS)):
        size = rng.integers(fewest, most + 1)
        best, own_load = rng.uniform(*best_rates), rng.uniform(*loads)
        second = best * (1 - np.exp(rng.uniform(*log_gaps)))
        rates = rng.permutation([best, second, *rng.uniform(0, second, size - 2)])
        problems.append(Problem(round(own_load * best, 3), rates.round(3), feedback))
    return problems
