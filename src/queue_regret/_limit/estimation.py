"""The estimate, from as many batches of busy periods as its precision needs."""

import math

import numpy as np

from .._errors import HeavyTailWarning, InputError, warn
from .._model.problem import Problem
from .._model.validation import papers_problem
from .._results.estimate import Estimate, mean
from .._settings import parsing
from .._system.arrays import Floats
from ..rules._learner import Schedule, checked_schedule
from ..theory._scope import broken_assumption
from .episodes import learners_costs
from .periods import drawn_periods
from .scope import Scope, scope_of

_BATCH, _MOST_RUNS = 50_000, 20_000_000  # busy periods
_PRECISION = 0.03
# Both keep it rare that runs must be added, which would dilute high estimates but not low ones.
_MARGIN, _FEWEST_BATCHES = 2, 6
_MAX_WORK = 1e9  # steps of single episodes: some minutes


def _batch(
    problem: Problem, scope: Scope, seed: int, number: int, count: int = _BATCH
) -> tuple[Floats, int]:
    rng = np.random.default_rng([seed, 3, number])
    periods = drawn_periods(rng, problem, count, scope.decay)
    later, work = learners_costs(rng, problem, periods, scope.slots, scope.foresight)
    costs = periods.weights * periods.costs + later
    return costs / (problem.best_rate - problem.arrival_rate), work + count * problem.servers


def _batches_for(estimate: Estimate, work_per_batch: int) -> int:
    relative = estimate.stderr / estimate.value if estimate.value else 0
    needed = math.ceil(_MARGIN * estimate.runs / _BATCH * (relative / _PRECISION) ** 2)
    if needed * _BATCH > _MOST_RUNS or needed * work_per_batch > _MAX_WORK:
        raise InputError(
            f"π3's limit is too costly: an error of 3% needs about {needed * _BATCH:,} runs. "
            "Give fewer as runs, for a rougher estimate."
        )
    return max(needed, _FEWEST_BATCHES)


def _to_the_precision(problem: Problem, scope: Scope, seed: int) -> Estimate:
    """The pilot only sets the size. If it counted too, low estimates would stop sooner.

    A trace of that bias remains whenever the size proves too small, and more runs are added.
    """
    pilot, work = _batch(problem, scope, seed, 0)
    estimate = mean(pilot)
    parts: list[Floats] = []
    while not parts or estimate.stderr > _PRECISION * estimate.value:
        for number in range(len(parts), _batches_for(estimate, work)):
            parts.append(_batch(problem, scope, seed, 1 + number)[0])
        estimate = mean(np.concatenate(parts))
    return estimate


def estimate_pi3_limit(
    problem: Problem, schedule: Schedule = 2, seed: int = 1, *, runs: int | None = None
) -> Estimate:
    """π3's R(∞), which Theorem 4 says is finite.

    By the price of a wrong choice, R(∞) = Σ_p E Σ_{t in busy period p} (μ* - μ_u) Q / (μ* - λ).
    A run is one busy period, whose number p is drawn at random. By default there are enough
    for a standard error of at most 3%. With under 50,000, or if five of them carry a tenth of the
    total, it warns.

    A problem is refused if the learner would have to be followed for over 30,000 explorations or
    10¹⁵ slots, or if bad periods go on for over 10⁸ periods. So is one that needs too many runs
    for 3%, unless `runs` is given.
    """
    if breach := broken_assumption(papers_problem(problem, "π3's limit"), 3):
        raise InputError(f"{breach}. π3's limit needs that; simulate to a horizon instead.")
    seed, scope = parsing.seed(seed), scope_of(problem, checked_schedule(schedule))
    if runs is None:
        return _to_the_precision(problem, scope, seed)
    count, parts = parsing.whole("runs", runs, 1, _MOST_RUNS), []
    for number, first in enumerate(range(0, count, _BATCH), 1):
        parts.append(_batch(problem, scope, seed, number, min(_BATCH, count - first))[0])
    costs = np.concatenate(parts)
    if count < _BATCH or np.sort(costs)[-5:].sum() > 0.1 * costs.sum():
        message = f"π3's limit from {count:,} runs may miss the rare ones that carry its mean"
        warn(f"{message}, so its error is not to be trusted. Use more.", HeavyTailWarning)
    return mean(costs)
