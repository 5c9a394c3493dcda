"""A plain simulator to compare speeds with: NumPy across runs, and a Python loop over slots."""

import numpy as np
from numpy.typing import NDArray

from queue_regret import Problem


def numpy_regrets(
    problem: Problem, policy: str, horizon: int, runs: int, seed: int
) -> NDArray[np.int64]:
    """Each run's regret under "ucb1" or "ucb-le", with a warm-up of N slots."""
    rng, servers = np.random.default_rng(seed), problem.servers
    rates, first_cell = np.array(problem.service_rates), np.arange(runs) * servers
    samples, successes, means, widths = np.zeros((4, runs, servers))
    backlog, genie, age, regret = np.zeros((4, runs), np.int64)
    period = np.ones(runs, np.int64)
    for t in range(horizon):
        if t < servers:
            server = np.full(runs, t)
        else:
            server = (means + np.sqrt(2 * np.log(t + 1)) * widths).argmax(axis=1)
            if policy == "ucb-le":
                busy = np.where(age >= period, server, means.argmax(axis=1))
                server = np.where(backlog == 0, samples.argmin(axis=1), busy)
        channel = rng.random(runs)
        arrived = rng.random(runs) < (problem.arrival_rate if t >= servers else 0)
        offered = channel < rates[server]

        cell = first_cell + server  # only the picked server's statistics change
        n = samples.ravel()[cell] = samples.ravel()[cell] + 1
        s = successes.ravel()[cell] = successes.ravel()[cell] + offered
        means.ravel()[cell], widths.ravel()[cell] = s / n, 1 / np.sqrt(n)

        regret += backlog - genie
        after = np.maximum(backlog - offered, 0) + arrived
        genie = np.maximum(genie - (channel < problem.best_rate), 0) + arrived
        if policy == "ucb-le":
            period += (backlog > 0) & (after == 0)
            age = (age + 1) * ((backlog == 0) == (after == 0))
        backlog = after
    return regret
