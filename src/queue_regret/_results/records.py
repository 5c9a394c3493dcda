"""Measurements that look inside the runs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._model.problem import Problem
from .._system.arrays import Bools, Floats, Integers, Servers


@dataclass(frozen=True, eq=False)
class Trace:
    """One run, with an entry for each slot."""

    problem: Problem
    policy: str
    backlog: Integers
    """Q(t)."""
    genie_backlog: Integers
    """Q*(t)."""
    server: Integers
    """u(t), or `IDLE`."""
    offered: Bools
    """D(t), also where the policy did not observe it."""
    period: Integers
    """p(t)."""
    action: NDArray[np.str_]
    """The kind of choice: "explore", "exploit", "fallback" (after a time-out) or "idle"."""
    arrivals: Integers | None = None
    """A(t). Only a trace that an earlier release pickled has None."""


@dataclass(frozen=True, eq=False)
class Choices:
    """Totals over the slots t < T, for each run."""

    counts: Integers
    """Σ 1{u(t) = i}, of shape (servers, runs)."""
    backlog: Integers
    """Σ Q(t) 1{u(t) = i}, of shape (servers, runs)."""
    regret: Integers
    """Σ Q(t) - Q*(t)."""
    final_backlog: Integers
    """Q(T)."""
    final_genie_backlog: Integers
    """Q*(T)."""
    idle_slots: Integers | int = 0
    """Σ 1{u(t) = IDLE}. With `counts` it adds up to T."""
    idle_backlog: Integers | int = 0
    """Σ Q(t) 1{u(t) = IDLE}. With `backlog` it adds up to Σ Q(t)."""


@dataclass(frozen=True, eq=False)
class BusyPeriods:
    """Arrays of shape (periods, runs), where row p - 1 is busy period p.

    What the horizon left unknown is NaN. A mean over runs is then NaN as well, rather than
    a mean of just the periods that were short enough to finish.
    """

    finished: Bools
    leader: Servers
    """The server of the period's first slot, or `IDLE` if the period never began."""
    timed_out: Floats
    """1 if the policy fell back, else 0. If it has no time-out: if the period outlasted p slots."""
    bad: Floats
    """C(p): 1 if the period timed out or its leader was not a best server, else 0."""
    length: Floats
    """X, the number of slots."""
    area: Floats
    """Z, the sum of the backlog."""
    area_so_far: Floats
    """The part of the area before the horizon: a lower bound that is never NaN."""
