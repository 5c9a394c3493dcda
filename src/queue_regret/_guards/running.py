"""Creates a block of runs with all guards attached, and gives their warnings at its end."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._engine.block import Block, Setup, seeds_of
from .._engine.policy import Policy, observes
from .._engine.watch import Clock, Watch
from .._errors import InputError
from .._model.problem import sources_of
from .._model.queues import queues_of
from .._model.sources import Source
from . import feedback, randomness, sources, wishes
from .hooks import Audit
from .randomness import Draws, WatchedGenerator

_REPLAYED_RUNS = 50


class WatchOnHooks(Watch):
    """A `Watch` that checks, with an `Audit`, that policies forward their hooks."""

    def nesting(self, policy: Policy) -> Audit:
        self.audit = Audit(policy)
        return self.audit


class _WatchOnHooksAndDraws(WatchOnHooks):
    """A `Watch` that checks the hooks, and records the draws of the policy and of each source."""

    def __init__(self) -> None:
        self.draws: dict[Clock, Draws] = {}

    def generator(
        self, bits: np.random.PCG64, clock: Clock, servers: int, runs: int, queues: int = 1
    ) -> Any:
        self.draws[clock] = Draws(clock, runs, servers, queues)
        return WatchedGenerator(bits, self.draws[clock])


def _sources_in(setups: Sequence[Setup]) -> list[dict[str, Source]]:
    """Return the channels and arrivals objects of each queue in these setups, keyed by role."""
    return [sources_of(queue) for setup in setups for queue in queues_of(setup.problem)]


def warning_subject(setups: Sequence[Setup]) -> str:
    """Return the subject of a warning about a block's code, such as "Mine, or its channels,"."""
    who = type(setups[0].policy).__name__
    roles = " or ".join({role: None for sources in _sources_in(setups) for role in sources})
    return f"{who}, or its {roles}," if roles else who


def _owners(block: Block) -> list[object]:
    """Return the block's copies of the policy, channels and arrivals, always in the same order."""
    parts = [*block.environment.parts, *block.traffic.parts]
    return [block.controller.policy, *(part.source for part in parts)]


def _generators_follow_the_seed(setups: Sequence[Setup], place: int) -> bool:
    """Return whether the generators held by `_owners(block)[place]` are determined by the seed.

    A few slots are simulated three times. The generators' origins must be equal for the same seed,
    and must differ for another.
    """

    def origins(seed: int) -> set[bytes]:
        block = Block([replace(setup, seed=seed) for setup in setups], range(2), Watch())
        block.play_until(min(block.history.servers + 2, setups[0].horizon))
        return randomness.origins_of_own_generators(_owners(block)[place], [seed])

    try:
        with warnings.catch_warnings(action="ignore"):
            first, again, other = origins(1), origins(1), origins(2)
    except InputError:  # the user's code may require the original number of runs
        return False
    return bool(first) and first == again and not first & other


def _draws_in_replays(setups: Sequence[Setup], slots: float) -> bool:
    """Return whether repeating a few runs proves that the user's code uses a global generator.

    There are two kinds of proof. Two replays may take different paths. Or the code may seed the
    global generator itself, which then returns to an earlier state. Draws by another thread can
    cause neither.
    """

    def replay(length: float) -> tuple[list[bytes], dict[str, bytes]]:
        block = Block(setups, range(max(_REPLAYED_RUNS // len(setups), 2)), Watch())
        block.play_until(int(min(length, setups[0].horizon)))
        block.flush_sums()
        paths = [block.history.counts.tobytes(), block.backlog_sums.tobytes()]
        return paths, randomness.global_states()

    try:
        with warnings.catch_warnings(action="ignore"):
            before = randomness.global_states()
            paths, states = replay(slots)
            if states == before:
                return False
            (_, between), (paths_again, states_again) = replay(1), replay(slots)
            return paths_again != paths or states_again == states != between
    except InputError:  # the user's code may require the original number of runs
        return False


@contextmanager
def running(setups: Sequence[Setup], runs: range) -> Iterator[Block]:
    """Yield a `Block` to simulate, and afterwards warn of mistakes in its policy and sources."""
    setup, seeds = setups[0], seeds_of(setups)
    given = _sources_in(setups)
    # A SciPy distribution holds a copy of NumPy's global generator, but may never draw from it.
    unused = randomness.own_generators([setup.policy, given, randomness.global_bits()], seeds)
    watch = _WatchOnHooksAndDraws()
    owners, replays = [setup.policy, given], partial(_draws_in_replays, setups)
    with randomness.watching_unseeded_sources(warning_subject(setups), owners, replays):
        block = Block(setups, runs, watch)
        yield block

    watch.audit.finish(block.history.t)
    if block.only_when_busy:
        feedback.warn_of_not_learning(block.controller, len(given))
    if block.history.queues > 1 and runs.start == 0 and observes(block.controller.policy):
        wishes.warn_of_ignoring_the_played_server(setup)
    for place, owner in enumerate(_owners(block)):
        has_own = randomness.own_generators(owner, seeds) - unused
        if has_own and not _generators_follow_the_seed(setups, place):
            randomness.warn_of_unseeded(type(owner).__name__, "a generator of its own")
    if watch.draws[block.history].are_shared():
        randomness.warn_of_shared_draws(block.controller.policy, "size=state.runs")
    for part in [*block.environment.parts, *block.traffic.parts]:
        sources.warn_of_shared_source_draws(part, watch.draws[part])
    for part in block.traffic.parts:
        sources.warn_of_a_misstated_mean(part)
