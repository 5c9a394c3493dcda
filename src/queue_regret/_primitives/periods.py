"""Choices that depend on the kind of period a run is in."""

from collections.abc import Callable

import numpy as np

from .._base.arrays import Counts, Servers
from .._base.compilation import kernel
from .._base.parsing import MAX_HORIZON
from .._engine.policy import Choice
from .._engine.state import State


@kernel
def _by_period(
    backlog: Counts,
    age: Counts,
    time_out: Counts,
    empty: Servers,
    busy: Servers,
    late: Servers,
    chosen: Servers,
) -> None:
    for run in range(chosen.size):
        if_empty, if_busy, if_late = empty[run], busy[run], late[run]
        serving = if_late if age[run] >= time_out[run] else if_busy
        chosen[run] = if_empty if backlog[run] == 0 else serving


def by_period(
    state: State,
    *,
    empty: Servers,
    busy: Servers,
    timed_out: Servers,
    time_out: Counts | None = None,
) -> Servers:
    """Pick among three choices. Busy period p times out at age p, unless told otherwise."""
    limit = state._period if time_out is None else time_out
    chosen = np.empty_like(empty)
    _by_period(state._backlog, state._age, limit, empty, busy, timed_out, chosen)
    return chosen


def if_needed(state: State, after_time_out: Callable[[State], Servers]) -> Servers:
    """A rule for timed-out runs, skipped in the many slots that have none."""
    return after_time_out(state) if state._any_timed_out else state._period  # never looked at


def as_time_out(state: State, slots: Choice | int) -> Counts:
    """One number of slots, or one for each run, in the form that `by_period` takes."""
    if slots is state._period:
        return state._period
    return np.full(state.runs, np.minimum(slots, MAX_HORIZON), np.int32)
