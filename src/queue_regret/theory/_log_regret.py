"""The coefficient of ln T in Theorem 1's regret. It is heuristic, and not in the paper."""

from scipy.special import rel_entr

from .._model.problem import Problem
from .._model.validation import constant_problem, papers_problem
from ._scope import require_stabilizing_best


def log_regret_constant(problem: Problem) -> float:
    """Return the constant C that predicts how fast a bandit policy's regret grows with ln T.

    Theorem 1 gives the order Ω(log T), but no constant. This constant is not in the paper, and
    comes from a heuristic argument, not from a proof. It is::

        C = Σ_{i ≠ i*} (μ* - μ_i) / (KL(μ_i, μ*) (μ* - λ))

    where KL is the divergence between Bernoulli distributions. Suppose that a policy takes
    ln T / KL(μ_i, μ*) samples of each suboptimal server, as in the lower bound of Lai and Robbins,
    and takes them at the mean backlog q. For large T, its queue length regret then grows by about
    C q for each unit of ln T, or by C q ln 10 when T grows tenfold. This predicts a slope, and is
    not a bound.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` with Bernoulli arrivals and constant rates. It
        must have a single best server, with μ* > λ. Either kind of feedback is accepted, and C is
        the same for both.

    Returns
    -------
    float
        The constant C.

    Notes
    -----
    For Thompson sampling, q is ``mean_backlog(λ, μ*)`` if empty slots give samples. With
    ``feedback="busy"`` it is μ* / λ times that value.

    Examples
    --------
    >>> import queue_regret as qr
    >>> round(qr.theory.log_regret_constant(qr.Problem(0.4, [0.1, 0.3, 0.5, 0.7])), 2)
    14.1
    """
    rates = constant_problem(problem, "The exact theory").service_rates
    # Check a copy with the default feedback, because the checks would refuse "busy".
    with_free_samples = papers_problem(Problem(problem.arrivals or problem.arrival_rate, rates))
    require_stabilizing_best(with_free_samples)
    best, lost_service = problem.best_rate, 0.0
    for rate in rates:
        if rate < best:
            divergence = rel_entr(rate, best) + rel_entr(1 - rate, 1 - best)
            lost_service += (best - rate) / float(divergence)
    return lost_service / (best - problem.arrival_rate)
