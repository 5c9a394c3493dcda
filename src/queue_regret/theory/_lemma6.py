"""Lemma 6: the chance that busy period p of π2 or π3 goes wrong. Arrays start at p = 1."""

import math

import numpy as np

from .._model.problem import Problem
from .._system.arrays import Floats
from ._leader import wrong_leader_decay, wrong_leaders
from ._scope import period_count, require_stabilizing_best
from ._single_server import busy_period_decay, busy_period_tail


def wrong_leader_probability(problem: Problem, periods: int) -> Floats:
    """P(busy period p starts with a server other than the best)."""
    return np.asarray(wrong_leaders(problem, periods).sum(axis=1))


def time_out_probability(problem: Problem, periods: int) -> Floats:
    """P(busy period p times out, given that the best server leads)."""
    require_stabilizing_best(problem)
    return busy_period_tail(problem.arrival_rate, problem.best_rate, periods)


def lemma6_probability(problem: Problem, periods: int) -> Floats:
    """P(C(p) = 1) = 1 - (1 - wrong leader) (1 - time-out)."""
    require_stabilizing_best(problem)
    wrong = wrong_leader_probability(problem, periods)
    return wrong + (1 - wrong) * time_out_probability(problem, periods)


def bad_period_decay(problem: Problem) -> float:
    slow_queue = busy_period_decay(problem.arrival_rate, problem.best_rate)
    return max(wrong_leader_decay(problem), slow_queue)


def lemma6_constants(problem: Problem, periods: int = 500) -> tuple[float, float]:
    """M₀ and χ for P(C(p) = 1) ≤ M₀ e^(-χp).

    χ is the asymptotic rate, the best possible. M₀ is the least that serves for p ≤ periods.
    """
    exact = lemma6_probability(problem, periods)
    chi = -math.log(bad_period_decay(problem))
    p = np.flatnonzero(exact) + 1
    return float(np.exp(np.log(exact[p - 1]) + chi * p).max(initial=0)), chi


def lemma6_bound(problem: Problem, periods: int) -> Floats:
    """The bound that Appendix F proves, with δ = (μ* - λ) / 2 and γ half the smallest gap.

    It is e^(-pδ²/2) + 2(N - 1)(e^(-p/(2N²)) + e^(-pγ²/N)), for p ≥ 1/δ. Below that the
    proof claims nothing, and its first term is replaced by 1.
    """
    require_stabilizing_best(problem)
    p, n = np.arange(1, period_count(periods) + 1), problem.servers
    second, best = sorted(problem.service_rates)[-2:]
    delta, gamma = (best - problem.arrival_rate) / 2, (best - second) / 2
    time_out = np.where(p >= 1 / delta, np.exp(-p * delta**2 / 2), 1)
    return np.asarray(
        time_out + 2 * (n - 1) * (np.exp(-p / (2 * n**2)) + np.exp(-p * gamma**2 / n))
    )
