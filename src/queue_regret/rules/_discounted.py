"""Discounted sample counts, and the rules that use them."""

import numpy as np

from .._engine.history import LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES
from .._engine.memory import Memory
from .._engine.state import State
from .._settings import parsing
from .._system.arrays import Counts, Servers, Singles, aligned_zeros
from .._system.compilation import kernel
from ._arithmetic import (
    HALF,
    INFINITY,
    ONE,
    ZERO,
    discounted_count,
    f32,
    log,
    new_argmax,
    update_argmax,
)
from ._posterior import largest_draw


def checked_discount(discount: float) -> float:
    """Return the discount as a float, or raise `InputError` unless 0 < discount ≤ 0.99999."""
    if not 0 < (value := parsing.number("discount", discount)) <= 0.99999:
        raise parsing.refuse("discount", discount, "Give a number above 0 and at most 0.99999.")
    return value


@kernel
def _discount_and_count(queue: Counts, discount: float, counts: Singles) -> None:
    """Multiply all counts by the discount, and then add each run's latest observation."""
    for i in range(counts.shape[1]):
        for run in range(counts.shape[2]):
            picked = np.int32(queue[LAST_SERVER, run] == np.int32(i))
            success = np.int32(picked & queue[LAST_OFFERED, run])
            counts[SAMPLES, i, run] = discounted_count(
                counts[SAMPLES, i, run], f32(discount)
            ) + f32(picked)
            counts[SUCCESSES, i, run] = discounted_count(
                counts[SUCCESSES, i, run], f32(discount)
            ) + f32(success)


@kernel
def _largest_bound(counts: Singles, runs: int) -> Servers:
    """Return each run's server with the largest discounted UCB index; see `Discounted.ucb`."""
    (best, winner), level = new_argmax(runs), np.zeros(runs, f32)
    for i in range(counts.shape[1]):
        for run in range(runs):
            level[run] += counts[SAMPLES, i, run]
    for run in range(runs):
        level[run] = HALF * log(max(level[run], ONE))
    for i in range(counts.shape[1]):
        for run in range(runs):
            n = counts[SAMPLES, i, run]
            bound = (counts[SUCCESSES, i, run] + np.sqrt(level[run] * n)) / n
            update_argmax(best, winner, run, i, bound if n > ZERO else INFINITY)
    return winner


class Discounted(Memory):
    """A memory of discounted sample counts, for service rates that change over time.

    After every slot, the samples n_i and the successes s_i of all servers are multiplied by
    `discount`, and then the new observation is added. This is not in the paper.

    Create the memory in the policy's ``start``. The simulator then updates it in every slot, so
    the policy needs no ``observe``.

    Parameters
    ----------
    state
        The `State` that was passed to ``start``.
    discount
        The factor that multiplies the counts in each slot, above 0 and at most 0.99999. The counts
        cover about the last 1 / (1 - discount) slots.

    Examples
    --------
    >>> import queue_regret as qr
    >>> class Forgetful(qr.Policy):
    ...     def start(self, state):
    ...         self.counts = qr.rules.Discounted(state, discount=0.99)
    ...
    ...     def choose(self, state):
    ...         return self.counts.ucb(state)
    >>> print(qr.simulate(qr.Problem(0.4, [0.5, 0.7]), Forgetful, horizon=30, runs=1000).at())
    4.04 ± 0.21
    """

    def __init__(self, state: State, discount: float) -> None:
        super().__init__(state)
        self._discount = checked_discount(discount)
        self._counts = aligned_zeros(self._history.counts.shape, f32)

    def _step(self) -> None:
        """Discount the counts, and add the observation of the previous slot."""
        _discount_and_count(self._history.queue, self._discount, self._counts)

    def ucb(self, state: State) -> Servers:
        """Return the server with the largest discounted upper confidence bound.

        The index of server i is s_i / n_i + √(ln(n) / (2 n_i)), with the discounted counts and
        n = max(Σ_j n_j, 1). It is infinite if n_i = 0. This is the rule of `policies.DUCB`.

        Parameters
        ----------
        state
            The `State` that this memory was created with.

        Returns
        -------
        numpy.ndarray
            The chosen server of each run, of shape (runs,).
        """
        self._catch_up(state)
        return _largest_bound(self._counts, self._history.runs)

    def thompson(self, state: State) -> Servers:
        """Return the server that Thompson sampling chooses from the discounted counts.

        That is the server with the largest draw from Beta(s_i + 1, n_i - s_i + 1). Each call makes
        new draws. This is the rule of `policies.DThompson`.

        Parameters
        ----------
        state
            The `State` that this memory was created with.

        Returns
        -------
        numpy.ndarray
            The chosen server of each run, of shape (runs,).
        """
        self._catch_up(state)
        return largest_draw(self._history.streams_to_draw_from(), self._counts, self._history.runs)
