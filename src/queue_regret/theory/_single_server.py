"""Formulas for a queue with one server. In a busy period, Q is a random walk (Appendix B)."""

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
    """Return λ and μ as checked probabilities. An `Arrivals` object is refused."""
    if isinstance(arrival_rate, Arrivals):
        raise InputError(f"This formula does not cover {arrival_rate}. Simulate instead.")
    return parsing.rate("arrival_rate", arrival_rate), parsing.rate("service_rate", service_rate)


def stable_rates(arrival_rate: float | Arrivals, service_rate: float) -> tuple[float, float]:
    """Return λ and μ as checked probabilities, and raise InputError unless μ > λ."""
    lam, mu = _rates(arrival_rate, service_rate)
    if mu <= lam:
        hint = f"It must exceed the arrival rate, {lam:g}. Otherwise the mean is infinite."
        raise parsing.refuse("service_rate", service_rate, hint)
    return lam, mu


def mean_backlog(arrival_rate: float | Arrivals, service_rate: float) -> float:
    """Return the stationary mean backlog of a queue with one server.

    With μ = μ*, this is the genie's mean backlog in the long run. The formula is not in the paper.
    For Bernoulli arrivals it is::

        λ (1 - λ) / (μ - λ)

    For Poisson arrivals it is (λ - 2λ² + m) / (2 (μ - λ)), where m = λ + λ² is the second moment of
    the number of arrivals in a slot.

    Parameters
    ----------
    arrival_rate
        The probability λ that a packet arrives in a slot, or an `arrivals.Poisson` object with the
        mean λ. Other kinds of arrivals are refused.
    service_rate
        The probability μ that the server offers service. It must exceed λ.

    Returns
    -------
    float
        The mean of Q, in packets.

    Examples
    --------
    >>> import queue_regret as qr
    >>> round(qr.theory.mean_backlog(0.4, 0.7), 2)
    0.8
    >>> round(qr.theory.mean_backlog(qr.arrivals.Poisson(0.4), 0.7), 2)
    1.07
    """
    if isinstance(arrival_rate, Arrivals) and (moment := arrival_rate._second_moment()):
        lam, mu = stable_rates(arrival_rate.mean, service_rate)
        return (lam - 2 * lam**2 + moment) / (2 * (mu - lam))
    lam, mu = stable_rates(arrival_rate, service_rate)
    return lam * (1 - lam) / (mu - lam)


def busy_period_length(arrival_rate: float, service_rate: float) -> float:
    """Return the expected length of one busy period.

    This is X̄ of Section IV-A, the mean of the length X in the proof of Lemma 2.
    It equals 1 / (μ - λ).

    Parameters
    ----------
    arrival_rate
        The probability λ that a packet arrives in a slot.
    service_rate
        The probability μ that the server offers service. It must exceed λ.

    Returns
    -------
    float
        The expected length, in slots.

    Examples
    --------
    >>> import queue_regret as qr
    >>> round(qr.theory.busy_period_length(0.3, 0.5), 2)
    5.0
    """
    lam, mu = stable_rates(arrival_rate, service_rate)
    return 1 / (mu - lam)


def busy_period_area(arrival_rate: float, service_rate: float) -> float:
    """Return the expected integrated backlog of one busy period.

    This is Z̄, the expected sum of Q(t) over the period, which Lemma 2 shows to be finite. It equals
    μ (1 - λ) / (μ - λ)².

    Parameters
    ----------
    arrival_rate
        The probability λ that a packet arrives in a slot.
    service_rate
        The probability μ that the server offers service. It must exceed λ.

    Returns
    -------
    float
        The expected integrated backlog.

    Examples
    --------
    >>> import queue_regret as qr
    >>> round(qr.theory.busy_period_area(0.3, 0.5), 2)
    8.75
    """
    lam, mu = stable_rates(arrival_rate, service_rate)
    return mu * (1 - lam) / (mu - lam) ** 2


def area_until_empty(arrival_rate: float, service_rate: float, backlog: ArrayLike) -> Floats:
    """Return the expected integrated backlog from a given backlog until the queue is empty.

    This is the expected sum of Q(t) from Q = q up to the first empty slot. It equals::

        q (q + 1 - 2λ) / (2 (μ - λ)) + λ (1 - λ) q / (μ - λ)²

    The formula is not in the paper. For q = 1 it gives Z̄ of Lemma 2. For other q it gives the
    integrated backlog after a time-out of π2, which is part of the quantity in Lemma 7.

    Parameters
    ----------
    arrival_rate
        The probability λ that a packet arrives in a slot.
    service_rate
        The probability μ that the server offers service. It must exceed λ.
    backlog
        The initial backlog q, as a number or an array.

    Returns
    -------
    numpy.ndarray
        The expected integrated backlog, with the shape of `backlog`.

    Examples
    --------
    >>> import queue_regret as qr
    >>> qr.theory.area_until_empty(0.3, 0.5, [0, 1, 2]).round(2).tolist()
    [0.0, 8.75, 22.5]
    """
    lam, mu = stable_rates(arrival_rate, service_rate)
    q = np.asarray(backlog, dtype=float)
    area: Floats = q * (q + 1 - 2 * lam) / (2 * (mu - lam)) + lam * (1 - lam) * q / (mu - lam) ** 2
    return area


def busy_period_decay(arrival_rate: float, service_rate: float) -> float:
    """Return the asymptotic factor by which the tail of a busy period's length falls per slot.

    For the length X of a busy period, this is the limit of P(X > p + 1) / P(X > p). It equals::

        (√(λμ) + √((1 - λ)(1 - μ)))²

    The formula is not in the paper, whose proofs of Lemmas 2 and 6 bound the tail by Hoeffding's
    inequality instead.

    Parameters
    ----------
    arrival_rate
        The probability λ that a packet arrives in a slot.
    service_rate
        The probability μ that the server offers service. It must exceed λ.

    Returns
    -------
    float
        The factor, which is below 1.

    Examples
    --------
    >>> import queue_regret as qr
    >>> round(qr.theory.busy_period_decay(0.4, 0.7), 4)
    0.909
    """
    lam, mu = stable_rates(arrival_rate, service_rate)
    return (math.sqrt(lam * mu) + math.sqrt((1 - lam) * (1 - mu))) ** 2


def walk_step(lam: float, mu: float, mass: Floats) -> Floats:
    """Advance a distribution over the backlogs 1, 2, ... by one slot of a busy period.

    The mass that reaches the backlog 0 is dropped, because the busy period then ends.
    """
    up, down = lam * (1 - mu), mu * (1 - lam)
    stay = lam * mu + (1 - lam) * (1 - mu)
    return np.convolve(mass, [down, stay, up])[1:]


def surviving_mass(lam: float, mu: float, steps: int) -> Iterator[Floats]:
    """Yield the distribution of the backlog after 0, 1, ..., `steps` slots of a busy period.

    Entry q - 1 of each array is the probability that the period has not ended and the backlog is q.
    """
    mass = np.ones(1)
    for _ in range(steps + 1):
        yield mass
        mass = walk_step(lam, mu, mass)


def busy_period_tail(arrival_rate: float, service_rate: float, periods: int) -> Floats:
    """Return the probability P(X > p) that a busy period lasts more than p slots.

    In a busy period the backlog is a random walk that starts at 1. In each slot it rises by 1 with
    probability λ (1 - μ), and falls by 1 with probability μ (1 - λ). P(X > p) is the probability
    that the walk has not reached 0 after p steps. The proofs of Lemmas 2 and 6 (Appendices B and F)
    bound this probability, and this function computes it exactly.

    Parameters
    ----------
    arrival_rate
        The probability λ that a packet arrives in a slot.
    service_rate
        The probability μ that the server offers service. It does not have to exceed λ.
    periods
        The largest p, from 1 to 20,000.

    Returns
    -------
    numpy.ndarray
        The probability for p = 1, ..., `periods`, with shape (periods,).

    Examples
    --------
    >>> import queue_regret as qr
    >>> qr.theory.busy_period_tail(0.4, 0.7, 3).round(4).tolist()
    [0.58, 0.3868, 0.2768]
    """
    walk = surviving_mass(*_rates(arrival_rate, service_rate), period_count(periods))
    return np.array([mass.sum() for mass in walk][1:])
