"""The spacing and size of the grid on which the Bayesian lower bound is computed.

The grid is over the backlog and the log-likelihood ratio ℓ of the two orders of the servers. A grid
that is too coarse or too small can only lower the bound, so the result stays valid.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._model.problem import Problem
from .._system.arrays import Floats, Integers

LARGEST_RATIO = 14.0  # at this ℓ, the less likely order has a probability below 1e-6
_WIDEST_SPACING = 0.01
# Interpolation acts like extra information about the order. This is the most that is allowed, as a
# fraction of the information in one sample.
_LEAKED_INFORMATION = 4e-4
_TAIL = 14.0  # probabilities below e^-14 are treated as negligible
_MAX_CELLS, _MAX_WORK = 2e7, 4e10  # that much work takes about a minute


def evidence(best: float, second: float) -> Floats:
    """Return the amounts by which a success and a failure move the log-likelihood ratio ℓ.

    They are ln(best / second) and ln((1 - second) / (1 - best)). The amount is infinite for an
    outcome that only one of the servers can give.
    """
    with np.errstate(divide="ignore"):
        return np.log(np.divide([best, 1 - second], [second, 1 - best]))


@dataclass(frozen=True)
class Grid:
    """The grid over ``|ℓ|`` and the backlog on which the Bayesian lower bound is computed.

    Attributes
    ----------
    arrival_rate, best, second
        λ, the best service rate, and the second best.
    spacing, ratios
        The distance between the grid's values of ``|ℓ|``, and those values.
    backlogs
        The largest backlog in the table.
    slots
        The horizon beyond which the bound is treated as constant.
    """

    arrival_rate: float
    best: float
    second: float
    spacing: float
    ratios: Floats
    backlogs: int
    slots: int

    def stencil(self) -> tuple[Integers, Floats]:
        """Return the shifts and weights with which the induction interpolates after one sample.

        Index 0 is for a success, and index 1 for a failure. A shift is the whole number of cells by
        which ℓ moves. The two weights are for the cells on either side of the new ℓ.
        """
        a, b, steps = self.best, self.second, evidence(self.best, self.second)
        decisive = steps > 2 * LARGEST_RATIO  # treated as revealing the order, so D becomes 0
        cells, part = np.divmod(np.where(decisive, 0, steps) / self.spacing, 1)
        probabilities = np.where(decisive, 0, np.sqrt([a * b, (1 - a) * (1 - b)]))
        fractions = np.sinh(np.stack([1 - part, part], axis=1) * self.spacing / 2)
        return cells.astype(np.int64), probabilities[:, np.newaxis] * fractions / math.sinh(
            self.spacing / 2
        )


def _spacing(best: float, second: float) -> float:
    """Return the widest spacing of the grid of ℓ that keeps the interpolation error small.

    The error is small if a success and a failure each move ℓ by nearly a whole number of cells.
    """
    steps, mean = evidence(best, second), (best + second) / 2
    finite = np.isfinite(steps)
    if not finite.any():
        return _WIDEST_SPACING
    steps, probabilities = steps[finite], np.array([mean, 1 - mean])[finite]
    widest = min(_WIDEST_SPACING, steps.max())
    candidates = widest * np.geomspace(1, 1e-3, 20_000)
    part = steps / candidates[:, np.newaxis] % 1
    leaked = (
        (part * (1 - part))
        @ probabilities
        * candidates**2
        / (probabilities @ np.minimum(steps, 0.3) ** 2)
    )
    if steps.max() > 0.2:  # D then has a few sharp kinks, where the error is of first order
        leaked += (
            (part * (1 - part))
            @ probabilities
            * candidates
            / (probabilities @ np.minimum(steps, 1))
        )
    return float(candidates[np.argmax(leaked <= _LEAKED_INFORMATION)])


def _negligible_backlog(lam: float, rate: float) -> float:
    """Return the distance that the backlog moves against its drift with probability e^-14.

    The backlog is a random walk with the arrival rate `lam` and the service rate `rate`.
    """
    up, down = lam * (1 - rate), rate * (1 - lam)
    if up == down:
        return math.inf if up else 1
    return _TAIL / abs(math.log(up / down)) if up * down else 1


def _time_scale(x: float, y: float) -> float:
    """Return the number of samples over which Bernoulli(x) and Bernoulli(y) become distinguishable.

    The probability of confusing them falls by a factor of e in that many samples, by the
    Bhattacharyya bound.
    """
    overlap = math.sqrt(x * y) + math.sqrt((1 - x) * (1 - y))
    return math.inf if overlap >= 1 else -1 / math.log(max(overlap, 0.1))


def grid_for(problem: Problem, slots: int, warmup_slots: int) -> Grid:
    """Return a grid for the Bayesian lower bound over `slots` slots, or refuse if it is too costly.

    `warmup_slots` is the total number of warm-up steps that will be computed on the grid.
    """
    lam, (second, best) = problem.arrival_rate, sorted(problem.service_rates)[-2:]

    def reach(time: float) -> float:
        """Return a backlog that the second best server is unlikely to exceed in `time` slots."""
        return min(time, time * max(lam - second, 0) + 3.5 * math.sqrt(time))

    learning = min(_TAIL * _time_scale(best, second), slots)
    if lam > best:  # all backlogs that are too large to empty again have the same regret
        backlogs, level_from = min(_negligible_backlog(lam, best), reach(slots)), float(slots)
    else:
        backlogs = min(reach(learning) + _negligible_backlog(lam, best), reach(slots))
        backlogs = min(backlogs, _negligible_backlog(lam, second)) if lam < second else backlogs
        draining = (
            backlogs / (best - lam) + _TAIL * _time_scale(lam, best) if lam < best else math.inf
        )
        level_from = min(2 * learning + draining + 20, slots)
    spacing = _spacing(best, second)
    steps, total_slots = evidence(best, second), slots + warmup_slots
    largest = min(
        LARGEST_RATIO, total_slots * steps.max(), 6 * math.sqrt(total_slots) * steps.max()
    )
    points, rows = math.ceil(largest / spacing) + 2, math.ceil(backlogs) + 3
    work = (points * rows + 2e4) * level_from + (points + 5e3) * warmup_slots
    if points * rows > _MAX_CELLS or work > _MAX_WORK:
        raise InputError(
            f"The Bayesian lower bound for {problem} over {slots:,} slots is too costly to "
            "compute. Give a shorter horizon or warm-up, a wider gap between the two best rates, "
            "or a lighter load."
        )
    ratios = spacing * np.arange(points, dtype=np.float64)
    return Grid(lam, best, second, spacing, ratios, rows, math.ceil(level_from))
