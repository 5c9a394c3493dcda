"""Evaluates the rule for timed-out runs without using up the other runs' random numbers.

A rule draws for all runs of a block at once, and `by_period` calls the `timed_out` rule only if
some run may need it. So a run's later draws would depend on whether another run had timed out.
To keep the runs independent, the streams of the runs that have not timed out are rewound.
"""

from .._engine.history import History, is_timed_out
from .._engine.state import State
from .._system.arrays import Counts, Integers, Servers, Words
from .._system.compilation import lean_kernel
from ._arguments import Rule, servers_from


@lean_kernel
def _rewind(queue: Counts, time_out: Counts | Integers, earlier: Words, streams: Words) -> None:
    """Restore the `earlier` stream of each run that has not timed out."""
    for word in range(len(streams)):
        for run in range(time_out.size):
            before, after = earlier[word, run], streams[word, run]
            streams[word, run] = after if is_timed_out(queue, time_out, run) else before


def choice_after_time_out(
    rule: Rule, state: State, history: History, time_out: Counts | Integers
) -> Servers:
    """Return the rule's server for each run. Only the timed-out runs' streams advance."""
    outer = history.earlier_streams
    # The rule's first draw puts a copy of the streams into this list. Most rules draw nothing.
    earlier = history.earlier_streams = []
    try:
        choice = servers_from(rule, state, history.shape, "timed_out")
    finally:
        history.earlier_streams = outer
    if earlier:
        _rewind(history.queue, time_out, earlier[0], history.streams)
        if outer is not None and not outer:  # an enclosing `by_period` needs the same copy
            outer.append(earlier[0])
    return choice
