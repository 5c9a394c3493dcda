"""Calls a compiled function as plain Python, on copies, to see what Numba hides.

Compiled code gives no line for a bad index, no error for 1 / 0 or log(0), and 0 for 2 ** -1.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._engine.history import IDLE
from .._engine.state import State, history_of
from .._system.arrays import Floats
from .loops import CompiledState, Workspace, new_workspace

RUNS = 8


def for_the_loop(state: State, outcomes: tuple[Any, ...]) -> list[Any]:
    """The last arguments of the compiled loop around `observe`, or none for `choose`."""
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
    """Each run's answer, and its memory afterwards. `outcomes` are the arrays for `observe`."""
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


def acts_alike(
    function: Callable[..., Any],
    loop: Any,
    values: tuple[Any, ...],
    state: State,
    space: Workspace,
    outcomes: tuple[Any, ...],
) -> bool:
    """Whether both forms choose and remember the same in the first runs, given the same draws."""
    runs, history = min(state.runs, RUNS), history_of(state)
    plain = list(plain_calls(function, state, space.memory, range(runs), outcomes))
    trial = new_workspace(state, runs, space.memory.shape[1:])
    trial.memory[:] = space.memory[:runs]
    rng = np.random.default_rng(state.t)
    loop(state.t, history.queue, history.counts, trial, rng, values, *for_the_loop(state, outcomes))
    answers, memories = zip(*plain, strict=True)
    if not outcomes and trial.chosen.tolist() != list(answers):
        return False
    if np.array_equal(trial.memory, memories):  # as it mostly is, and this is far faster
        return True
    return np.allclose(trial.memory, memories, rtol=1e-6, equal_nan=True)
