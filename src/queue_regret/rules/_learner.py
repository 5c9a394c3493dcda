"""The learner of Figure 8, which π3 uses to empty the queue after a time-out.

The learner does its learning in `Learner._step`, and not in a policy's `observe`. Like every
`Memory`, it registers itself in `history.followers` when it is created, and
`History.update_memories` then calls `_step` once per slot. `Learner.choose` only returns the
servers that `_step` has computed.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from .._engine.history import IDLE, LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES, is_timed_out
from .._engine.memory import Memory
from .._engine.state import State
from .._engine.streams import next_halves
from .._errors import InputError
from .._settings import parsing
from .._settings.parsing import MAX_HORIZON
from .._system.arrays import Counts, Integers, Servers, Words, aligned_zeros
from .._system.compilation import inlined, kernel
from ._arguments import TimeOut, slots_from
from ._arithmetic import sparse_nonzero
from ._draws import index_below

Schedule = float | Callable[[int], int]

# Rows of the table `memory`: whether the run explored in its latest slot, its number V(n) of
# explorations, the n of its next exploration, and its clock n, which is -1 unless it has timed out.
_EXPLORED, _EXPLORATIONS, _NEXT_EXPLORATION, _CLOCK = range(4)


def checked_schedule(schedule: Schedule) -> Schedule:
    """Return a schedule that is a function or a power in (1, 30], or raise `InputError`."""
    if callable(schedule):
        return schedule
    if not 1 < (power := parsing.number("schedule", schedule)) <= 30:
        hint = "Give a power above 1 and at most 30; 2 explores at n = 0, 1, 4, 9, ..."
        raise parsing.refuse("schedule", schedule, hint)
    return power


def schedule_slots(schedule: Schedule) -> Iterator[int]:
    """Yield a schedule's infinite sequence of exploration slots n_0 < n_1 < ..."""
    last = -1
    for j in itertools.count():
        slot = schedule(j) if callable(schedule) else math.floor(j**schedule)
        if slot != int(slot) or slot <= last:
            raise InputError(
                f"schedule returned {slot} for j = {j}. "
                "Return non-negative integers that strictly increase with j, such as j * j."
            )
        last = int(slot)
        yield last


def exploration_slots(schedule: Schedule, beyond: int) -> Integers:
    """Return a schedule's exploration slots, up to and including the first above `beyond`."""
    slots: list[int] = []
    for slot in schedule_slots(schedule):
        slots.append(min(slot, 2 * MAX_HORIZON + 1))
        if slots[-1] > beyond:
            break
    return np.array(slots, np.int64)


@inlined
def _leader(counts: Counts, run: int) -> int:
    """Return one run's server with the largest sample mean, from counts of shape (2, runs, N)."""
    leader, best = 0, 0.0
    for i in range(counts.shape[2]):
        mean = counts[SUCCESSES, run, i] / max(counts[SAMPLES, run, i], 1)
        if mean > best:
            leader, best = i, mean
    return leader


@kernel
def _learn_and_choose(
    queue: Counts,
    time_out: Counts | Integers,
    streams: Words,
    slots: Integers,
    memory: Counts,
    counts: Counts,
    server: Servers,
) -> None:
    """Take one step of Figure 8 in each run that has timed out, and write its choice to `server`.

    The step adds the previous slot's sample to `counts` if the run explored in that slot. It resets
    the counts if the run has just timed out. It then draws a uniform server if the run's clock is
    one of the exploration `slots`, and otherwise leaves the leader of `counts` as the choice.
    """
    explored, clock = memory[_EXPLORED], memory[_CLOCK]
    explorations, next_slot = memory[_EXPLORATIONS], memory[_NEXT_EXPLORATION]
    # Most runs keep their server, so a vectorised pass first finds the runs that need an update.
    due = np.zeros(clock.size, np.bool_)
    for run in range(time_out.size):
        later = np.int32(clock[run] + 1)
        n = clock[run] = later if is_timed_out(queue, time_out, run) else np.int32(-1)
        due[run] = (n == 0) | (n == next_slot[run]) | (explored[run] != 0)
    for run in sparse_nonzero(due):
        if explored[run]:  # learn from the slot before this one
            played = queue[LAST_SERVER, run]
            if played != IDLE:
                counts[SAMPLES, run, played] += 1
                counts[SUCCESSES, run, played] += queue[LAST_OFFERED, run]
            server[run] = _leader(counts, run)
        if clock[run] == 0:  # fresh means for each busy period
            counts[SAMPLES, run, :] = counts[SUCCESSES, run, :] = 0
            server[run] = explorations[run] = 0
        explored[run] = clock[run] == slots[explorations[run]]
        if explored[run]:
            server[run] = index_below(counts.shape[2], next_halves(streams, run)[0])
            explorations[run] += 1  # V(n)
        next_slot[run] = slots[explorations[run]]


class Learner(Memory):
    """The memory that π3 uses to empty the queue after a time-out (Figure 8).

    Each time a run times out, the learner discards its samples of that run and starts a clock at
    n = 0. In an exploration slot it draws a server uniformly at random, and takes a sample of the
    server that is actually played. In any other slot it chooses the server with the largest mean of
    those samples, and takes no sample.

    Create the memory in the policy's ``start``. The simulator then updates it in every slot, so
    the policy needs no ``observe``. Pass `Learner.choose` to `by_period` as ``timed_out``.

    Parameters
    ----------
    state
        The `State` that was passed to ``start``.
    schedule
        The exploration slots. A number above 1 and at most 30 gives n = ⌊j^schedule⌋ for
        j = 0, 1, 2, ..., so 2 gives n = 0, 1, 4, 9, ... A function gives n = schedule(j), and must
        return non-negative integers that strictly increase with j.
    time_out
        The age at which a busy period times out: one number, an array of shape (runs,), or a
        function of the state that returns either. None gives the paper's time-out, which is p in
        busy period p. Pass the same value to `by_period`.

    See Also
    --------
    Probes : The memory that π3 uses until the time-out.

    Examples
    --------
    This policy is π3.

    >>> import queue_regret as qr
    >>> class MyPi3(qr.Policy):
    ...     samples_each_server_first = False
    ...
    ...     def start(self, state):
    ...         self.probes = qr.rules.Probes(state)
    ...         self.learner = qr.rules.Learner(state, schedule=2)
    ...
    ...     def choose(self, state):
    ...         return qr.rules.by_period(
    ...             state,
    ...             empty=self.probes.probe,
    ...             busy=self.probes.leader,
    ...             timed_out=self.learner.choose,
    ...         )
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> for policy in MyPi3, "pi3":
    ...     print(qr.simulate(problem, policy, horizon=30, runs=1000).at())
    20.59 ± 0.88
    20.59 ± 0.88
    """

    def __init__(
        self, state: State, schedule: Schedule = 2.0, time_out: TimeOut | None = None
    ) -> None:
        super().__init__(state)
        self._schedule, self._time_out = checked_schedule(schedule), time_out
        self._slots, self._last_slot = np.zeros(0, np.int64), 0
        self._memory = aligned_zeros((4, self._history.queue.shape[1]), np.int32)
        self._memory[_CLOCK] = -1
        self._server: Servers = aligned_zeros((state.runs,), np.int32)
        self._counts = np.zeros((2, state.runs, state.servers), np.int32)

    def _step(self) -> None:
        """Learn from the previous slot, and compute this slot's server for each timed-out run.

        This is where π3 learns after a time-out. `History.update_memories` calls it once per slot.
        """
        history, state = self._history, self._state
        if history.t >= self._last_slot:
            self._slots = exploration_slots(self._schedule, beyond=2 * history.t)
            self._last_slot = int(self._slots[-1])
        limit = slots_from(self._time_out, state, history)
        _learn_and_choose(
            history.queue,
            limit,
            history.streams,
            self._slots,
            self._memory,
            self._counts,
            self._server,
        )

    def choose(self, state: State) -> Servers:
        """Return the learner's server for each run that has timed out.

        All calls within one slot return the same servers.

        Parameters
        ----------
        state
            The `State` that this memory was created with.

        Returns
        -------
        numpy.ndarray
            A server for each run, of shape (runs,). The entries of runs that have not timed out
            have no meaning.
        """
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        return self._server.copy()
