"""Choices that depend on the kind of period a run is in."""

import numpy as np

from .._engine.history import AGE, BACKLOG
from .._engine.recording import record_split
from .._engine.state import State, history_of
from .._system.arrays import INT32, Counts, Integers, Servers
from .._system.compilation import lean_kernel
from ._arguments import Rule, TimeOut, servers_from, slots_from
from ._rewinding import choice_after_time_out


@lean_kernel
def _by_period(
    queue: Counts,
    time_out: Counts | Integers,
    empty: Servers,
    busy: Servers,
    late: Servers,
    chosen: Servers,
) -> None:
    for run in range(chosen.size):
        if_empty, if_busy, if_late = empty[run], busy[run], late[run]
        serving = if_late if queue[AGE, run] >= time_out[run] else if_busy
        chosen[run] = if_empty if queue[BACKLOG, run] == 0 else serving


def by_period(
    state: State,
    *,
    empty: Rule,
    busy: Rule,
    timed_out: Rule | None = None,
    time_out: TimeOut | None = None,
) -> Servers:
    """One rule for empty slots, one for busy slots, and one for those after a time-out.

    Each is a function of the state, an array with a server for each run, or one server.
    A function is the fastest for `timed_out`, since it is called only if some run may need it.
    Busy period p times out at the age p, as in Figures 5, 7 and 9, or else at `time_out`.
    """
    history = history_of(state)
    if history.followers_behind:  # their draws must not wait on whether some run is late
        history.update_memories()
    if_empty = servers_from(empty, state, history.shape, "empty")
    if_late = if_busy = servers_from(busy, state, history.shape, "busy")
    slots = history.period if time_out is None else slots_from(time_out, state, history)
    if timed_out is not None and (history.any_timed_out or time_out is not None):
        if_late = choice_after_time_out(timed_out, state, history, slots)
    chosen: Servers = np.empty(history.shape, INT32)
    _by_period(history.queue, slots, if_empty, if_busy, if_late, chosen)
    if history.splits is not None:
        record_split(history.splits, chosen, None if timed_out is None else slots)
    return chosen
