"""Choices that depend on the kind of period a run is in."""

import numpy as np

from .._engine.history import AGE, BACKLOG, History, Split, is_late
from .._engine.state import State, history_of
from .._system.arrays import INT32, Counts, Integers, Servers, Words
from .._system.compilation import lean_kernel
from ._arguments import Rule, TimeOut, servers_from, slots_from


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


@lean_kernel
def _rewind(queue: Counts, time_out: Counts | Integers, earlier: Words, streams: Words) -> None:
    for word in range(len(streams)):
        for run in range(time_out.size):
            before, after = earlier[word, run], streams[word, run]
            streams[word, run] = after if is_late(queue, time_out, run) else before


def _undo_needless_draws(history: History, time_out: Counts | Integers, earlier: Words) -> None:
    """Runs that are not late get their random numbers back, or they would depend on the others."""
    _rewind(history.queue, time_out, earlier, history.streams)
    if history.earlier_streams is not None and not history.earlier_streams:
        history.earlier_streams.append(earlier)  # for a `by_period` around this one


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
        history.update_followers()
    if_empty = servers_from(empty, state, history.shape, "empty")
    if_late = if_busy = servers_from(busy, state, history.shape, "busy")
    slots = history.period if time_out is None else slots_from(time_out, state, history)
    if timed_out is not None and (history.any_timed_out or time_out is not None):
        outer = history.earlier_streams
        earlier = history.earlier_streams = []
        try:
            if_late = servers_from(timed_out, state, history.shape, "timed_out")
        finally:
            history.earlier_streams = outer
        if earlier:
            _undo_needless_draws(history, slots, earlier[0])
    chosen: Servers = np.empty(history.shape, INT32)
    _by_period(history.queue, slots, if_empty, if_busy, if_late, chosen)
    if history.splits is not None:
        history.splits.append(Split(chosen.copy(), None if timed_out is None else slots))
    return chosen
