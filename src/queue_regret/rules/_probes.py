"""The sampling that π1, π2 and π3 share: one probe, or observation, in each empty period.

These policies learn in `Probes._step`, and not in `observe`. Like every `Memory`, a `Probes` object
registers itself in `history.followers` when it is created, and `History.update_memories` then calls
`_step` once per slot. The public methods do no learning of their own.
"""

from collections.abc import Iterable

import numpy as np

from .._engine.history import AGE, BACKLOG, IDLE, LAST_OFFERED, LAST_SERVER, SAMPLES, SUCCESSES
from .._engine.memory import Memory
from .._engine.state import State, frozen
from .._engine.streams import next_halves, threshold, top_bits
from .._settings import parsing
from .._system.arrays import INT32, Bits, Counts, Servers, Words, aligned_zeros
from .._system.compilation import inlined, lean_kernel
from ._arithmetic import f32, larger_mean, update_argmax
from ._draws import index_below


@inlined
def _count(
    counts: Counts, i: int, run: int, played: np.int32, offered: np.int32
) -> tuple[np.int32, np.int32]:
    """Count a run's observation if server i was played, and return i's successes and samples."""
    picked = np.int32(played == np.int32(i))
    samples = np.int32(counts[SAMPLES, i, run] + picked)
    successes = np.int32(counts[SUCCESSES, i, run] + (picked & offered))
    counts[SAMPLES, i, run], counts[SUCCESSES, i, run] = samples, successes
    return successes, samples


@lean_kernel
def _learn_and_draw(
    queue: Counts,
    streams: Words,
    servers: int,
    counts: Counts,
    bits: Bits,
    probe: Servers,
    leader: Servers,
) -> None:
    """Count the previous slot's probes, find each run's leader, and draw this slot's probes.

    The results go into `leader` and `probe`. For each run, the lowest bit of `bits` records whether
    it probes in this slot, and the other 31 are unused random bits for `Probes.draw`.
    """
    # `bits` also serves as scratch space until the draw, so that all arrays fit in the cache.
    best = bits.view(f32)
    for run in range(probe.size):
        last = queue[LAST_SERVER, run]
        probe[run] = last if bits[run] & np.uint32(1) else np.int32(IDLE)
    best[:] = -1
    for i in range(0, servers, 2):
        for run in range(probe.size):
            played, offered = probe[run], queue[LAST_OFFERED, run]
            s, n = _count(counts, i, run, played, offered)
            other_s, other_n = _count(counts, i + 1, run, played, offered)
            other, mean = larger_mean(s, n, other_s, other_n)
            update_argmax(best, leader, run, np.int32(i + 1) if other else np.int32(i), mean)
    for run in range(probe.size):
        high, low = next_halves(streams, run)
        probing = (queue[BACKLOG, run] | queue[AGE, run]) == 0
        probe[run] = index_below(servers, high) if probing else np.int32(IDLE)
        bits[run] = np.uint32(low & np.uint32(2**32 - 2)) | probing


@lean_kernel
def _invert_cdf(bits: Bits, steps: Bits, drawn: Servers) -> None:
    """Draw each run's server as the number of cumulative thresholds that its random bits reach."""
    for run in range(drawn.size):
        drawn[run] = top_bits(bits[run]) >= steps[0]
    for step in steps[1:]:
        for run in range(drawn.size):
            drawn[run] += top_bits(bits[run]) >= step


def _cumulative_thresholds(alpha: tuple[float, ...] | None, servers: int) -> Bits:
    """Return the thresholds of the first N - 1 cumulative sums of α, which is uniform if None."""
    sums = np.cumsum(np.ones(servers) if alpha is None else parsing.mixture(alpha, servers))
    return np.array([threshold(part / sums[-1]) for part in sums[:-1]], np.uint32)


class Probes(Memory):
    """The memory of π1, π2 and π3: sample means from one probe in each empty period.

    A probe is the observation of a uniformly drawn server in the first slot of an empty period
    (Figure 2). This memory ignores all other slots. It learns from the server that was actually
    played in a probe's slot, whichever rule or policy chose it.

    Create the memory in the policy's ``start``. The simulator then updates it in every slot, so
    the policy needs no ``observe``. Its methods are rules for `by_period`. Within one slot, each
    returns the same servers whenever it is called with the same arguments.

    Parameters
    ----------
    state
        The `State` that was passed to ``start``.

    See Also
    --------
    Learner : The memory that π3 uses after a time-out.

    Notes
    -----
    With ``feedback="busy"``, empty slots give no samples, so this memory learns nothing. A
    simulation then gives an `AssumptionWarning`.

    Examples
    --------
    This policy is π1.

    >>> import queue_regret as qr
    >>> class MyPi1(qr.Policy):
    ...     samples_each_server_first = False
    ...
    ...     def start(self, state):
    ...         self.probes = qr.rules.Probes(state)
    ...
    ...     def choose(self, state):
    ...         return qr.rules.by_period(state, empty=self.probes.probe, busy=self.probes.leader)
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> for policy in MyPi1, "pi1":
    ...     print(qr.simulate(problem, policy, horizon=30, runs=1000).at())
    6.06 ± 0.33
    6.06 ± 0.33
    """

    _needs_empty_slots = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        width, even = self._history.queue.shape[1], state.servers + state.servers % 2
        # Servers are compared in pairs, so an odd N gets an extra server, which never leads.
        self._counts = aligned_zeros((2, even, width), np.int32)
        self._bits = aligned_zeros((width,), np.uint32)
        self._alpha: tuple[float, ...] | None = None
        self._steps = _cumulative_thresholds(None, state.servers)

    def _step(self) -> None:
        """Learn from the previous slot's probes, and compute this slot's leaders and probes.

        This is where π1, π2 and π3 learn. `History.update_memories` calls it once per slot.
        """
        history = self._history
        # Use new arrays, since a policy may have kept the old ones. Releasing the old ones first
        # lets NumPy reuse their storage.
        self._probe = self._leader = history.queue
        probe, leader = np.empty(history.shape, INT32), np.empty(history.shape, INT32)
        _learn_and_draw(
            history.queue, history.streams, history.servers, self._counts, self._bits, probe, leader
        )
        self._probe, self._leader = frozen(probe), frozen(leader)

    def probe(self, state: State) -> Servers:
        """Return a uniformly random server in the first slot of an empty period, else `IDLE`.

        Parameters
        ----------
        state
            The `State` that this memory was created with.

        Returns
        -------
        numpy.ndarray
            The server or `IDLE` for each run, of shape (runs,). The array is read-only.
        """
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        return self._probe

    def leader(self, state: State) -> Servers:
        """Return the server with the largest sample mean over the probes so far.

        A server that has not been probed has the mean 0. Ties go to the lowest number.

        Parameters
        ----------
        state
            The `State` that this memory was created with.

        Returns
        -------
        numpy.ndarray
            The leader of each run, of shape (runs,). The array is read-only.
        """
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        return self._leader

    def draw(self, state: State, alpha: Iterable[float] | None = None) -> Servers:
        """Draw server i with probability α_i, as π2 does after a time-out (Figure 5).

        The draw uses random bits that are left over from `probe`. It is therefore new in each
        slot, but not in each call.

        Parameters
        ----------
        state
            The `State` that this memory was created with.
        alpha
            The probabilities α_i, one for each server, which must sum to 1. None gives each server
            the probability 1 / N.

        Returns
        -------
        numpy.ndarray
            The drawn server of each run, of shape (runs,).
        """
        if state is not self._state or self._slot_seen != self._history.t:
            self._catch_up(state)
        weights = None if alpha is None else tuple(alpha)
        if weights != self._alpha:
            self._alpha, self._steps = (
                weights,
                _cumulative_thresholds(weights, self._history.servers),
            )
        _invert_cdf(self._bits, self._steps, drawn := np.empty(self._history.shape, INT32))
        return drawn
