"""The backlog under one server, over many slots at a time."""

import numpy as np

from .._system.arrays import Bools, Floats, Integers
from .._system.compilation import inlined, kernel

_FEW = 4  # slots, for which single draws are faster than a binomial one


@inlined
def _successes(rng: np.random.Generator, slots: int, rate: float) -> int:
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
    """Move each backlog on by its slots, or until it is 0. Return Σ Q, and the last outcome.

    A backlog q lasts at least q slots, so those are drawn in one step, and their Σ Q is
    replaced by its mean. The outcome is that of a single slot only.
    """
    areas, offered = np.zeros(backlogs.size), np.zeros(backlogs.size, np.bool_)
    for k in range(backlogs.size):
        backlog, left = backlogs[k], slots[k]
        while backlog > 0 and left > 0:
            step = min(backlog, left)
            areas[k] += step * (backlog + (arrival_rate - rates[k]) * (step - 1) / 2)
            served = _successes(rng, step, rates[k])
            backlog += _successes(rng, step, arrival_rate) - served
            offered[k] = served > 0
            left -= step
        backlogs[k] = backlog
    return areas, offered
