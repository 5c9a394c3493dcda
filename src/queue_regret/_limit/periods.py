"""Importance sampling of π3's busy periods, each simulated up to its time-out."""

import math
from typing import NamedTuple

import numpy as np

from .._model.problem import Problem
from .._system.arrays import Floats, Integers
from .walks import serve


class Periods(NamedTuple):
    """A sample of busy periods, each simulated up to its time-out, with one entry per period."""

    weights: Floats
    """1 / P(drawing this period number), so that a weighted mean estimates a sum over all p."""
    costs: Floats
    """The unweighted cost Σ (μ* - μ_u) Q of the slots before the time-out."""
    backlogs: Integers
    """The backlog at the time-out, or 0 if the period ended earlier."""


def _period_numbers(rng: np.random.Generator, count: int, decay: float) -> tuple[Integers, Floats]:
    """Draw `count` period numbers p, and return them with their probabilities.

    The distribution is a mixture of geometric distributions. The widest of them decays more slowly
    than the expected cost of period p.
    """
    scales = 2.0 * 4.0 ** np.arange(1 + max(math.ceil(math.log(1.5 / decay, 4)), 0))
    numbers = rng.geometric(1 / rng.choice(scales, count))
    probabilities = np.zeros(count)
    for scale in scales:
        probabilities += np.exp((numbers - 1) * math.log1p(-1 / scale)) / scale / len(scales)
    return numbers, probabilities


def _leaders(rng: np.random.Generator, rates: Floats, numbers: Integers) -> Integers:
    """Draw the leader of each period p, from p samples of uniformly chosen servers."""
    left, leaders, top = numbers.copy(), np.zeros_like(numbers), np.zeros(len(numbers))
    for server, rate in enumerate(rates):
        samples = rng.binomial(left, 1 / (len(rates) - server))
        left -= samples
        means = rng.binomial(samples, rate) / np.maximum(samples, 1)
        leaders[means > top] = server
        top = np.maximum(top, means)
    return leaders


def drawn_periods(rng: np.random.Generator, problem: Problem, count: int, decay: float) -> Periods:
    """Draw `count` busy periods of π3, and simulate each until it ends or times out.

    `decay` is the exponential rate at which the probability that period p is bad falls with p.
    """
    rates = np.array(problem.service_rates)
    numbers, probabilities = _period_numbers(rng, count, decay)
    chosen_rates = rates[_leaders(rng, rates, numbers)]
    backlogs = np.ones(count, np.int64)
    integrated_backlogs, _ = serve(rng, problem.arrival_rate, chosen_rates, numbers, backlogs)
    return Periods(
        1 / probabilities, (problem.best_rate - chosen_rates) * integrated_backlogs, backlogs
    )
