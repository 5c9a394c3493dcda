"""Optional per-slot records for `trace`, `choices` and `busy_periods`.

`simulate` never calls these functions, so they do not slow it down.
"""

import numpy as np
from numpy.typing import NDArray

from .._system.arrays import Counts, Floats, Integers, Servers
from .._system.compilation import kernel
from .controller import Controller
from .history import AGE, BACKLOG, IDLE, PERIOD, History, Split

FIRST_SERVER, LENGTH, FELL_BACK = range(3)


def record_split(splits: list[Split], chosen: Servers, time_out: Counts | Integers | None) -> None:
    """Keep the outcome of one call of `by_period`, from which `actions` labels the slot."""
    splits.append(Split(chosen.copy(), time_out))


def time_outs(history: History, server: Servers) -> Counts | Integers | None:
    """Return each run's time-out in this slot's calls of `by_period`, or None if they had none."""
    slots = None
    for split in history.splits or ():
        if slots is None:
            slots = split.time_out
        elif split.time_out is not None:  # of several calls, use the one whose choice was played
            slots = np.where(split.chosen == server, split.time_out, slots)
    return slots


def actions(controller: Controller, server: Servers) -> NDArray[np.str_]:
    """Label each run's choice as "explore", "exploit", "fallback" or "idle".

    A choice from `by_period` is labelled by the rule that made it. Any other choice of a server is
    "exploit" if it is the leader and the opening round is over, and otherwise "explore".
    """
    history, state = controller.history, controller.state
    exploits = (server == state.leader) & (not controller.in_opening)
    kinds = np.where(exploits, "exploit", "explore")
    for split in history.splits or ():
        late = split.time_out is not None and history.row(AGE) >= split.time_out
        own = np.where(state.empty, "explore", np.where(late, "fallback", "exploit"))
        kinds = np.where(split.chosen == server, own, kinds)
    return np.where(server == IDLE, "idle", kinds)


@kernel
def add_by_server(server: Servers, amounts: Counts, sums: Integers) -> None:
    """Add each run's amount to the entry of `sums` for the server that the run chose.

    With the backlogs as amounts, this adds Q(t) 1{u(t) = i}, the summand of equation (9).
    """
    for i in range(len(sums)):
        for run in range(server.size):
            sums[i, run] += amounts[run] * (server[run] == np.int32(i))


@kernel
def add_to_busy_periods(
    server: Servers, queue: Counts, time_out: Counts | Integers, tallies: Counts, area: Floats
) -> int:
    """Add this slot to the tallies and the integrated backlog of each run's current busy period.

    The tables have a row for each period that is measured. Return the number of runs that have not
    yet finished the last of those periods.
    """
    unfinished = 0
    for run in range(server.size):
        row, backlog = queue[PERIOD, run] - 1, queue[BACKLOG, run]
        if row >= len(area):
            continue
        unfinished += 1
        if backlog > 0:
            if queue[AGE, run] == 0:
                tallies[FIRST_SERVER, row, run] = server[run]
            tallies[LENGTH, row, run] += 1
            tallies[FELL_BACK, row, run] |= queue[AGE, run] >= time_out[run]
            area[row, run] += backlog
    return unfinished
