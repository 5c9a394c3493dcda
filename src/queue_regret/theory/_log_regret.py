"""The constant of Theorem 1's log T. It is not in the paper, and rests on an argument."""

from scipy.special import rel_entr

from .._model.problem import Problem
from .._model.validation import constant_problem, papers_problem
from ._scope import require_stabilizing_best


def log_regret_constant(problem: Problem) -> float:
    """C = Σ_i Δ_i / (KL(μ_i, μ*) (μ* - λ)) over the worse servers, with Δ_i = μ* - μ_i.

    A policy that takes Lai and Robbins's ln T / KL samples of each, at the mean backlog q, adds
    about C q ln 10 to its regret in each late decade. That is a slope, and no bound. C is the same
    for either feedback. Thompson sampling's q is `mean_backlog(λ, μ*)` with free samples, and
    μ*/λ times that without.
    """
    rates = constant_problem(problem, "The exact theory").service_rates
    # The feedback is dropped, since the usual checks would refuse "busy".
    with_free_samples = papers_problem(Problem(problem.arrivals or problem.arrival_rate, rates))
    require_stabilizing_best(with_free_samples)
    best, lost_service = problem.best_rate, 0.0
    for rate in rates:
        if rate < best:
            divergence = rel_entr(rate, best) + rel_entr(1 - rate, 1 - best)
            lost_service += (best - rate) / float(divergence)
    return lost_service / (best - problem.arrival_rate)
