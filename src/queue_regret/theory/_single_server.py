"""One server of rate μ. In a busy period the backlog is a random walk (Appendix B)."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._model.arrivals import Arrivals
from .._settings import parsing
from .._system.arrays import Floats
from ._scope import period_count


def _rates(arrival_rate: float | Arrivals, service_rate: float) -> tuple[float, float]:
    if isinstance(arrival_rate, Arrivals):
        raise InputError(f"This formula does not cover {arrival_rate}. Simulate instead.")
    return parsing.rate("arrival_rate", arrival_rate), parsing.rate("service_rate", service_rate)


def stable_rates(arrival_rate: float | Arrivals, service_rate: float) -> tuple[float, float]:
    lam, mu = _rates(arrival_rate, service_rate)
    if mu <= lam:
        hint = f"The mean is infinite unless it is above the arrival rate, {lam:g}."
        raise parsing.refuse("service_rate", service_rate, hint)
    return lam, mu


def mean_backlog(arrival_rate: float | Arrivals, service_rate: float) -> float:
    """The stationary mean of Q: λ(1 - λ) / (μ - λ).

    For Poisson arrivals it is (λ - 2λ² + m) / (2(μ - λ)), with the second moment m = λ + λ².
    """
    if isinstance(arrival_rate, Arrivals) and (moment := arrival_rate._second_moment()):
        lam, mu = stable_rates(arrival_rate.mean, service_rate)
        return (lam - 2 * lam**2 + moment) / (2 * (mu - lam))
    lam, mu = stable_rates(arrival_rate, service_rate)
    return lam * (1 - lam) / (mu - lam)


def busy_period_length(arrival_rate: float, service_rate: float) -> float:
    """X̄ of Section IV-A, the mean length of a busy period: 1 / (μ - λ)."""
    lam, mu = stable_rates(arrival_rate, service_rate)
    return 1 / (mu - lam)


def busy_period_area(arrival_rate: float, service_rate: float) -> float:
    """Z̄ of Lemma 2, the mean area of a busy period: μ(1 - λ) / (μ - λ)²."""
    lam, mu = stable_rates(arrival_rate, service_rate)
    return mu * (1 - lam) / (mu - lam) ** 2


def area_until_empty(arrival_rate: float, service_rate: float, backlog: ArrayLike) -> Floats:
    """The mean area from backlog q: q(q + 1 - 2λ) / (2(μ - λ)) + λ(1 - λ)q / (μ - λ)²."""
    lam, mu = stable_rates(arrival_rate, service_rate)
    q = np.asarray(backlog, dtype=float)
    area: Floats = q * (q + 1 - 2 * lam) / (2 * (mu - lam)) + lam * (1 - lam) * q / (mu - lam) ** 2
    return area


def busy_period_decay(arrival_rate: float, service_rate: float) -> float:
    """The factor by which P(X > p) falls per slot: (√(λμ) + √((1 - λ)(1 - μ)))²."""
    lam, mu = stable_rates(arrival_rate, service_rate)
    return (math.sqrt(lam * mu) + math.sqrt((1 - lam) * (1 - mu))) ** 2


def walk_step(lam: float, mu: float, mass: Floats) -> Floats:
    """Move a mass on the backlogs 1, 2, ... by one slot. What reaches 0 is dropped."""
    up, down = lam * (1 - mu), mu * (1 - lam)
    stay = lam * mu + (1 - lam) * (1 - mu)
    return np.convolve(mass, [down, stay, up])[1:]


def surviving_mass(lam: float, mu: float, steps: int) -> Iterator[Floats]:
    """For ages 0 to `steps`: P(the period is still busy with backlog q), for q = 1, 2, ..."""
    mass = np.ones(1)
    for _ in range(steps + 1):
        yield mass
        mass = walk_step(lam, mu, mass)


def busy_period_tail(arrival_rate: float, service_rate: float, periods: int) -> Floats:
    """P(X > p), that a busy period outlasts p slots, for p = 1 ... periods. Any μ will do."""
    walk = surviving_mass(*_rates(arrival_rate, service_rate), period_count(periods))
    return np.array([mass.sum() for mass in walk][1:])
