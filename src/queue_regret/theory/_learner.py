"""Lemmas 9 and 10 (Appendix H): the two ways in which π3's learner can be slow to empty a queue.

Both look at the learner's slots m with σn < m < n. `explorations` lists the slots in which
it explores, such as 0, 1, 4, 9, ..., and must reach n.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._model.problem import Problem
from .._model.validation import papers_problem
from .._settings import parsing
from .._system.arrays import Floats, Integers
from ._leader import wrong_leaders
from ._scope import require_stabilizing_best

_LARGEST_N = 10**7


def _window(explorations: ArrayLike, slots: ArrayLike, sigma: float) -> tuple[Integers, ...]:
    """Each n, its first m, and V at both: the number of explorations before that slot."""
    n = np.array([parsing.whole("n", x, 1, _LARGEST_N) for x in np.atleast_1d(slots).tolist()])
    schedule = np.atleast_1d(explorations)
    if schedule.ndim != 1 or (np.diff(schedule) <= 0).any() or schedule.max(initial=-1) < n.max():
        hint = f"Give slots that rise, up to at least {n.max():,}."
        raise parsing.refuse("explorations", explorations, hint)
    first = np.minimum(np.floor(parsing.rate("sigma", sigma) * n).astype(np.int64) + 1, n)
    return n, first, np.searchsorted(schedule, first), np.searchsorted(schedule, n)


def lemma9_tail(
    problem: Problem, explorations: ArrayLike, slots: ArrayLike, sigma: float
) -> Floats:
    """For each n in `slots`, how likely the best server is not to be the sole leader at some m.

    The leader changes only at explorations, so this is the sum of the exact chances for
    V(m) samples. It overstates their union by at most the number of terms, about √n.
    """
    _, _, fewest, most = _window(explorations, slots, sigma)
    # With the best server last it loses every tie, as it does in the lemma.
    ranked = Problem(papers_problem(problem).arrival_rate, sorted(problem.service_rates))
    wrong = np.concatenate([[1.0], wrong_leaders(ranked, int(most.max(initial=1))).sum(axis=1)])
    return np.minimum(
        [wrong[low : high + 1].sum() for low, high in zip(fewest, most, strict=True)], 1
    )


def lemma10_tail(
    problem: Problem, explorations: ArrayLike, slots: ArrayLike, sigma: float, period: int
) -> Floats:
    """For each n in `slots`, P(p + 1 + the arrivals of n slots > the best server's service).

    As in the lemma's proof, only service in the slots m that do not explore is counted.
    """
    from scipy.stats import binom  # which takes a second to import

    n, first, fewest, most = _window(explorations, slots, sigma)
    p, lam = parsing.whole("period", period, 1, _LARGEST_N), papers_problem(problem).arrival_rate
    tails = []
    for length, serving in zip(n, n - first - (most - fewest), strict=True):
        arrivals = np.arange(length + 1)
        too_little = binom.cdf(p + arrivals, serving, problem.best_rate)
        tails.append(binom.pmf(arrivals, length, lam) @ too_little)
    return np.minimum(tails, 1)


def lemma8_tail(problem: Problem, explorations: ArrayLike, slots: ArrayLike, period: int) -> Floats:
    """For each n in `slots`, an upper bound on P(the learner is still needed after n slots).

    It is the sum of the two tails, as in the proof of Lemma 8, at the best of some values of σ.
    """
    require_stabilizing_best(problem)
    sigmas = (1 - problem.arrival_rate / problem.best_rate) * np.linspace(0.1, 0.9, 9)
    sums = [
        lemma9_tail(problem, explorations, slots, sigma)
        + lemma10_tail(problem, explorations, slots, sigma, period)
        for sigma in sigmas
    ]
    return np.asarray(np.minimum(np.min(sums, axis=0), 1))
