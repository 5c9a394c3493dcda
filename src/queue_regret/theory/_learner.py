"""Lemmas 8 to 10 (Appendix H): bounds on the time that π3's learner needs to empty the queue.

The learner can be slow for two reasons: it prefers a suboptimal server (Lemma 9), or the arrivals
exceed the best server's service (Lemma 10). Both lemmas consider its slots m with σn < m < n.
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
    """Check the arguments of Lemmas 9 and 10, and describe the slots σn < m < n for each n.

    Return four arrays: n, the first slot m, and the numbers of explorations before that slot and
    before slot n.
    """
    n = np.array([parsing.whole("n", x, 1, _LARGEST_N) for x in np.atleast_1d(slots).tolist()])
    schedule = np.atleast_1d(explorations)
    if schedule.ndim != 1 or (np.diff(schedule) <= 0).any() or schedule.max(initial=-1) < n.max():
        hint = f"Give strictly increasing slots, up to at least {n.max():,}."
        raise parsing.refuse("explorations", explorations, hint)
    first = np.minimum(np.floor(parsing.rate("sigma", sigma) * n).astype(np.int64) + 1, n)
    return n, first, np.searchsorted(schedule, first), np.searchsorted(schedule, n)


def lemma9_tail(
    problem: Problem, explorations: ArrayLike, slots: ArrayLike, sigma: float
) -> Floats:
    """Return an upper bound on the probability that π3's learner has a suboptimal leader.

    This is the event of Lemma 9 (Appendix H): in some slot m with σn < m < n, the best server's
    sample mean is not strictly the largest. The means change only in exploration slots. So, with
    V(m) explorations before slot m, and with m₀ the first slot after σn, a union bound gives::

        Σ_{v = V(m₀)}^{V(n)} P(the best server is not the sole leader after v explorations)

    Each term is computed exactly. The sum overstates the probability of the union of these events
    by at most a factor equal to the number of terms. That is of order √n if the exploration slots
    are the squares.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server.
    explorations
        The learner's exploration slots, in strictly increasing order, such as 0, 1, 4, 9, ... The
        last one must be at least the largest n.
    slots
        One value of n or a list of them, each from 1 to 10⁷. The learner counts its slots from 0 at
        the time-out.
    sigma
        The fraction σ of the n slots that is ignored at the start, from 0 to 1. The proof takes
        0 < σ < 1 - λ / μ*.

    Returns
    -------
    numpy.ndarray
        The bound for each n in `slots`, capped at 1.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.1, 0.9])
    >>> squares = [j * j for j in range(21)]
    >>> qr.theory.lemma9_tail(problem, squares, [100, 400], sigma=0.5).round(4).tolist()
    [0.0299, 0.0008]
    """
    _, _, fewest, most = _window(explorations, slots, sigma)
    # Put the best server last, so that it loses every tie, as it does in the lemma.
    ranked = Problem(papers_problem(problem).arrival_rate, sorted(problem.service_rates))
    wrong = np.concatenate([[1.0], wrong_leaders(ranked, int(most.max(initial=1))).sum(axis=1)])
    return np.minimum(
        [wrong[low : high + 1].sum() for low, high in zip(fewest, most, strict=True)], 1
    )


def lemma10_tail(
    problem: Problem, explorations: ArrayLike, slots: ArrayLike, sigma: float, period: int
) -> Floats:
    """Return the probability that the best server's service falls short in π3's learner.

    This is the upper bound with which the proof of Lemma 10 (Appendix H) begins, computed exactly::

        P(p + 1 + Binomial(n, λ) > Binomial(k, μ*))

    The left side is the largest possible initial backlog plus the arrivals in n slots. The right
    side is the service that the best server offers in the k slots m with σn < m < n in which the
    learner does not explore.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot.
    explorations
        The learner's exploration slots, in strictly increasing order, such as 0, 1, 4, 9, ... The
        last one must be at least the largest n.
    slots
        One value of n or a list of them, each from 1 to 10⁷. The learner counts its slots from 0 at
        the time-out.
    sigma
        The fraction σ of the n slots that is ignored at the start, from 0 to 1. The proof takes
        0 < σ < 1 - λ / μ*.
    period
        The number p of the busy period, from 1 to 10⁷. At most p + 1 packets are in the queue when
        the learner starts.

    Returns
    -------
    numpy.ndarray
        The probability for each n in `slots`.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.1, 0.9])
    >>> squares = [j * j for j in range(21)]
    >>> qr.theory.lemma10_tail(problem, squares, [50, 100], sigma=0.5, period=1).round(4).tolist()
    [0.1742, 0.0177]
    """
    from scipy.stats import binom  # imported here, because that takes a second

    n, first, fewest, most = _window(explorations, slots, sigma)
    p, lam = parsing.whole("period", period, 1, _LARGEST_N), papers_problem(problem).arrival_rate
    tails = []
    for length, serving in zip(n, n - first - (most - fewest), strict=True):
        arrivals = np.arange(length + 1)
        too_little = binom.cdf(p + arrivals, serving, problem.best_rate)
        tails.append(binom.pmf(arrivals, length, lam) @ too_little)
    return np.minimum(tails, 1)


def lemma8_tail(problem: Problem, explorations: ArrayLike, slots: ArrayLike, period: int) -> Floats:
    """Return an upper bound on the probability that π3's learner needs more than n slots.

    Let U(p) be the number of slots for which the learner is used in busy period p. The proof of
    Lemma 8 (Appendix H) combines Lemmas 9 and 10 by a union bound::

        P(U(p) > n) ≤ lemma9_tail(n, σ) + lemma10_tail(n, σ, p)

    For each n, this function returns the smallest such sum over the nine values
    σ = c (1 - λ / μ*), with c = 0.1, 0.2, ..., 0.9.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server, with μ* > λ.
    explorations
        The learner's exploration slots, in strictly increasing order, such as 0, 1, 4, 9, ... The
        last one must be at least the largest n.
    slots
        One value of n or a list of them, each from 1 to 10⁷. The learner counts its slots from 0 at
        the time-out.
    period
        The number p of the busy period, from 1 to 10⁷. At most p + 1 packets are in the queue when
        the learner starts.

    Returns
    -------
    numpy.ndarray
        The bound for each n in `slots`, capped at 1.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.1, 0.9])
    >>> squares = [j * j for j in range(21)]
    >>> qr.theory.lemma8_tail(problem, squares, [100, 400], period=1).round(4).tolist()
    [0.0545, 0.0008]
    """
    require_stabilizing_best(problem)
    sigmas = (1 - problem.arrival_rate / problem.best_rate) * np.linspace(0.1, 0.9, 9)
    sums = [
        lemma9_tail(problem, explorations, slots, sigma)
        + lemma10_tail(problem, explorations, slots, sigma, period)
        for sigma in sigmas
    ]
    return np.asarray(np.minimum(np.min(sums, axis=0), 1))
