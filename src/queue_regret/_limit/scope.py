"""How far the learner must be followed, which tells at once whether that is affordable."""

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
_E_FOLDS = 40  # of a chance, beyond which even a cost of J⁴ is negligible
_SLACK = 3  # the schedule is laid out this many times as far as should be needed


class Scope(NamedTuple):
    decay: float
    """The chance of a bad period p falls as e^(-decay · p)."""
    foresight: int
    slots: Integers


def _rate_of(factor: float) -> float:
    return min(max(-math.log(max(factor, 1e-300)), 1e-15), 1.0)


def too_costly(reason: str) -> InputError:
    return InputError(f"π3's limit is too costly: {reason}. Simulate to a horizon instead.")


def _explorations_to_follow(problem: Problem, schedule: Schedule, settling: float) -> int:
    """The explorations until every learner that matters has emptied its queue."""
    lam, best, worst = problem.arrival_rate, problem.best_rate, min(problem.service_rates)
    loss = best - float(np.mean(problem.service_rates))
    by_luck = _E_FOLDS / _rate_of(busy_period_decay(lam, best))
    under_any = _E_FOLDS / _rate_of(busy_period_decay(lam, worst)) if worst > lam else math.inf
    backlog = 0.0
    for j, slot in enumerate(islice(schedule_slots(schedule), _MAX_EXPLORATIONS)):
        if slot > _MAX_SLOT:
            raise too_costly(f"after {j:,} explorations a learner is past slot 10¹⁵")
        if j <= settling:
            backlog = slot * (best - worst)  # the most that a wrong leader has left unserved
        drained = (slot - by_luck) * (best - lam) > backlog + j * loss
        if slot > under_any or (j > settling and drained):
            return j
    if settling > _MAX_EXPLORATIONS / 2:
        raise too_costly(f"a learner can stay wrong for about {settling:.1e} explorations")
    raise too_costly("this schedule explores too often for the best server's margin")


def scope_of(problem: Problem, schedule: Schedule) -> Scope:
    learning = _rate_of(wrong_leader_decay(problem))
    decay = min(learning, _rate_of(busy_period_decay(problem.arrival_rate, problem.best_rate)))
    if 1 / decay > _MAX_PERIODS:
        raise too_costly(f"bad periods go on for about {1 / decay:.1e} periods")
    needed = _explorations_to_follow(problem, schedule, _E_FOLDS / learning)
    foresight = min(math.ceil(3 / learning), needed) + 1
    slots = []
    for slot in islice(schedule_slots(schedule), _SLACK * (needed + foresight) + 20):
        slots.append(min(slot, 1_000 * _MAX_SLOT))
        if slot > 1_000 * _MAX_SLOT:
            break
    return Scope(decay, foresight, np.array(slots, np.int64))
