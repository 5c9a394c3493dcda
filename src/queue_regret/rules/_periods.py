"""The rule that combines separate rules for empty, busy and timed-out slots."""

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
    timed_out: Servers,
    chosen: Servers,
) -> None:
    """Fill `chosen` from `empty`, `busy` or `timed_out`, by each run's backlog and age."""
    for run in range(chosen.size):
        if_empty, if_busy, if_timed_out = empty[run], busy[run], timed_out[run]
        serving = if_timed_out if queue[AGE, run] >= time_out[run] else if_busy
        chosen[run] = if_empty if queue[BACKLOG, run] == 0 else serving


def by_period(
    state: State,
    *,
    empty: Rule,
    busy: Rule,
    timed_out: Rule | None = None,
    time_out: TimeOut | None = None,
) -> Servers:
    """Follow one rule in empty slots, another in busy slots, and a third after a time-out.

    This is the structure of π1, π2, π3 and the heuristics (Figures 2, 5, 7 and 9). Each of the
    three rules may be a function of the state such as `leader`, an integer array of shape (runs,),
    or one server for all runs. `IDLE` is allowed in place of a server.

    Parameters
    ----------
    state
        The `State` of a block of runs.
    empty
        The rule for the runs whose queue is empty.
    busy
        The rule for the runs whose queue is not empty, until they time out.
    timed_out
        The rule for the runs whose busy period has timed out. If it is None, `busy` applies to the
        whole busy period. A function is the fastest form, since with the default time-out it is
        called only if some run has timed out.
    time_out
        The age at which a busy period times out, which is the number of slots that `busy` gets:
        one number, an array of shape (runs,), or a function of the state that returns either. It
        is rounded down, and infinity means no time-out. None gives the paper's time-out, which is
        p in busy period p.

    Returns
    -------
    numpy.ndarray
        The chosen server of each run, of shape (runs,).

    Examples
    --------
    This policy is UCB-LE.

    >>> import queue_regret as qr
    >>> from queue_regret.rules import by_period, leader, least_sampled, ucb1
    >>> class MyUCBLE(qr.Policy):
    ...     def choose(self, state):
    ...         return by_period(state, empty=least_sampled, busy=leader, timed_out=ucb1)
    >>> problem = qr.Problem(0.4, [0.5, 0.7])
    >>> for policy in MyUCBLE, "ucb-le":
    ...     print(qr.simulate(problem, policy, horizon=30, runs=1000).at())
    3.93 ± 0.23
    3.93 ± 0.23
    """
    history = history_of(state)
    # Update the memories first, so that their draws do not depend on whether any run has timed out.
    if history.followers_behind:
        history.update_memories()
    if_empty = servers_from(empty, state, history.shape, "empty")
    if_timed_out = if_busy = servers_from(busy, state, history.shape, "busy")
    slots = history.period if time_out is None else slots_from(time_out, state, history)
    if timed_out is not None and (history.any_timed_out or time_out is not None):
        if_timed_out = choice_after_time_out(timed_out, state, history, slots)
    chosen: Servers = np.empty(history.shape, INT32)
    _by_period(history.queue, slots, if_empty, if_busy, if_timed_out, chosen)
    if history.splits is not None:
        record_split(history.splits, chosen, None if timed_out is None else slots)
    return chosen
