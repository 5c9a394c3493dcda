"""A block of runs that are simulated together, with the environment that the policy cannot see."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.queues import AnyProblem, queues_of
from .._settings.parsing import MAX_SEED
from .._system.arrays import Bools, Counts, Integers, Servers, aligned_zeros, padded
from . import conflicts, dynamics, streams
from .controller import Controller
from .dynamics import BACKLOG_SUM, GENIE_BACKLOG, GENIE_BACKLOG_SUM, GENIE_OFFERS, WITHHELD_OFFER
from .environment import Environment
from .history import BACKLOG, LAST_OFFERED, SUCCESSES
from .policy import Policy
from .traffic import Traffic
from .watch import Watch

BLOCK_RUNS = 5_000  # each block is seeded separately, so changing this changes every result

_FEW_RUNS = 8
_MAX_SLOTS_PER_FLUSH = 30_000  # the most slots between two flushes of the 32-bit sums


@dataclass(frozen=True)
class Setup:
    """The settings that determine a simulation's sample paths, apart from the range of runs."""

    problem: AnyProblem
    policy: Policy
    horizon: int
    seed: int
    warmup: int


def runs_in_a_block(problem: AnyProblem) -> int:
    """Return the number of runs in a full block: `BLOCK_RUNS` for a single queue.

    With several queues it is the largest divisor of `BLOCK_RUNS` that gives at most `BLOCK_RUNS`
    columns, one for each queue and run. The arrays then stay in the processor's cache.
    """
    parts = len(queues_of(problem))
    while BLOCK_RUNS % parts:
        parts += 1
    return BLOCK_RUNS // parts


def block_ranges(runs: range, size: int = BLOCK_RUNS) -> list[range]:
    """Split a range of runs into blocks. The range must start at the first run of a block."""
    return [runs[start : start + size] for start in range(0, len(runs), size)]


def seeds_of(setups: Sequence[Setup]) -> list[int]:
    """Return a seed for each queue and each distinct seed of the setups, ordered by queue.

    Queue 0 has the setup's own seed, as a single queue would. The other queues have seeds above
    `MAX_SEED`, which no user can give.
    """
    given = dict.fromkeys(setup.seed for setup in setups)
    queues = range(len(queues_of(setups[0].problem)))
    return [seed + queue * (MAX_SEED + 1) for queue in queues for seed in given]


class Block:
    """A block of runs of one policy, and of the genie, that are simulated together.

    In each slot, call `choose` and then `serve`. Between the two calls, a measurement can read the
    state and the chosen servers.
    """

    def __init__(self, setups: Sequence[Setup], runs: range, watch: Watch) -> None:
        """Create the given runs for each setup. The setups may differ only in problem and seed.

        The setups get consecutive ranges of columns in the block's arrays. If their seeds differ,
        each has the random numbers of `runs` under its own seed. If all have the same seed, each
        has the runs that follow those of the previous setup. With several queues, this layout is
        repeated for queue 0, then for queue 1, and so on.
        """
        setup = setups[0]
        queues, servers = len(queues_of(setup.problem)), setup.problem.servers
        problems = [queues_of(each.problem)[u] for u in range(queues) for each in setups]
        size = len(problems) * len(runs)
        randomness = streams.RandomStreams(
            seeds_of(setups), runs.start // runs_in_a_block(setup.problem), size
        )
        self.controller = Controller(setup.policy, servers, randomness, watch, queues)
        self.state, self.history = self.controller.state, self.controller.history
        self.choose = self.controller.choose if queues == 1 else self._choose_and_resolve

        self.only_when_busy = setup.problem.feedback == "busy"
        self.history.withholds = self.only_when_busy or queues > servers
        self._warmup, self._horizon = setup.warmup, setup.horizon
        self.environment = Environment(problems, randomness, watch)
        self.traffic = Traffic(problems, randomness, watch)
        self._streams = randomness.streams(streams.ENVIRONMENT)
        if size < _FEW_RUNS:  # drop the padding, whose draws would take most of the time
            self._streams = self._streams[:, :size].copy()
        self._simulator = aligned_zeros((GENIE_BACKLOG_SUM + 1, padded(size)), np.int32)
        self.backlog_sums = np.zeros((2, size), np.int64)
        """The sums Σ Q(t) and Σ Q*(t) of each run, up to the last call of `flush_sums`."""
        self._next_flush = self._next_update = self._spare_packets = 0

    @property
    def genie_backlog(self) -> Counts:
        """The genie's backlog Q*(t) in each run."""
        return self._simulator[GENIE_BACKLOG, : self.history.runs]

    @property
    def offered(self) -> Bools:
        """The offered service D(t) of the previous slot in each run, observed or not."""
        withheld = self._simulator[WITHHELD_OFFER, : self.history.runs]
        offered: Bools = (self.history.row(LAST_OFFERED) | withheld) != 0
        return offered

    def flush_sums(self) -> None:
        """Bring `backlog_sums` up to date, and reset the 32-bit sums that the kernel adds to."""
        recent = self._simulator[BACKLOG_SUM:, : self.history.runs]
        self.backlog_sums += recent
        recent[:] = 0
        self._schedule_flush()

    def _schedule_flush(self) -> None:
        """Set the next flush early enough that no 32-bit sum can overflow before it.

        Until then, Q grows by at most 1 per slot with Bernoulli arrivals. With other arrivals it
        grows by at most the packets already fetched plus `_spare_packets`, since `_update` also
        flushes when those are used up.
        """
        t = self.history.t
        self._spare_packets = _MAX_SLOTS_PER_FLUSH
        largest = (
            int(self.history.row(BACKLOG).max()) + self.traffic.max_packets + _MAX_SLOTS_PER_FLUSH
        )
        self._next_flush = t + min(_MAX_SLOTS_PER_FLUSH, (2**31 - 1) // largest)
        self._next_update = min(self._next_update, self._next_flush)

    def totals(self) -> dict[str, Counts | Integers]:
        """Return each run's contribution to each measure, over the slots played so far.

        The values are Σ (Q - Q*) as "regret", Σ Q as "area", the current Q - Q* as "excess", and
        the genie's offered service minus the policy's as "missed". None of them is ever negative.
        """
        self.flush_sums()
        own, genie = self.backlog_sums
        runs = self.history.runs
        offers = self.history.counts[SUCCESSES, :, :runs].sum(axis=0, dtype=np.int32)
        totals: dict[str, Counts | Integers] = {
            "regret": own - genie,  # Σ Q(t) - Q*(t) over t < T, whose mean is equation (2)
            "area": own.copy(),
            "excess": self.history.row(BACKLOG) - self.genie_backlog,
            "missed": self._simulator[GENIE_OFFERS, :runs] - offers,
        }
        if self.traffic.parts:  # the mean delay is then a ratio, whose error needs a covariance
            packets = self.state.arrivals
            totals |= {"packets": packets.copy(), "area_and_packets": own + packets}
        return totals

    def _update(self, t: int) -> None:
        """Refresh the rates, fetch further arrivals and flush the sums, where each is due.

        Call this whenever t has reached `_next_update`.
        """
        environment, traffic = self.environment, self.traffic
        if t >= environment.next_change:
            environment.update(t)
        if t >= traffic.next_change:
            traffic.update(t, self._warmup, self._horizon)
            self._spare_packets -= traffic.max_packets
        if t >= self._next_flush or self._spare_packets < 0:
            self.flush_sums()
        self._next_update = min(environment.next_change, traffic.next_change, self._next_flush)

    def _choose_and_resolve(self) -> Servers:
        """Return each queue's server, after resolving conflicts between the queues' requests."""
        requests, history = self.controller.choose(), self.history
        return conflicts.resolve(requests, history.queues, history.queue, history.counts)

    def serve(self, server: Servers) -> None:
        """Play one slot with the given servers: draw its arrivals and service, and advance t."""
        history = self.history
        if history.t >= self._next_update:
            self._update(history.t)
        timed_out = dynamics.advance(
            server,
            history.t,
            self.environment.thresholds,
            history.t >= self._warmup,
            self.traffic.packets,
            self.only_when_busy,
            self._streams,
            self._simulator,
            history.queue,
            history.counts,
        )
        if timed_out < 0:
            self.controller.refuse(server)
        self.controller.observe(timed_out > 0)

    def play_until(self, stop: int) -> None:
        """Play all remaining slots before slot `stop`, without recording them individually."""
        if self.history.queues == 1 and getattr(self.controller.policy, "_plays_stretches", False):
            self._play_in_stretches(stop)
            return
        for _ in range(self.history.t, stop):
            self.serve(self.choose())

    def _play_in_stretches(self, stop: int) -> None:
        """Play up to slot `stop` with a compiled policy, which plays many slots in each call."""
        history = self.history
        policy: Any = self.controller.policy
        while (t := history.t) < stop:
            if t >= policy._next_single_slot:
                self.serve(self.choose())
                continue
            if t >= self._next_update:
                self._update(t)
            arrivals = t >= self._warmup
            end = min(stop, max(self._next_update, t + 1), policy._next_single_slot)
            given = self.environment.thresholds, arrivals, self.traffic.packets
            world = *given, self.only_when_busy, self._streams, self._simulator
            self.controller.play(end if arrivals else min(end, self._warmup), world)
