"""What a policy may see: the queue and its own past observations."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._system.arrays import Bools, Floats, Integers
from .history import AGE, ARRIVALS, BACKLOG, BUSY_SLOTS, PERIOD, SAMPLES, SUCCESSES, History
from .nesting import Nesting


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Make an array read-only, and return it."""
    array.setflags(write=False)
    return array


class State:
    """What a policy can see at the start of a slot: the queue and its past observations.

    The simulator creates the state and passes it to the policy. It holds neither the arrival rate
    nor the service rates. `Policy` explains how to write a policy, and the opening round, in which
    each server is sampled once before the policy is first asked to choose.

    A subclass of `Policy` sees a block of runs at once. Each array then has the shape (runs,) or
    (servers, runs), as its property says.

    A plain function, a `compiled` function or a `OneRunPolicy` sees one run. Its state has the same
    properties without the axis of runs: `backlog` is one integer, `empty` is one bool, `samples`
    has the shape (servers,), and `runs` is 1. In these forms, write ``not state.empty`` and never
    ``~state.empty``. To remember something, keep its value and not the state itself.

    Parameters
    ----------
    history
        The engine's record of the runs. This and the other arguments are internal, since users do
        not create a state.
    rng
        The generator that `State.rng` returns.
    nesting
        The engine's record of which policies hold which others.

    Notes
    -----
    Each access to an array makes a read-only copy, with 64-bit numbers. So a policy may keep the
    array, can square it without overflow, and cannot disturb the simulation.

    Examples
    --------
    This function prints what it sees in each slot of one run. Server 0 never offers service, and
    server 1 always does. Slots 0 and 1 are the opening round, in which it is not called.

    >>> import queue_regret as qr
    >>> def greedy(state):
    ...     print(state.t, state.backlog, state.samples, state.means)
    ...     return state.leader
    >>> path = qr.trace(qr.Problem(1, [0, 1]), greedy, horizon=5)
    2 1 [1 1] [0. 1.]
    3 1 [1 2] [0. 1.]
    4 1 [1 3] [0. 1.]
    """

    __slots__ = ("_history", "_nesting", "_rng")

    def __init__(self, history: History, rng: np.random.Generator, nesting: Nesting) -> None:
        self._history, self._rng, self._nesting = history, rng, nesting

    def _row(self, number: int) -> Integers:
        return frozen(self._history.queue[number, : self._history.runs].astype(np.int64))

    def _count(self, kind: int) -> NDArray[Any]:
        return self._history.counts[kind, :, : self.runs]

    @property
    def t(self) -> int:
        """The current slot t, counted from 0. Warm-up slots are included."""
        return self._history.t

    @property
    def servers(self) -> int:
        """The number of servers N."""
        return self._history.servers

    @property
    def runs(self) -> int:
        """The number of runs in this block, times the number of queues."""
        return self._history.runs

    @property
    def queues(self) -> int:
        """The number of queues, which is 1 unless the problem is a `Queues`.

        The last axis of each array holds all runs of queue 0, then all runs of queue 1, and so on.
        So ``state.backlog.reshape(state.queues, -1)`` has a row for each queue.
        """
        return self._history.queues

    @property
    def rng(self) -> np.random.Generator:
        """The `numpy.random.Generator` for the policy's random draws.

        It is fixed by the seed, and is independent of the arrivals and the service. All runs of a
        block draw from it, so its draws are repeated only for the same number of runs.

        Notes
        -----
        In a policy for all runs at once, draw a separate value for each run, as in
        ``state.rng.random(state.runs)``. A draw that the runs share makes them dependent, so that
        confidence intervals are too narrow, and it causes a warning.

        For a further generator, use ``state.rng.spawn(1)[0]``. Draws from ``np.random`` or
        ``random``, also inside Numba, are not fixed by the seed. Nor are draws from a generator
        that was not seeded from this one. Both cause a warning in a simulation, as they do in your
        own channels and arrivals.

        The checks behind these warnings can call the policy in extra runs:

        - If the program has other threads, as a notebook does, one of them may have drawn from a
          global generator. To find out whether the policy did, the check replays about 50 runs, so
          it can miss a very rare draw. The replays stop after 500 slots if only the generator of
          Python's ``random`` module has advanced, and the policy's code does not refer to it.
        - To find where the seed of a policy's own generator came from, the first slots are played
          three more times with two runs. A generator from ``spawn`` needs no such check.

        Examples
        --------
        This ε-greedy policy makes both of its draws for each run.

        >>> import numpy as np
        >>> import queue_regret as qr
        >>> class EpsilonGreedy(qr.Policy):
        ...     def choose(self, state):
        ...         explore = state.rng.random(state.runs) < 0.1
        ...         uniform = state.rng.integers(state.servers, size=state.runs)
        ...         return np.where(explore, uniform, state.leader)
        >>> result = qr.simulate(qr.Problem(0.5, [0.3, 0.7]), EpsilonGreedy, horizon=20, runs=500)
        """
        return self._rng

    @property
    def backlog(self) -> Integers:
        """The number of packets Q(t) in the queue, of shape (runs,)."""
        return self._row(BACKLOG)

    @property
    def empty(self) -> Bools:
        """Whether the queue is empty, Q(t) = 0, of shape (runs,)."""
        return frozen(self._history.row(BACKLOG) == 0)

    @property
    def period(self) -> Integers:
        """The number p of the current empty or busy period, of shape (runs,).

        Empty period 1 starts in slot 0, and busy period p follows empty period p.
        """
        return self._row(PERIOD)

    @property
    def age(self) -> Integers:
        """The number of earlier slots in the current empty or busy period, of shape (runs,)."""
        return self._row(AGE)

    @property
    def timed_out(self) -> Bools:
        """Whether the queue is in a busy period p whose `age` is at least p, of shape (runs,).

        This is the time-out of π2, π3 and the heuristics (Figures 5, 7 and 9).
        """
        row = self._history.row
        return frozen((row(BACKLOG) > 0) & (row(AGE) >= row(PERIOD)))

    @property
    def arrivals(self) -> Integers:
        """The number of packets that arrived before this slot, of shape (runs,)."""
        return self._row(ARRIVALS)

    @property
    def busy_slots(self) -> Integers:
        """The number of earlier slots in which the queue was not empty, of shape (runs,)."""
        return self._row(BUSY_SLOTS)

    @property
    def samples(self) -> Integers:
        """The number n_i of observations of each server so far, of shape (servers, runs).

        The opening round normally makes each n_i at least 1. It can still be 0 with
        ``feedback="busy"``, or with more queues than servers, so guard any division by it there.
        """
        return frozen(self._count(SAMPLES).astype(np.int64))

    @property
    def successes(self) -> Integers:
        """The number s_i of observations in which server i offered service.

        It has the shape (servers, runs).
        """
        return frozen(self._count(SUCCESSES).astype(np.int64))

    @property
    def means(self) -> Floats:
        """The sample mean μ̂_i = s_i / n_i of each server, of shape (servers, runs).

        It uses all observations so far, and is 0 for a server that has none.
        """
        return frozen(self._count(SUCCESSES) / np.maximum(self._count(SAMPLES), 1))

    @property
    def leader(self) -> Integers:
        """The server with the largest sample mean, of shape (runs,).

        Ties go to the lowest number.
        """
        return frozen(self.means.argmax(axis=0))


# Pickles of releases 1.1 and 1.2 use this name.
State._audit = State._nesting  # type: ignore[attr-defined,misc]

history_of: Callable[[State], History] = attrgetter("_history")
"""Return the `History` behind a state, whose arrays compiled code can read without a copy."""
