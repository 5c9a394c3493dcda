"""A Bayesian lower bound on the regret of every policy, for two servers. It is not in the paper.

Suppose that a policy knows λ and the rates a > b, but not their order. The log-likelihood ratio ℓ
of the two orders is then a sufficient statistic, and the *favourite* is the server that is more
likely to be the better one. Backward induction over ``|ℓ|`` and the backlog q gives the least
regret D_k(ℓ, q) in k remaining slots, against a genie that starts from the same backlog.

Each approximation can only lower D, so the result is still a lower bound.

- D is concave in the posterior probability 1 / (1 + e^ℓ), and is 0 when the order is certain. It is
  interpolated linearly in that probability, both between the points of the grid and from the last
  point to certainty.
- D increases with q, and so does the cost of a missed service. Both are held constant above a
  largest backlog.
- D increases with k. It is held constant once it has converged.

The table holds D · 2 cosh(ℓ / 2). In these units the probabilities of the outcomes and the weights
of the interpolation do not depend on ℓ, so the inner loop is a stencil with constant coefficients.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._model.problem import Problem
from .._model.validation import papers_problem
from .._settings import parsing
from .._system.arrays import Bools, Floats, Integers
from .._system.compilation import inlined, kernel
from ._floor_grid import Grid, grid_for


@inlined
def _after_arrival(
    table: Floats, q: int, lam: float, decay: float, margin: int, row: Floats
) -> None:
    """Fill `row` with the expected value of the table's row q after one slot's random arrival.

    `row` has `margin` extra cells at each end. Those below ℓ = 0 are filled by symmetry, and those
    beyond the grid by interpolation towards certainty, which multiplies by `decay` in each cell.
    """
    stays, rises, points = table[q], table[min(q + 1, len(table) - 1)], table.shape[1]
    inner = row[margin : margin + points]
    for j in range(points):
        inner[j] = (1 - lam) * stays[j] + lam * rises[j]
    for j in range(margin + points, row.size):
        row[j] = row[j - 1] * decay
    for j in range(1, margin + 1):
        row[margin - j] = row[margin + j]


@kernel
def _step(
    table: Floats,
    costs: Floats,
    lam: float,
    spacing: float,
    shifts: Integers,
    weights: Floats,
    half_odds: Floats,
    takes_other: Bools,
) -> None:
    """Do one step of the backward induction, from k - 1 remaining slots to k, in place.

    `table` holds D · 2 cosh(ℓ / 2), where D is the least regret, for each backlog (row) and
    log-likelihood ratio ℓ ≥ 0 (column). The step overwrites it, and marks in `takes_other` where it
    is better to choose the server that is less likely to be the best. An observation moves ℓ by
    `shifts` whole columns and a fraction. `weights` has the coefficients of the two nearest
    columns, which include the probability of the outcome. In both arrays, index 0 is for a success,
    and index 1 for a failure.
    """
    margin, points, decay = int(shifts.max()) + 1, table.shape[1], math.exp(-spacing / 2)
    served, unserved = np.empty(points + 2 * margin), np.empty(points + 2 * margin)
    _after_arrival(table, 0, lam, decay, margin, served)
    (s0, s1), (f0, f1), up, down = weights[0], weights[1], shifts[0], shifts[1]
    for q in range(len(table)):
        _after_arrival(table, q, lam, decay, margin, unserved)
        favourite_served, other_served = served[margin + up :], served[margin - up - 1 :]
        favourite_failed, other_failed = unserved[margin - down - 1 :], unserved[margin + down :]
        new, choice, cost = table[q], takes_other[q], costs[q]
        for j in range(points):
            favourite = (
                s0 * favourite_served[j] + s1 * favourite_served[j + 1] + cost * half_odds[0, j]
            )
            favourite += f1 * favourite_failed[j] + f0 * favourite_failed[j + 1]
            other = s1 * other_served[j] + s0 * other_served[j + 1] + cost * half_odds[1, j]
            other += f0 * other_failed[j] + f1 * other_failed[j + 1]
            new[j], choice[j] = min(favourite, other), other < favourite
        served, unserved = unserved, served


def _extra_costs(grid: Grid) -> Iterator[Floats]:
    """Yield the regret of using the worse server once, by backlog, for k = 1, 2, ... slots to go.

    That regret is the gap a - b times the expected number of slots for which one extra packet stays
    in the genie's queue.
    """
    lam, a = grid.arrival_rate, grid.best
    # stay[q] is the expected time that the last of q packets stays. stay[0] is always 0.
    stay = np.zeros(4 * grid.backlogs + 1)
    while True:
        after_arrival = (1 - lam) * stay + lam * np.append(stay[1:], stay[-1])
        after_arrival[0] = 0
        yield (a - grid.second) * after_arrival
        stay[1:] = 1 + a * after_arrival[:-1] + (1 - a) * after_arrival[1:]


class _Induction:
    """The backward induction on a grid, with its table and decisions for `slots` slots to go."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.slots, self._extra_costs = grid, 0, _extra_costs(grid)
        self.table = np.zeros((grid.backlogs + 1, len(grid.ratios)))
        self.takes_other = np.zeros(self.table.shape, np.bool_)
        self._stencil = grid.spacing, *grid.stencil(), np.exp(np.outer([-0.5, 0.5], grid.ratios))

    def extend_to(self, slots: int) -> None:
        """Continue the induction up to `slots` remaining slots, or until it has converged."""
        while self.slots < min(slots, self.grid.slots):
            _step(
                self.table,
                next(self._extra_costs),
                self.grid.arrival_rate,
                *self._stencil,
                self.takes_other,
            )
            self.slots += 1

    def from_the_start(self, warmup: int) -> float:
        """Return the least regret from Q = 0 and ℓ = 0, if `warmup` free samples come first."""
        row, unused = self.table[:1].copy(), self.takes_other[:1].copy()
        for _ in range(warmup):
            _step(row, np.zeros(1), 0.0, *self._stencil, unused)
        return float(row[0, 0] / 2)


def regret_floor(problem: Problem, horizons: ArrayLike, warmup: int = 0) -> Floats:
    """Return a Bayesian lower bound on the queue length regret R(T) of every policy.

    The bound is not in the paper, whose conclusion asks for policies that are optimal over a finite
    horizon. It applies to R(T) averaged over the two orders of the best two servers. On a single
    order, a policy that happens to prefer the best server can have less regret.

    Suppose that a policy knows λ and the two rates, but not their order. Its state is then the
    backlog q and the log-likelihood ratio ℓ of the two orders. The least expected sum of the
    backlog over k slots satisfies the Bellman equation::

        V_k(ℓ, q) = q + min_u E[V_{k-1}(ℓ', q') | ℓ, q, u],    V_0 = 0

    where ℓ' and q' are the values after one slot with server u. Without a warm-up, the bound is
    V_T(0, 0) minus the genie's expected sum. It is computed by dynamic programming on a grid.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. No server has to be stabilizing.
    horizons
        One horizon T or an array of them, in any order. Each is from 1 to 10⁹ slots.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.

    Returns
    -------
    numpy.ndarray
        The bound for each horizon, with the shape of `horizons`, or shape (1,) for a single number.
        It is 0 if the two best rates are equal.

    Raises
    ------
    InputError
        If the computation is too costly. The cost grows with the horizon, the warm-up and the load,
        and as the gap between the two best rates shrinks.

    See Also
    --------
    floor_rule : The decisions that attain the bound.
    queue_regret.policies.BayesOptimal : The policy that makes those decisions.

    Notes
    -----
    The grid can only lower the result. Up to rounding, the result is never above the exact
    solution of the Bellman equation, and it is within about 0.2% of that solution.

    With more than two servers, all but the best two are ignored. The bound then still holds, but it
    is loose.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> qr.theory.regret_floor(problem, [10, 100], warmup=2).round(1).tolist()
    [0.3, 16.2]
    """
    quiet, shape = parsing.warmup(warmup), np.shape(np.atleast_1d(horizons))
    slots = [max(parsing.horizon(t) - quiet, 0) for t in np.ravel(horizons).tolist()]
    second, best = sorted(papers_problem(problem).service_rates)[-2:]
    bounds = dict.fromkeys(sorted({0, *slots}), 0.0)
    if second < best and max(bounds) > 2:
        induction = _Induction(grid_for(problem, max(bounds), quiet * len(bounds)))
        for count in bounds:
            induction.extend_to(count)
            bounds[count] = induction.from_the_start(quiet)
    return np.reshape([bounds[count] for count in slots], shape)


def floor_rule(problem: Problem, horizon: int = 10_000) -> tuple[Floats, Bools]:
    """Return the optimal decisions that attain the Bayesian lower bound `regret_floor`.

    This is not in the paper. The decisions are those of a policy that knows λ and the two best
    rates, but not their order. Let ℓ be the log-likelihood ratio of the two orders, and call the
    server that is more likely to be the better one the *favourite*. With k remaining slots and the
    backlog q, the optimal server is::

        argmin_u E[V_{k-1}(ℓ', q') | ℓ, q, u]

    where V is the value function of `regret_floor`, and ℓ' and q' are the values after the slot.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` in the paper's model: Bernoulli arrivals,
        constant rates, and feedback in every slot. It must have a single best server. Only the best
        two servers are considered.
    horizon
        The number k of remaining slots, from 1 to 10⁹.

    Returns
    -------
    ratios : numpy.ndarray
        The evenly spaced values of ``|ℓ|`` on the grid, from 0 up, with shape (points,).
    takes_other : numpy.ndarray
        Booleans with shape (backlogs, points). Entry ``[q, j]`` is true if, with the backlog q and
        ``|ℓ| = ratios[j]``, it is better to choose the server that is not the favourite. Row 0 is
        for an empty queue, and the last row also stands for all larger backlogs.

    Raises
    ------
    InputError
        If several servers have the best rate, or the computation is too costly.

    See Also
    --------
    queue_regret.policies.BayesOptimal : The policy that follows this table.

    Notes
    -----
    In some states both servers are exactly equally good choices, for example in an empty slot when
    the two rates sum to 1. Rounding then decides between them. So the choice can differ between
    processors, although the expected regret does not.

    Examples
    --------
    On this problem, the rule always chooses a clear favourite while the queue is busy.

    >>> import queue_regret as qr
    >>> ratios, takes_other = qr.theory.floor_rule(qr.Problem(0.4, [0.5, 0.6]), horizon=100)
    >>> print(takes_other[1:, ratios > 0.5].any())
    False
    """
    slots = parsing.horizon(horizon)
    if papers_problem(problem).service_rates.count(problem.best_rate) > 1:
        raise parsing.refuse("service_rates", problem.service_rates, "Give a single best server.")
    induction = _Induction(grid_for(problem, slots, 0))
    induction.extend_to(slots)
    return induction.grid.ratios, induction.takes_other
