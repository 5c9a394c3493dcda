"""Counts that forget, and the rules on them."""

import numpy as np

from .._engine.history import LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES
from .._engine.memory import Memory
from .._engine.state import State
from .._settings import parsing
from .._system.arrays import Counts, Servers, Singles, aligned_zeros
from .._system.compilation import kernel
from ._arithmetic import HALF, INFINITY, ONE, ZERO, enter, f32, faded, log, new_contest
from ._posterior import largest_draw


def checked_discount(discount: float) -> float:
    if not 0 < (value := parsing.number("discount", discount)) <= 0.99999:
        raise parsing.refuse("discount", discount, "Give a number above 0 and at most 0.99999.")
    return value


@kernel
def _fade_and_count(queue: Counts, discount: float, counts: Singles) -> None:
    for i in range(counts.shape[1]):
        for run in range(counts.shape[2]):
            picked = np.int32(queue[LAST_SERVER, run] == np.int32(i))
            success = np.int32(picked & queue[LAST_OFFERED, run])
            counts[SAMPLES, i, run] = faded(counts[SAMPLES, i, run], f32(discount)) + f32(picked)
            counts[SUCCESSES, i, run] = faded(counts[SUCCESSES, i, run], f32(discount)) + f32(
                success
            )


@kernel
def _largest_bound(counts: Singles, runs: int) -> Servers:
    (best, winner), level = new_contest(runs), np.zeros(runs, f32)
    for i in range(counts.shape[1]):
        for run in range(runs):
            level[run] += counts[SAMPLES, i, run]
    for run in range(runs):
        level[run] = HALF * log(max(level[run], ONE))
    for i in range(counts.shape[1]):
        for run in range(runs):
            n = counts[SAMPLES, i, run]
            bound = (counts[SUCCESSES, i, run] + np.sqrt(level[run] * n)) / n
            enter(best, winner, run, i, bound if n > ZERO else INFINITY)
    return winner


class Discounted(Memory):
    """Counts that are multiplied by `discount` after every slot. Make it in `start`."""

    def __init__(self, state: State, discount: float) -> None:
        super().__init__(state)
        self._discount = checked_discount(discount)
        self._counts = aligned_zeros(self._history.counts.shape, f32)

    def _step(self) -> None:
        _fade_and_count(self._history.queue, self._discount, self._counts)

    def ucb(self, state: State) -> Servers:
        """argmax s_i/n_i + √(ln(Σ n_j) / (2 n_i))."""
        self._catch_up(state)
        return _largest_bound(self._counts, self._history.runs)

    def thompson(self, state: State) -> Servers:
        """argmax of one draw from each Beta(s_i + 1, n_i - s_i + 1)."""
        self._catch_up(state)
        return largest_draw(self._history.streams_to_draw_from(), self._counts, self._history.runs)
