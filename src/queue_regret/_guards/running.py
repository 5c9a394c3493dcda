"""Sets every guard on a block of runs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._engine.block import Block, Setup
from .._engine.policy import Policy
from .._engine.watch import Clock, Watch
from .._model.problem import Problem, sources_of
from . import feedback, randomness, sources
from .hooks import Audit
from .randomness import Draws, WatchedGenerator


class WatchOnHooks(Watch):
    def nesting(self, policy: Policy) -> Audit:
        self.audit = Audit(policy)
        return self.audit


class _WatchOnHooksAndDraws(WatchOnHooks):
    def __init__(self) -> None:
        self.draws: dict[Clock, Draws] = {}

    def generator(self, bits: np.random.PCG64, clock: Clock, servers: int, runs: int) -> Any:
        self.draws[clock] = Draws(clock, runs, servers)
        return WatchedGenerator(bits, self.draws[clock])


def suspects(setup: Setup) -> str:
    """Whose code runs in a block, as the subject of a warning."""
    who = type(setup.policy).__name__
    roles = " or ".join(sources_of(setup.problem))
    return f"{who}, or its {roles}," if roles else who


@contextmanager
def running(setup: Setup, runs: range, problems: Sequence[Problem] = ()) -> Iterator[Block]:
    """A block whose policy and sources are watched, to the end, for what spoils a result."""
    given = [sources_of(problem) for problem in problems or [setup.problem]]
    # A law of SciPy holds a copy of NumPy's global generator, and may never draw from it.
    unused = randomness.own_generators([setup.policy, given, randomness.global_bits()], setup.seed)
    watch = _WatchOnHooksAndDraws()
    with randomness.watching_unseeded_sources(suspects(setup)):
        block = Block(setup, runs, watch, problems)
        if block.history.withholds:
            feedback.warn_of_miscounting(block.controller)
        yield block

    policy, parts = block.controller.policy, [*block.environment.parts, *block.traffic.parts]
    watch.audit.finish(block.history.t)
    if block.history.withholds:
        feedback.warn_of_not_learning(block.controller)
    for owner in (policy, *(part.source for part in parts)):
        if randomness.own_generators(owner, setup.seed) - unused:
            randomness.warn_of_unseeded(type(owner).__name__, "a generator of its own")
    if watch.draws[block.history].are_shared():
        randomness.warn_of_shared_draws(policy, "size=state.runs")
    for part in parts:
        sources.warn_of_shared_luck(part, watch.draws[part])
    for part in block.traffic.parts:
        sources.warn_of_a_misstated_mean(part)
