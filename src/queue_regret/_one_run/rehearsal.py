"""Calls a compiled function as plain Python, on copies, to see the errors that Numba hides.

Compiled code gives no line for a bad index, and no error at all for 1 / 0 or log(0).
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._engine.state import State
from .loops import CompiledState


def rehearse(
    function: Callable[..., Any],
    state: State,
    memory: Floats,
    runs: Iterable[int],
    outcomes: tuple[Any, ...] = (),
) -> None:
    """`outcomes` are arrays over the runs, for `observe`."""
    shared = {"t": state.t, "servers": state.servers, "runs": 1}
    shared["rng"] = np.random.default_rng(state.t)  # type: ignore[assignment]
    names = [name for name in CompiledState._fields if name not in (*shared, "memory")]
    arrays = {name: getattr(state, name) for name in names}
    for run in runs:
        own: dict[str, Any] = {"memory": memory[run].copy(), **shared}
        for name, array in arrays.items():
            own[name] = array[run].item() if array.ndim == 1 else array[:, run]
        function(CompiledState(**own), *(outcome[run].item() for outcome in outcomes))
