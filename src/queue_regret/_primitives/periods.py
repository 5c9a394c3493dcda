"""Choices that depend on the kind of period a run is in."""

import numpy as np

from .._base.arrays import Counts, Servers
from .._base.compilation import kernel
from .._engine.state import IDLE, State


@kernel
def _by_period(
    backlog: Counts, age: Counts, time_out: Counts, empty: Servers, busy: Servers, late: Servers
) -> Servers:
    chosen = np.empty_like(empty)
    for run in range(chosen.size):
        if_empty, if_busy, if_late = empty[run], busy[run], late[run]
        serving = if_late if age[run] >= time_out[run] else if_busy
        chosen[run] = if_empty if backlog[run] == 0 else serving
    return chosen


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
    return _by_period(state._backlog, state._age, limit, empty, busy, timed_out)


@kernel
def _when_newly_empty(backlog: Counts, age: Counts, server: Servers) -> Servers:
    chosen = np.empty_like(server)
    for run in range(chosen.size):
        wanted = server[run]
        chosen[run] = wanted if (backlog[run] | age[run]) == 0 else np.int32(IDLE)
    return chosen


def when_newly_empty(state: State, server: Servers) -> Servers:
    """`server` in the first slot of an empty period, and `IDLE` in any other slot."""
    return _when_newly_empty(state._backlog, state._age, server)
