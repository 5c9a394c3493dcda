"""Checks a compiled function by calling it as plain Python, on copies of a few runs.

This finds the errors that Numba hides. Compiled code gives no line number for a bad index, raises
no error for 1 / 0 or log(0), and evaluates 2 ** -1 as 0.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._engine.history import IDLE
from .._engine.state import State, history_of
from .._system.arrays import Floats
from .loops import CompiledState, Workspace, new_workspace

RUNS = 8  # the number of runs that are checked


def observation_arguments(state: State, outcomes: tuple[Any, ...]) -> list[Any]:
    """Return the extra arguments of the compiled `observe` loop, or an empty list for `choose`."""
    if not outcomes:
        return []
    return [*(np.array(outcome, np.int32) for outcome in outcomes), history_of(state).withholds]


def plain_calls(
    function: Callable[..., Any],
    state: State,
    memory: Floats,
    runs: Iterable[int],
    outcomes: tuple[Any, ...],
) -> Iterator[tuple[Any, Floats]]:
    """Call an uncompiled function for each of `runs`, and yield its result and the new memory.

    Each call gets a copy of the run's memory. `outcomes` holds the arrays `server` and `offered`
    for `observe`, and is empty for `choose`.
    """
    shared: dict[str, Any] = {"t": state.t, "servers": state.servers, "runs": 1}
    shared |= {"queues": state.queues, "rng": np.random.default_rng(state.t)}
    names = [name for name in CompiledState._fields if name not in (*shared, "memory")]
    arrays = {name: getattr(state, name) for name in names}
    for run in runs:
        own = {"memory": memory[run].copy(), **shared}
        if outcomes and history_of(state).withholds and outcomes[0][run] == IDLE:
            yield None, own["memory"]
            continue
        for name, array in arrays.items():
            own[name] = array.item(run) if array.ndim == 1 else array[:, run]
        answer = function(CompiledState(**own), *(outcome.item(run) for outcome in outcomes))
        yield answer, own["memory"]


def agrees_with_plain_python(
    function: Callable[..., Any],
    loop: Any,
    values: tuple[Any, ...],
    state: State,
    space: Workspace,
    outcomes: tuple[Any, ...],
) -> bool:
    """Return whether a compiled loop and its plain function give the same choices and memories.

    Both are called on copies of the first `RUNS` runs, with the same random numbers.
    """
    runs, history = min(state.runs, RUNS), history_of(state)
    plain = list(plain_calls(function, state, space.memory, range(runs), outcomes))
    scratch = new_workspace(state, runs, space.memory.shape[1:])
    scratch.memory[:] = space.memory[:runs]
    rng = np.random.default_rng(state.t)
    loop(
        state.t,
        history.queue,
        history.counts,
        scratch,
        rng,
        values,
        *observation_arguments(state, outcomes),
    )
    answers, memories = zip(*plain, strict=True)
    if not outcomes and scratch.chosen.tolist() != list(answers):
        return False
    if np.array_equal(scratch.memory, memories):  # the usual case, and far faster than allclose
        return True
    return np.allclose(scratch.memory, memories, rtol=1e-6, equal_nan=True)
