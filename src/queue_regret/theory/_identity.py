"""The potential behind the price of a wrong choice. It is not in the paper."""

import numpy as np
from numpy.typing import ArrayLike

from .._model.problem import Problem
from .._model.validation import papers_problem
from .._system.arrays import Floats
from ._single_server import stable_rates


def drain_potential(problem: Problem, backlog: ArrayLike) -> Floats:
    """h(q) = q(q + 1 - 2λ) / (2(μ* - λ)).

    For any policy that serves a busy queue,
    R(T) = Σ_{t<T} E[(μ* - μ_u(t)) Q(t)] / (μ* - λ) - E[h(Q(T)) - h(Q*(T))].
    """
    lam, best = stable_rates(papers_problem(problem).arrival_rate, problem.best_rate)
    q = np.asarray(backlog, dtype=float)
    potential: Floats = q * (q + 1 - 2 * lam) / (2 * (best - lam))
    return potential
