"""A floor under the regret of every policy, for two servers. It is not in the paper.

Tell a policy λ and the rates a > b, but not their order. All it can learn is the
log-likelihood ratio ℓ of the order, and backward induction over (|ℓ|, Q) gives its least
regret D_k(ℓ, q) over k more slots, against a genie that starts from the same backlog.

Each approximation lowers D, so the result is a true bound.

- D is concave in the belief 1 / (1 + e^ℓ), and 0 at certainty. It is interpolated linearly
  in the belief: between the points of the grid, and from the last one to certainty.
- D rises with q, and so does the price of a missed service. Both are held level above a
  largest backlog.
- D rises with k. Once it has converged, it is held level.

The table holds D · 2 cosh(ℓ/2). In those units the chances of the outcomes, and the weights
of the interpolation, are the same at every ℓ, and the inner loop is a plain stencil.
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
    """Row q averaged over an arrival, mirrored below ℓ = 0 and continued towards certainty."""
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
    prices: Floats,
    lam: float,
    spacing: float,
    shifts: Integers,
    weights: Floats,
    half_odds: Floats,
    takes_other: Bools,
) -> None:
    """From k - 1 slots to go to k, in place. Index 0 of `shifts` is a success, and 1 a failure."""
    margin, points, decay = int(shifts.max()) + 1, table.shape[1], math.exp(-spacing / 2)
    served, unserved = np.empty(points + 2 * margin), np.empty(points + 2 * margin)
    _after_arrival(table, 0, lam, decay, margin, served)
    (s0, s1), (f0, f1), up, down = weights[0], weights[1], shifts[0], shifts[1]
    for q in range(len(table)):
        _after_arrival(table, q, lam, decay, margin, unserved)
        own_served, other_served = served[margin + up :], served[margin - up - 1 :]
        own_failed, other_failed = unserved[margin - down - 1 :], unserved[margin + down :]
        new, choice, price = table[q], takes_other[q], prices[q]
        for j in range(points):
            own = s0 * own_served[j] + s1 * own_served[j + 1] + price * half_odds[0, j]
            own += f1 * own_failed[j] + f0 * own_failed[j + 1]
            other = s1 * other_served[j] + s0 * other_served[j + 1] + price * half_odds[1, j]
            other += f0 * other_failed[j] + f1 * other_failed[j + 1]
            new[j], choice[j] = min(own, other), other < own
        served, unserved = unserved, served


def _prices(grid: Grid) -> Iterator[Floats]:
    """For k = 1, 2, ...: what the worse server costs in this slot, at each backlog.

    That is the gap, times the slots that one more packet stays in the genie's queue.
    """
    lam, a = grid.arrival_rate, grid.best
    stay = np.zeros(4 * grid.backlogs + 1)  # of the last of q packets; entry 0 is for none
    while True:
        after_arrival = (1 - lam) * stay + lam * np.append(stay[1:], stay[-1])
        after_arrival[0] = 0
        yield (a - grid.second) * after_arrival
        stay[1:] = 1 + a * after_arrival[:-1] + (1 - a) * after_arrival[1:]


class _Induction:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.slots, self._prices = grid, 0, _prices(grid)
        self.table = np.zeros((grid.backlogs + 1, len(grid.ratios)))
        self.takes_other = np.zeros(self.table.shape, np.bool_)
        self._stencil = grid.spacing, *grid.stencil(), np.exp(np.outer([-0.5, 0.5], grid.ratios))

    def extend_to(self, slots: int) -> None:
        while self.slots < min(slots, self.grid.slots):
            _step(
                self.table,
                next(self._prices),
                self.grid.arrival_rate,
                *self._stencil,
                self.takes_other,
            )
            self.slots += 1

    def from_the_start(self, warmup: int) -> float:
        row, unused = self.table[:1].copy(), self.takes_other[:1].copy()
        for _ in range(warmup):
            _step(row, np.zeros(1), 0.0, *self._stencil, unused)
        return float(row[0, 0] / 2)


def regret_floor(problem: Problem, horizons: ArrayLike, warmup: int = 0) -> Floats:
    """The least R(T) of any policy, on average over the two orders of the best two servers.

    It is never above the exact value, and within about 0.2% of it. With more than two
    servers it holds as well, but is loose. On a single order, a lucky guess can do better.
    """
    quiet, shape = parsing.warmup(warmup), np.shape(np.atleast_1d(horizons))
    slots = [max(parsing.horizon(t) - quiet, 0) for t in np.ravel(horizons).tolist()]
    second, best = sorted(papers_problem(problem).service_rates)[-2:]
    floors = dict.fromkeys(sorted({0, *slots}), 0.0)
    if second < best and max(floors) > 2:
        induction = _Induction(grid_for(problem, max(floors), quiet * len(floors)))
        for count in floors:
            induction.extend_to(count)
            floors[count] = induction.from_the_start(quiet)
    return np.reshape([floors[count] for count in slots], shape)


def floor_rule(problem: Problem, horizon: int = 10_000) -> tuple[Floats, Bools]:
    """The values of |ℓ| on a grid, and whether it is best there to take the less likely server.

    The second has the shape (backlogs from 0, values of |ℓ|), and is for `horizon` slots to go.
    """
    slots = parsing.horizon(horizon)
    if papers_problem(problem).service_rates.count(problem.best_rate) > 1:
        raise parsing.refuse("service_rates", problem.service_rates, "Give a single best server.")
    induction = _Induction(grid_for(problem, slots, 0))
    induction.extend_to(slots)
    return induction.grid.ratios, induction.takes_other
