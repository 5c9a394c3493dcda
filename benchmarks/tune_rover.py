"""Finds rover's constants by CMA-ES: `python benchmarks/tune_rover.py ARCHIVE_OF_THE_LINKS`.

It takes about three minutes on two cores.
"""

import sys
from functools import partial

import numpy as np
from tuning import Point, Problems, links_with, loss, problems_of, search

import queue_regret as qr
from queue_regret.policies._rover import Constants

GENERATIONS, POPULATION = 24, 12
START = Constants(5, 10, 13, 6, 0.0002, 8, 15, 3, 2.5, 0.4, 12, 0.3, 1, 0.35, 1, 0.012, 100)


def constants_at(point: Point) -> Constants:
    """All are positive, so the search is over their logarithms, or the log-odds for `prior`."""
    values = Constants(*(np.array(START) * np.exp(point)).tolist())
    odds = START.prior / (1 - START.prior) * values.prior / START.prior
    return values._replace(
        drop=max(values.drop, 1.2), rise=max(values.rise, 1.2), prior=odds / (1 + odds)
    )


def loss_at(point: Point, problems: Problems, seed: int) -> float:
    policy = type("Trial", (qr.policies.Rover,), {"_constants": constants_at(point)})
    return loss(policy, problems, seed)


if __name__ == "__main__":
    problems_for = partial(problems_of, links=links_with(0, sys.argv[1]))
    means = search(loss_at, problems_for, len(START), GENERATIONS, POPULATION, spread=0.3)
    for generation, mean in enumerate(means):
        rounded = (float(f"{value:.2g}") for value in constants_at(mean))
        print(generation, Constants(*rounded), flush=True)
