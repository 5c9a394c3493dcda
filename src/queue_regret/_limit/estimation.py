"""`estimate_pi3_limit`, which samples batches of busy periods until it is precise enough."""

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

_BATCH, _MOST_RUNS = 50_000, 20_000_000  # numbers of busy periods
_PRECISION = 0.03  # the target for standard error / estimate
# Plan _MARGIN times the runs that seem needed, and at least _FEWEST_BATCHES, so that runs rarely
# have to be added. Adding runs causes bias, since it dilutes high estimates but not low ones.
_MARGIN, _FEWEST_BATCHES = 2, 6
_MAX_WORK = 1e9  # steps summed over all episodes, which take some minutes


def _batch(
    problem: Problem, scope: Scope, seed: int, number: int, count: int = _BATCH
) -> tuple[Floats, int]:
    """Sample `count` busy periods, and return each one's estimate of R(∞) and the work done."""
    rng = np.random.default_rng([seed, 3, number])
    periods = drawn_periods(rng, problem, count, scope.decay)
    later, work = learners_costs(rng, problem, periods, scope.slots, scope.learning_time)
    costs = periods.weights * periods.costs + later
    return costs / (problem.best_rate - problem.arrival_rate), work + count * problem.servers


def _batches_for(estimate: Estimate, work_per_batch: int) -> int:
    """Return the number of batches for the target precision, or raise if that is too costly."""
    relative = estimate.stderr / estimate.value if estimate.value else 0
    needed = math.ceil(_MARGIN * estimate.runs / _BATCH * (relative / _PRECISION) ** 2)
    if needed * _BATCH > _MOST_RUNS or needed * work_per_batch > _MAX_WORK:
        raise InputError(
            "π3's limit is too costly to estimate: a standard error of 3% needs about "
            f"{needed * _BATCH:,} runs. Set runs to a smaller number for a rougher estimate."
        )
    return max(needed, _FEWEST_BATCHES)


def _estimate_to_precision(problem: Problem, scope: Scope, seed: int) -> Estimate:
    """Estimate R(∞) from enough batches for a relative standard error of at most `_PRECISION`.

    A pilot batch sets the sample size and is then discarded. If it were included, sampling would
    stop sooner after low estimates, which is a bias. A little of that bias remains whenever the
    size proves too small and more runs are added.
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
    """Estimate R(∞), the limit of π3's regret as the horizon grows.

    Theorem 4 shows that π3's regret is bounded. This estimator of the limit is not in the paper.
    It uses the drift identity, which writes the limit as a sum over the busy periods p::

        R(∞) = Σ_p E[ Σ_{t in busy period p} (μ* - μ_u(t)) Q(t) ] / (μ* - λ)

    Here u(t) is the server chosen in slot t. The estimate needs no horizon, and assumes no warm-up.

    Parameters
    ----------
    problem
        A `Problem` in the paper's model: Bernoulli arrivals, constant service rates and feedback
        in every slot. It must have a single best server, with μ* > λ (Assumption 3).
    schedule
        The slots n, counted from the time-out, in which π3's learner explores. A number above 1
        and at most 30 gives n = ⌊j^schedule⌋ for j = 0, 1, 2, ... A function gives
        n = schedule(j), which must be non-negative integers that increase with j.
    seed
        The seed of all random numbers.
    runs
        The number of busy periods to sample, at most 2 × 10⁷. By default there are enough for a
        standard error of at most 3% of the estimate.

    Returns
    -------
    Estimate
        R(∞) and its standard error.

    Raises
    ------
    InputError
        If the problem is not of the kind described above, or is too costly. It is too costly if
        the learner would have to be followed for over 30,000 explorations or 10¹⁵ slots, or if bad
        periods remain likely for over 10⁸ periods. Unless `runs` is given, it is also too costly
        if a standard error of 3% needs too many runs.

    Warns
    -----
    HeavyTailWarning
        If `runs` is given and is under 50,000, or is given and five runs contribute over a tenth of
        the total.

    See Also
    --------
    theory.pi1_regret_limit : Compute the limit for π1 exactly.
    theory.pi2_regret_limit : Compute the limit for π2 exactly.
    simulate : Estimate R(T) at a finite horizon.

    Notes
    -----
    Each run is one busy period. Its number p is drawn at random, and its cost is divided by the
    probability of drawing that p. Rare, long episodes of the learner dominate the mean, so they
    are sampled by importance splitting.

    If `runs` is given, the estimate is unbiased. The distribution of the runs is skewed, so with
    few runs or a sparse schedule the standard error tends to be too small. The numbers for a
    given seed depend on the versions of NumPy and Numba.

    Examples
    --------
    The limit on this problem is about 85. Leave out `runs` for a more precise estimate.

    >>> import queue_regret as qr
    >>> limit = qr.estimate_pi3_limit(qr.Problem(0.3, [0.2, 0.8]), runs=50_000)
    >>> 70 < limit.value < 100
    True
    """
    if breach := broken_assumption(papers_problem(problem, "π3's limit"), 3):
        raise InputError(
            f"{breach}. π3's limit cannot be estimated, so use simulate with a finite horizon."
        )
    seed, scope = parsing.seed(seed), scope_of(problem, checked_schedule(schedule))
    if runs is None:
        return _estimate_to_precision(problem, scope, seed)
    count, parts = parsing.whole("runs", runs, 1, _MOST_RUNS), []
    for number, first in enumerate(range(0, count, _BATCH), 1):
        parts.append(_batch(problem, scope, seed, number, min(_BATCH, count - first))[0])
    costs = np.concatenate(parts)
    if count < _BATCH or np.sort(costs)[-5:].sum() > 0.1 * costs.sum():
        message = f"π3's limit from {count:,} runs may miss rare runs that dominate the mean"
        warn(f"{message}, so its error is not to be trusted. Use more runs.", HeavyTailWarning)
    return mean(costs)
