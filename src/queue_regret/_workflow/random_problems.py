"""The family of problems on which `scout` was tuned, and from which fresh ones are drawn."""

import numpy as np

from .._base.problem import Problem


def random_problems(count: int, seed: int) -> list[Problem]:
    """2 to 10 servers, light to heavy load, narrow to wide gaps, and the best one anywhere."""
    rng = np.random.default_rng([seed, 2005_05206])  # a stream that no simulation uses
    problems = []
    for _ in range(count):
        servers, best, load = rng.integers(2, 11), rng.uniform(0.3, 0.95), rng.uniform(0.3, 0.95)
        second = best * (1 - np.exp(rng.uniform(np.log(0.03), np.log(0.5))))
        rates = rng.permutation([best, second, *rng.uniform(0, second, servers - 2)])
        problems.append(Problem(round(load * best, 3), rates.round(3)))
    return problems
