"""How long π3's learner must be simulated, so that a costly problem can be refused at once."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._model.problem import Problem
from .._system.arrays import Integers
from ..rules._learner import Schedule, schedule_slots
from ..theory._leader import wrong_leader_decay
from ..theory._single_server import busy_period_decay

_MAX_EXPLORATIONS, _MAX_SLOT, _MAX_PERIODS = 30_000, 10**15, 10**8
_E_FOLDS = 40  # a probability of e^-40 is negligible, even at a cost of J⁴ after J explorations
_SLACK = 3  # list this many times as many exploration slots as should be needed


class Scope(NamedTuple):
    """The time scales and the schedule that the estimator needs for one problem."""

    decay: float
    """The probability that period p is bad falls as e^(-decay · p)."""
    learning_time: int
    """Roughly the number of explorations that a learner needs to find the best server."""
    slots: Integers
    """The learner's exploration slots, as far as any episode should need them."""


def _decay_rate(factor: float) -> float:
    """Convert a decay factor per step to the rate -ln(factor), clipped to [1e-15, 1]."""
    return min(max(-math.log(max(factor, 1e-300)), 1e-15), 1.0)


def too_costly(reason: str) -> InputError:
    """Return the error that refuses to estimate the limit, for the given reason."""
    return InputError(
        f"π3's limit is too costly to estimate: {reason}. Use simulate with a finite horizon."
    )


def _explorations_to_follow(problem: Problem, schedule: Schedule, settling: float) -> int:
    """Return the number of explorations by which almost every learner has emptied its queue.

    `settling` is the number of explorations after which a suboptimal leader is negligibly rare.
    Raise `InputError` if the learner would have to be followed for too long.
    """
    lam, best, worst = problem.arrival_rate, problem.best_rate, min(problem.service_rates)
    loss = best - float(np.mean(problem.service_rates))
    longest_under_best = _E_FOLDS / _decay_rate(busy_period_decay(lam, best))
    longest_under_worst = (
        _E_FOLDS / _decay_rate(busy_period_decay(lam, worst)) if worst > lam else math.inf
    )
    backlog = 0.0
    for j, slot in enumerate(islice(schedule_slots(schedule), _MAX_EXPLORATIONS)):
        if slot > _MAX_SLOT:
            raise too_costly(f"after {j:,} explorations the learner is past slot 10¹⁵")
        if j <= settling:
            backlog = slot * (best - worst)  # the most that a suboptimal leader leaves unserved
        drained = (slot - longest_under_best) * (best - lam) > backlog + j * loss
        if slot > longest_under_worst or (j > settling and drained):
            return j
    if settling > _MAX_EXPLORATIONS / 2:
        raise too_costly(
            f"the learner can keep a suboptimal leader for {settling:.1e} explorations"
        )
    raise too_costly("this schedule explores too often for so small a margin μ* - λ")


def scope_of(problem: Problem, schedule: Schedule) -> Scope:
    """Return the `Scope` of a problem and schedule, or raise `InputError` if it is too costly."""
    learning = _decay_rate(wrong_leader_decay(problem))
    decay = min(learning, _decay_rate(busy_period_decay(problem.arrival_rate, problem.best_rate)))
    if 1 / decay > _MAX_PERIODS:
        raise too_costly(f"bad periods remain likely for about {1 / decay:.1e} periods")
    needed = _explorations_to_follow(problem, schedule, _E_FOLDS / learning)
    learning_time = min(math.ceil(3 / learning), needed) + 1
    slots = []
    for slot in islice(schedule_slots(schedule), _SLACK * (needed + learning_time) + 20):
        slots.append(min(slot, 1_000 * _MAX_SLOT))
        if slot > 1_000 * _MAX_SLOT:
            break
    return Scope(decay, learning_time, np.array(slots, np.int64))
