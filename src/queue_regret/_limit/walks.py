"""Simulation of the backlog under one server, many slots at a time."""

import numpy as np

from .._system.arrays import Bools, Floats, Integers
from .._system.compilation import inlined, kernel

_FEW = 4  # up to this many slots, Bernoulli draws are faster than one binomial draw


@inlined
def _successes(rng: np.random.Generator, slots: int, rate: float) -> int:
    """Draw the number of successes in `slots` Bernoulli trials with probability `rate`."""
    if slots > _FEW:
        return int(rng.binomial(slots, rate))
    count = 0
    for _ in range(slots):
        count += rng.random() < rate
    return count


@kernel
def serve(
    rng: np.random.Generator,
    arrival_rate: float,
    rates: Floats,
    slots: Integers,
    backlogs: Integers,
) -> tuple[Floats, Bools]:
    """Advance each backlog in place by its number of slots, or until it reaches 0.

    Return each queue's integrated backlog Σ Q, and whether its last step had any service. That
    flag is the outcome of a slot only if the queue was advanced by a single slot.

    A backlog of q cannot empty in fewer than q slots, so up to q slots are drawn in one step, and
    their Σ Q is replaced by its expectation.
    """
    integrated_backlogs, offered = np.zeros(backlogs.size), np.zeros(backlogs.size, np.bool_)
    for k in range(backlogs.size):
        backlog, left = backlogs[k], slots[k]
        while backlog > 0 and left > 0:
            step = min(backlog, left)
            integrated_backlogs[k] += step * (backlog + (arrival_rate - rates[k]) * (step - 1) / 2)
            served = _successes(rng, step, rates[k])
            backlog += _successes(rng, step, arrival_rate) - served
            offered[k] = served > 0
            left -= step
        backlogs[k] = backlog
    return integrated_backlogs, offered
