"""Busy periods of π3, drawn at random from all of them, up to their time-out."""

import math
from typing import NamedTuple

import numpy as np

from .._model.problem import Problem
from .._system.arrays import Floats, Integers
from .walks import serve


class Periods(NamedTuple):
    weights: Floats
    """One over the chance of the period's number, so that a mean is a sum over all numbers."""
    costs: Floats
    """Σ (μ* - μ_u) Q before the time-out."""
    backlogs: Integers
    """At the time-out, or 0 if the period ended before."""


def _numbers(rng: np.random.Generator, count: int, decay: float) -> tuple[Integers, Floats]:
    """From a mixture of geometric laws, the widest of which falls more slowly than the costs."""
    scales = 2.0 * 4.0 ** np.arange(1 + max(math.ceil(math.log(1.5 / decay, 4)), 0))
    numbers = rng.geometric(1 / rng.choice(scales, count))
    chances = np.zeros(count)
    for scale in scales:
        chances += np.exp((numbers - 1) * math.log1p(-1 / scale)) / scale / len(scales)
    return numbers, chances


def _leaders(rng: np.random.Generator, rates: Floats, numbers: Integers) -> Integers:
    """Period p follows p samples of uniformly drawn servers."""
    left, leaders, top = numbers.copy(), np.zeros_like(numbers), np.zeros(len(numbers))
    for server, rate in enumerate(rates):
        samples = rng.binomial(left, 1 / (len(rates) - server))
        left -= samples
        means = rng.binomial(samples, rate) / np.maximum(samples, 1)
        leaders[means > top] = server
        top = np.maximum(top, means)
    return leaders


def drawn_periods(rng: np.random.Generator, problem: Problem, count: int, decay: float) -> Periods:
    """The chance of a bad period p falls as e^(-decay · p)."""
    rates = np.array(problem.service_rates)
    numbers, chances = _numbers(rng, count, decay)
    used = rates[_leaders(rng, rates, numbers)]
    backlogs = np.ones(count, np.int64)
    areas, _ = serve(rng, problem.arrival_rate, used, numbers, backlogs)
    return Periods(1 / chances, (problem.best_rate - used) * areas, backlogs)
