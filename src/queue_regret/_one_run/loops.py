"""The compiled loops that call a function for one run: over the runs, and over the slots.

LLVM can vectorise the loop over runs (SIMD) if the function is inlined, the number of servers is a
compile-time constant, and arrays are not reference-counted.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from .._engine.dynamics import advance
from .._engine.history import (
    AGE,
    ARRIVALS,
    BACKLOG,
    BUSY_SLOTS,
    IDLE,
    LAST_OFFERED,
    LAST_SERVER,
    PERIOD,
    SAMPLES,
    SUCCESSES,
)
from .._engine.state import State
from .._system.arrays import Counts, Floats, Integers, Servers, aligned_zeros
from .translation import ONLY_CALLED_BY_COMPILED_CODE
from .views import column_maker, constant_maker, memory_maker

SLOT, OBSERVING = range(2)  # indices into `Workspace.clock`
_LARGEST = 2**31 - 1  # choices are clipped to this, so that they cannot wrap around in 32 bits

inlined: Callable[[Any], Any] = numba.njit(forceinline=True, **ONLY_CALLED_BY_COMPILED_CODE)


class CompiledState(NamedTuple):
    """The state that a compiled function sees: one run's values of `State`, and its memory."""

    t: int
    servers: int
    runs: int
    queues: int
    backlog: np.int64
    empty: np.bool
    period: np.int64
    age: np.int64
    timed_out: np.bool
    arrivals: np.int64
    busy_slots: np.int64
    samples: Any
    successes: Any
    means: Any
    leader: Any
    memory: Any
    rng: np.random.Generator


class Workspace(NamedTuple):
    """The arrays that a compiled policy needs for a block of runs, besides the engine's own."""

    chosen: Servers
    memory: Floats
    means: Floats
    leader: Integers
    wide_counts: Integers
    clock: Integers
    """The current slot, and whether `observe` is running. They locate an error in compiled code."""
    queues: int = 1


def new_workspace(state: State, runs: int, memory_shape: tuple[int, ...]) -> Workspace:
    servers = state.servers
    return Workspace(
        chosen=aligned_zeros((runs,), np.int32),
        memory=np.zeros((runs, *memory_shape)),
        means=np.zeros((servers, runs)),
        leader=np.zeros(runs, np.int64),
        wide_counts=np.zeros((2, servers, runs), np.int64),
        clock=np.zeros(2, np.int64),
        queues=state.queues,
    )


class Loops(NamedTuple):
    """A policy's compiled loops: `choose` and `observe` over the runs, and `play` over slots."""

    choose: Any
    observe: Any
    play: Any

    def for_python(self) -> "Loops":
        """Return wrappers through which Python can call the loops.

        The wrappers count references. Otherwise each call would leak its random generator.
        """
        return Loops(*map(_entry_to, self))


class TypedOnce:
    """Calls a compiled loop, and infers the types of its arguments only in the first call.

    Within a block, the types are the same in all calls with the same `variant`. Numba's own type
    inference would take as long, in every call, as simulating 20,000 slots.
    """

    def __init__(self, loop: Any) -> None:
        self._loop = loop
        self._compiled: dict[object, Any] = {}

    def __call__(self, *arguments: Any, variant: object = None) -> Any:
        if variant not in self._compiled:
            self._compiled[variant] = self._loop.compile((numba.typeof(arguments),))
        return self._compiled[variant](arguments)


def _entry_to(loop: Any) -> Any:
    """Return a compiled wrapper that takes a loop's arguments as one tuple."""
    return numba.njit(lambda arguments: loop(*arguments))


@inlined
def _entry(row: Any, run: int) -> Any:
    return row[run]


@inlined
def _unused(*_: Any) -> None:
    """Do nothing. This replaces a step whose result the user's function does not need."""
    return None


@inlined
def _find_means(counts: Counts, space: Workspace, servers: int) -> None:
    for i in range(servers):
        for run in range(space.chosen.size):
            space.means[i, run] = counts[SUCCESSES, i, run] / max(counts[SAMPLES, i, run], 1)


@inlined
def _find_leaders(space: Workspace, servers: int) -> None:
    for run in range(space.chosen.size):
        leader, top = 0, space.means[0, run]
        for i in range(1, servers):
            if space.means[i, run] > top:
                leader, top = i, space.means[i, run]
        space.leader[run] = leader


@inlined
def _as_they_are(counts: Counts, _: Workspace) -> Counts:
    """Return the engine's 32-bit counts unchanged."""
    return counts


@inlined
def _widened(_: Counts, space: Workspace) -> Integers:
    """Return the 64-bit copy of the counts that `_widen` has made."""
    return space.wide_counts


@inlined
def _widen(counts: Counts, space: Workspace) -> None:
    """Copy the 32-bit counts of samples and successes into the workspace's 64-bit array.

    A product of two 32-bit arrays could overflow. A product of two of their entries cannot, because
    Numba computes it in 64 bits.
    """
    for kind in range(2):
        for i in range(counts.shape[1]):
            for run in range(space.chosen.size):
                space.wide_counts[kind, i, run] = counts[kind, i, run]


def _state_maker(servers: int, shape: tuple[int, ...], used: set[str], wide: bool) -> Any:
    """Return a compiled function that builds the `CompiledState` of one run.

    `means` and `leader` are None unless they are in `used`. With `wide`, the counts have 64 bits.
    """
    column, memory_of = column_maker(servers), memory_maker(shape)
    with_constant_servers = constant_maker("servers", servers)
    counts_of = _widened if wide else _as_they_are
    means_of = column if "means" in used else _unused
    leader_of = _entry if "leader" in used else _unused

    def state_of(t: int, run: int, queue: Counts, counts: Any, space: Workspace, rng: Any) -> Any:
        seen = counts_of(counts, space)
        backlog = np.int64(queue[BACKLOG, run])
        period, age = np.int64(queue[PERIOD, run]), np.int64(queue[AGE, run])
        state = CompiledState(
            t,
            servers,
            1,
            space.queues,
            backlog,
            backlog == 0,
            period,
            age,
            (backlog > 0) & (age >= period),
            np.int64(queue[ARRIVALS, run]),
            np.int64(queue[BUSY_SLOTS, run]),
            column(seen[SAMPLES], run),
            column(seen[SUCCESSES], run),
            means_of(space.means, run),
            leader_of(space.leader, run),
            memory_of(space.memory, run),
            rng,
        )
        return with_constant_servers(state)

    return inlined(state_of)


def loops_around(
    functions: dict[str, Any],
    servers: int,
    memory_shape: tuple[int, ...],
    used: dict[str, set[str]],
    makes_arrays: bool,
) -> Loops:
    """Return the loops that call a policy's translated `choose` and `observe` functions.

    `used` maps each hook to the names that its function may read. The sample means and the leader
    are computed only if they are needed.
    """
    compile_loop: Callable[[Any], Any] = numba.njit(
        _nrt=makes_arrays, **ONLY_CALLED_BY_COMPILED_CODE
    )
    widen = _widen if makes_arrays else _unused

    def preparation(hook: str) -> tuple[Any, Any]:
        find_means = _find_means if used[hook] & {"means", "leader"} else _unused
        find_leaders = _find_leaders if "leader" in used[hook] else _unused

        def prepare(counts: Counts, space: Workspace) -> None:
            find_means(counts, space, servers)
            find_leaders(space, servers)
            widen(counts, space)

        return inlined(prepare), _state_maker(servers, memory_shape, used[hook], makes_arrays)

    choose, (before_choosing, state_to_choose) = functions["choose"], preparation("choose")

    @compile_loop
    def choose_all(
        t: int, queue: Counts, counts: Counts, space: Workspace, rng: Any, parameters: Any
    ) -> None:
        before_choosing(counts, space)
        for run in range(space.chosen.size):
            server = choose(state_to_choose(t, run, queue, counts, space, rng), *parameters)
            space.chosen[run] = min(max(server, -_LARGEST), _LARGEST)

    observe_all = _unused
    if "observe" in functions:
        observe, (before_observing, state_to_observe) = functions["observe"], preparation("observe")

        @compile_loop
        def observe_all(
            t: int,
            queue: Counts,
            counts: Counts,
            space: Workspace,
            rng: Any,
            parameters: Any,
            servers: Servers,
            offered: Counts,
            withholds: bool,
        ) -> None:
            before_observing(counts, space)
            for run in range(space.chosen.size):
                if withholds and servers[run] == IDLE:
                    continue
                state = state_to_observe(t, run, queue, counts, space, rng)
                observe(state, np.int64(servers[run]), offered[run] != 0, *parameters)

    @compile_loop
    def play(
        stop: int, queue: Counts, counts: Counts, space: Workspace, rng: Any, own: Any, world: Any
    ) -> bool:
        """Simulate from the slot in `space.clock` up to `stop`. Return False on an invalid choice.

        `own` holds the policy's parameters for `choose` and for `observe`, and `world` holds the
        environment's arguments to `advance`.
        """
        thresholds, arrivals, packets, only_when_busy, streams, simulator = world
        played, offered = queue[LAST_SERVER], queue[LAST_OFFERED]
        for t in range(space.clock[SLOT], stop):
            space.clock[OBSERVING] = False
            choose_all(t, queue, counts, space, rng, own[0])
            timed_out = advance(
                space.chosen,
                t,
                thresholds,
                arrivals,
                packets,
                only_when_busy,
                streams,
                simulator,
                queue,
                counts,
            )
            if timed_out < 0:
                return False
            space.clock[SLOT], space.clock[OBSERVING] = t + 1, True
            observe_all(t + 1, queue, counts, space, rng, own[1], played, offered, only_when_busy)
        return True

    return Loops(choose_all, observe_all, play)
