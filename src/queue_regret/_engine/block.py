"""A block of runs, with the environment that its policy cannot see."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Counts, Integers, Servers, aligned_zeros, padded
from .._base.problem import Problem
from . import dynamics, randomness, streams
from .controller import Controller
from .dynamics import GENIE_BACKLOG, GENIE_OFFERS, RECENT_AREA, RECENT_GENIE_AREA
from .environment import Environment
from .history import BACKLOG, SUCCESSES
from .policy import Policy

BLOCK_RUNS = 5_000  # part of what a seed means: another value gives other numbers

_FEW_RUNS = 8
_LONGEST_STRETCH = 30_000  # slots between two transfers of the 32-bit areas


@dataclass(frozen=True)
class Setup:
    """Everything that fixes the paths, apart from which runs are wanted."""

    problem: Problem
    policy: Policy
    horizon: int
    seed: int
    warmup: int


def block_ranges(runs: range) -> list[range]:
    """Cut some runs, which must start where a block does, into blocks."""
    return [runs[start : start + BLOCK_RUNS] for start in range(0, len(runs), BLOCK_RUNS)]


class Block:
    """Call `choose` and `serve` in turn; between them, the slot is there to be recorded."""

    def __init__(self, setup: Setup, runs: range, problems: Sequence[Problem] = ()) -> None:
        """Several `problems` share the runs equally, in place of the setup's."""
        size, number, problem = len(runs), runs.start // BLOCK_RUNS, setup.problem
        self.controller = Controller(
            setup.policy, problem.servers, size, setup.seed, number, watched=True
        )
        self.state, self.history = self.controller.state, self.controller.history
        self.choose = self.controller.choose

        self._warmup = setup.warmup
        problems = problems or [problem]
        sizes = [size // len(problems)] * len(problems)
        self.environment = Environment(problems, sizes, setup.seed, number)
        self._streams = streams.new_streams(setup.seed, number, streams.ENVIRONMENT, size)
        if size < _FEW_RUNS:  # drawing for the padding would then take most of the time
            self._streams = self._streams[:, :size].copy()
        self._hidden = aligned_zeros((RECENT_GENIE_AREA + 1, padded(size)), np.int32)
        self._areas = np.zeros((2, size), np.int64)
        self._next_transfer = 0

    @property
    def genie_backlog(self) -> Counts:
        """Q*(t)."""
        return self._hidden[GENIE_BACKLOG, : self.history.runs]

    def areas(self) -> Integers:
        """Two rows: Σ Q and Σ Q* over the slots so far."""
        recent, t = self._hidden[RECENT_AREA:, : self.history.runs], self.history.t
        self._areas += recent
        recent[:] = 0
        # Q grows by at most 1 a slot, so the 32-bit sums, which are the faster, last until then.
        largest = int(self.history.row(BACKLOG).max()) + _LONGEST_STRETCH
        self._next_transfer = t + min(_LONGEST_STRETCH, (2**31 - 1) // largest)
        return self._areas

    def totals(self) -> dict[str, Counts | Integers]:
        """What each run adds to the measures, over the slots so far. None is ever negative."""
        (own, genie), runs = self.areas(), self.history.runs
        offers = self.history.counts[SUCCESSES, :, :runs].sum(axis=0, dtype=np.int32)
        return {
            "regret": own - genie,
            "area": own.copy(),
            "excess": self.history.row(BACKLOG) - self.genie_backlog,
            "missed": self._hidden[GENIE_OFFERS, :runs] - offers,
        }

    def serve(self, server: Servers) -> None:
        """Draw the slot's arrivals and channels, and move on to the next slot."""
        history, environment = self.history, self.environment
        if history.t >= environment.next_change:
            environment.update(history.t)
        if history.t >= self._next_transfer:
            self.areas()
        timed_out = dynamics.advance(
            server,
            history.t,
            environment.thresholds,
            history.t >= self._warmup,
            self._streams,
            self._hidden,
            history.queue,
            history.counts,
        )
        if timed_out < 0:
            self.controller.refuse(server)
        self.controller.observe(timed_out > 0)

    def play_until(self, stop: int) -> None:
        """For slots that nobody records. A compiled policy plays most of them in stretches."""
        history, environment = self.history, self.environment
        policy: Any = self.controller.policy
        if not getattr(policy, "_plays_stretches", False):
            for _ in range(history.t, stop):
                self.serve(self.choose())
        while (t := history.t) < stop:
            if t >= policy._next_single_slot:
                self.serve(self.choose())
                continue
            if t >= environment.next_change:
                environment.update(t)
            if t >= self._next_transfer:
                self.areas()
            arrivals = t >= self._warmup
            end = min(stop, max(environment.next_change, t + 1), self._next_transfer)
            end = min(end, policy._next_single_slot)
            world = environment.thresholds, arrivals, self._streams, self._hidden
            self.controller.play(end if arrivals else min(end, self._warmup), world)


@contextmanager
def running(setup: Setup, runs: range, problems: Sequence[Problem] = ()) -> Iterator[Block]:
    """A block whose policy and channels are watched, to the end, for what spoils a result."""
    given = [problem.channels for problem in problems or [setup.problem]]
    who = type(setup.policy).__name__
    if any(channels is not None for channels in given):
        who += ", or its channels,"
    # A law of SciPy holds a copy of NumPy's global generator, and may never draw from it.
    held = [setup.policy, given, randomness.global_bits()]
    unused = randomness.own_generators(held, setup.seed)
    with randomness.watching_unseeded_sources(who):
        block = Block(setup, runs, problems)
        yield block
    controller, parts = block.controller, block.environment.parts
    controller.finish()
    for owner in (controller.policy, *(part.channels for part in parts)):
        if randomness.own_generators(owner, setup.seed) - unused:
            randomness.warn_of_unseeded(type(owner).__name__, "a generator of its own")
    if controller.draws.are_shared():
        randomness.warn_of_shared_draws(controller.policy, "size=state.runs")
    for part in parts:
        if part.shares_its_draws():
            randomness.warn_of_shared_draws(part.channels, "size=(servers, runs)")
