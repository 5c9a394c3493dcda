"""How fine and how large the floor's table must be. A smaller one would only lower the floor."""

import math
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._model.problem import Problem
from .._system.arrays import Floats, Integers

LARGEST_RATIO = 14.0  # of the log-likelihoods: a doubt under one in a million
_WIDEST_SPACING = 0.01
_LEAKED_INFORMATION = 4e-4  # what interpolating may tell the policy, as a share of a sample's
_TAIL = 14.0  # e-folds
_MAX_CELLS, _MAX_WORK = 2e7, 4e10  # the second takes about a minute


def evidence(best: float, second: float) -> Floats:
    """How far a success and a failure move ℓ. One that only one server can give is infinite."""
    with np.errstate(divide="ignore"):
        return np.log(np.divide([best, 1 - second], [second, 1 - best]))


@dataclass(frozen=True)
class Grid:
    arrival_rate: float
    best: float
    second: float
    spacing: float
    ratios: Floats
    backlogs: int
    slots: int
    """The horizon from which the floor is taken as level."""

    def stencil(self) -> tuple[Integers, Floats]:
        """For a success and a failure: the whole cells that ℓ moves, and two cells' weights."""
        a, b, steps = self.best, self.second, evidence(self.best, self.second)
        decisive = steps > 2 * LARGEST_RATIO  # it is taken to settle the order, and leaves D = 0
        cells, part = np.divmod(np.where(decisive, 0, steps) / self.spacing, 1)
        chances = np.where(decisive, 0, np.sqrt([a * b, (1 - a) * (1 - b)]))
        shares = np.sinh(np.stack([1 - part, part], axis=1) * self.spacing / 2)
        return cells.astype(np.int64), chances[:, np.newaxis] * shares / math.sinh(self.spacing / 2)


def _spacing(best: float, second: float) -> float:
    """The widest at which both steps of ℓ are close enough to whole numbers of cells."""
    steps, mean = evidence(best, second), (best + second) / 2
    finite = np.isfinite(steps)
    if not finite.any():
        return _WIDEST_SPACING
    steps, chances = steps[finite], np.array([mean, 1 - mean])[finite]
    widest = min(_WIDEST_SPACING, steps.max())
    candidates = widest * np.geomspace(1, 1e-3, 20_000)
    part = steps / candidates[:, np.newaxis] % 1
    leaked = (part * (1 - part)) @ chances * candidates**2 / (chances @ np.minimum(steps, 0.3) ** 2)
    if steps.max() > 0.2:  # then D has few and sharp corners, which cost in first order
        leaked += (part * (1 - part)) @ chances * candidates / (chances @ np.minimum(steps, 1))
    return float(candidates[np.argmax(leaked <= _LEAKED_INFORMATION)])


def _fading(lam: float, rate: float) -> float:
    """The backlog at which a walk against its drift has become negligible."""
    up, down = lam * (1 - rate), rate * (1 - lam)
    if up == down:
        return math.inf if up else 1
    return _TAIL / abs(math.log(up / down)) if up * down else 1


def _time_scale(x: float, y: float) -> float:
    """The slots in which a walk with steps of the one chance passes for one of the other."""
    overlap = math.sqrt(x * y) + math.sqrt((1 - x) * (1 - y))
    return math.inf if overlap >= 1 else -1 / math.log(max(overlap, 0.1))


def grid_for(problem: Problem, slots: int, warmup_slots: int) -> Grid:
    lam, (second, best) = problem.arrival_rate, sorted(problem.service_rates)[-2:]

    def reach(time: float) -> float:
        return min(time, time * max(lam - second, 0) + 3.5 * math.sqrt(time))

    learning = min(_TAIL * _time_scale(best, second), slots)
    if lam > best:  # a backlog that will not empty again is as good as any larger one
        backlogs, level_from = min(_fading(lam, best), reach(slots)), float(slots)
    else:
        backlogs = min(reach(learning) + _fading(lam, best), reach(slots))
        backlogs = min(backlogs, _fading(lam, second)) if lam < second else backlogs
        draining = (
            backlogs / (best - lam) + _TAIL * _time_scale(lam, best) if lam < best else math.inf
        )
        level_from = min(2 * learning + draining + 20, slots)
    spacing = _spacing(best, second)
    steps, speed = evidence(best, second), slots + warmup_slots
    largest = min(LARGEST_RATIO, speed * steps.max(), 6 * math.sqrt(speed) * steps.max())
    points, rows = math.ceil(largest / spacing) + 2, math.ceil(backlogs) + 3
    work = (points * rows + 2e4) * level_from + (points + 5e3) * warmup_slots
    if points * rows > _MAX_CELLS or work > _MAX_WORK:
        raise InputError(
            f"The floor of {problem} over {slots:,} slots is too costly. "
            "Give a shorter horizon or warm-up, a wider gap or a lighter load."
        )
    ratios = spacing * np.arange(points, dtype=np.float64)
    return Grid(lam, best, second, spacing, ratios, rows, math.ceil(level_from))
