"""The Lyapunov function of the drift identity for the regret. It is not in the paper."""

import numpy as np
from numpy.typing import ArrayLike

from .._model.problem import Problem
from .._model.validation import papers_problem
from .._system.arrays import Floats
from ._single_server import stable_rates


def drain_potential(problem: Problem, backlog: ArrayLike) -> Floats:
    """Return the Lyapunov function h(q) of the drift identity.

    The function and the identity are not in the paper. The function is::

        h(q) = q (q + 1 - 2λ) / (2 (μ* - λ))

    For any policy that never idles while the queue is busy, the one-slot drift of h gives::

        R(T) = Σ_{t<T} E[(μ* - μ_u(t)) Q(t)] / (μ* - λ) - E[h(Q(T)) - h(Q*(T))]

    Here u(t) is the chosen server, and Q*(t) is the genie's backlog. So a suboptimal choice adds
    queue length regret in proportion to the backlog, and adds none while the queue is empty.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have μ* > λ.
    backlog
        The backlog q, as a number or an array.

    Returns
    -------
    numpy.ndarray
        The values h(q), with the shape of `backlog`.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> qr.theory.drain_potential(problem, [0, 1, 2]).round(2).tolist()
    [0.0, 2.0, 7.33]
    """
    lam, best = stable_rates(papers_problem(problem).arrival_rate, problem.best_rate)
    q = np.asarray(backlog, dtype=float)
    potential: Floats = q * (q + 1 - 2 * lam) / (2 * (best - lam))
    return potential
