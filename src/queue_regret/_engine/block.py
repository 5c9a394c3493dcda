"""A block of runs, with the environment that its policy cannot see."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Servers, aligned_zeros
from .._base.errors import InputError
from .._base.problem import Problem
from . import dynamics, faults, streams
from .policy import Policy
from .state import State, frozen

BLOCK_RUNS = 5_000  # part of what a seed means: another value gives other numbers

_INT32 = np.dtype(np.int32)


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

    def __init__(self, setup: Setup, runs: range) -> None:
        size, number = len(runs), runs.start // BLOCK_RUNS
        problem = setup.problem
        self.state = State(problem.servers, size, setup.seed, number)
        self.genie_backlog = aligned_zeros((size,), np.int32)
        self.regret = aligned_zeros((size,), np.int64)
        self.offered = aligned_zeros((size,), np.bool_)
        self.policy = self._guarded(copy.deepcopy, setup.policy, policy=setup.policy)

        self._warmup = setup.warmup
        self._arrival_threshold = streams.threshold(problem.arrival_rate)
        self._best_threshold = streams.threshold(problem.best_rate)
        self._thresholds = np.array([*map(streams.threshold, problem.service_rates)], np.uint32)
        self._streams = streams.new_streams(setup.seed, number, streams.ENVIRONMENT, size)
        self._draws = aligned_zeros((2, self._streams.shape[1]), np.uint32)
        self._fixed_slots = problem.servers if self.policy.samples_each_server_first else 0
        self._observes = type(self.policy).observe is not Policy.observe
        self._shape = (size,)
        self._guarded(self.policy.start, self.state)

    def _guarded(self, call: Callable[..., Any], *arguments: Any, policy: Any = None) -> Any:
        try:
            return call(*arguments)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise faults.crash(error, policy or self.policy, self.state) from error

    def choose(self) -> Servers:
        """u(t) for each run."""
        state = self.state
        if state._t < self._fixed_slots:
            return np.full(self._shape, state._t, np.int32)
        choice = self._guarded(self.policy.choose, state)
        if type(choice) is np.ndarray and choice.dtype == _INT32 and choice.shape == self._shape:
            return choice
        return faults.as_servers(choice, self.policy, state)

    def serve(self, server: Servers) -> None:
        """Draw the slot's arrivals and channels, and move on to the next slot."""
        state = self.state
        timed_out = dynamics.advance(
            server,
            self._thresholds,
            self._best_threshold,
            self._arrival_threshold if state._t >= self._warmup else 0,
            self._streams,
            self._draws,
            self.offered,
            state._samples,
            state._successes,
            state._backlog,
            state._period,
            state._age,
            self.genie_backlog,
            self.regret,
        )
        if timed_out < 0:
            raise faults.unknown_server(server, self.policy, state)
        state._t += 1
        state._any_timed_out = timed_out > 0
        self.policy._learn(self.offered)
        if self._observes:
            seen = frozen(server.astype(np.int64)), frozen(self.offered.copy())
            self._guarded(self.policy.observe, state, *seen)
