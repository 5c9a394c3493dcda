"""Detailed records of runs: by slot, by server and by busy period."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._model.problem import Problem
from .._system.arrays import Bools, Floats, Integers, Servers


@dataclass(frozen=True, eq=False)
class Trace:
    """The sample path of one run, slot by slot.

    `trace` returns one, and `plots.trace` draws it. Figures 3, 4 and 6 of the paper show such
    paths. Every array has the shape (horizon,), and entry t describes slot t.

    Attributes
    ----------
    problem
        The `Problem` that was simulated.
    policy
        The name of the policy.
    backlog
        Q(t), the number of packets in the queue at the start of the slot.
    genie_backlog
        Q*(t), the backlog of the genie, which always uses the best server.
    server
        u(t), the server that the policy chose, numbered from 0, or `IDLE`.
    offered
        D(t), whether the chosen server offered service. It is recorded even if the policy did not
        observe it.
    period
        p(t), the number of the current period, from 1. Empty period p is followed by busy period p.
    action
        The kind of choice: ``"explore"``, ``"exploit"``, ``"fallback"`` (after a time-out) or
        ``"idle"``.
    arrivals
        A(t), the number of packets that arrived in the slot. It is None only in a trace that an
        earlier release pickled.

    Examples
    --------
    The arrays satisfy equation (1), Q(t+1) = max(Q(t) - D(t), 0) + A(t).

    >>> import queue_regret as qr
    >>> path = qr.trace(qr.Problem(0.4, [0.3, 0.7]), "ucb1", horizon=10)
    >>> path.arrivals.tolist()
    [0, 0, 0, 1, 1, 0, 0, 0, 0, 1]
    >>> path.offered.astype(int).tolist()
    [0, 1, 1, 0, 1, 0, 1, 1, 0, 0]
    >>> path.backlog.tolist()
    [0, 0, 0, 0, 1, 1, 1, 0, 0, 0]
    """

    problem: Problem
    policy: str
    backlog: Integers
    genie_backlog: Integers
    server: Integers
    offered: Bools
    period: Integers
    action: NDArray[np.str_]
    arrivals: Integers | None = None


@dataclass(frozen=True, eq=False)
class Choices:
    """How often each run chose each server, and at what backlog.

    `choices` returns one. Each sum is over the slots t < T, where T is the horizon, and u(t) is the
    server chosen in slot t. All arrays hold integers.

    Attributes
    ----------
    counts
        Σ 1{u(t) = i}, the number of slots given to server i. The shape is (servers, runs).
    backlog
        Σ Q(t) 1{u(t) = i}, the integrated backlog of the slots given to server i. The shape is
        (servers, runs).
    regret
        Σ (Q(t) - Q*(t)), the regret of each run. The shape is (runs,).
    final_backlog
        Q(T), the backlog at the horizon. The shape is (runs,).
    final_genie_backlog
        Q*(T), the genie's backlog at the horizon. The shape is (runs,).
    idle_slots
        Σ 1{u(t) = IDLE}, the number of slots in which no server was chosen. Together with `counts`
        it adds up to T. The shape is (runs,).
    idle_backlog
        Σ Q(t) 1{u(t) = IDLE}, the integrated backlog of the idle slots. Together with `backlog` it
        adds up to Σ Q(t). The shape is (runs,).

    Examples
    --------
    Estimate the expected number of suboptimal choices in 200 slots.

    >>> import queue_regret as qr
    >>> chosen = qr.choices(qr.Problem(0.3, [0.5, 0.7]), "ucb1", horizon=200, runs=500)
    >>> chosen.counts.shape
    (2, 500)
    >>> print(qr.mean(chosen.counts[0]))
    49.52 ± 0.64
    """

    counts: Integers
    backlog: Integers
    regret: Integers
    final_backlog: Integers
    final_genie_backlog: Integers
    idle_slots: Integers | int = 0
    idle_backlog: Integers | int = 0


@dataclass(frozen=True, eq=False)
class BusyPeriods:
    """Measurements of the first busy periods of each run.

    `busy_periods` returns one. A busy period is a maximal interval of slots with Q(t) > 0. Every
    array has the shape (periods, runs), and row p - 1 describes busy period p.

    A value is NaN if the horizon ended the run before the value was known. A mean over the runs is
    then NaN too. This avoids a biased mean over only the periods that were short enough to finish.

    Attributes
    ----------
    finished
        Whether the period ended by the horizon.
    leader
        The server chosen in the first slot of the period, or `IDLE` if the period never began.
    timed_out
        1 if the policy reached its time-out and switched to its fallback rule, and otherwise 0. For
        a policy without a time-out, it is 1 if busy period p lasted more than p slots.
    bad
        The indicator C(p) of Lemmas 5 to 8. It is 1 if the period timed out or its leader was not a
        best server, and otherwise 0.
    length
        X, the number of slots in the period.
    area
        Z(p), the integrated backlog, which is the sum of Q(t) over the period.
    area_so_far
        The integrated backlog of the period up to the horizon. It is a lower bound on `area`, and
        is never NaN.

    Examples
    --------
    Estimate P(C(5) = 1), the probability that Lemma 6 bounds.

    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> periods = qr.busy_periods(problem, "pi2", periods=5, horizon=1000, runs=500)
    >>> periods.bad.shape
    (5, 500)
    >>> print(qr.mean(periods.bad[4]))
    0.362 ± 0.022
    """

    finished: Bools
    leader: Servers
    timed_out: Floats
    bad: Floats
    length: Floats
    area: Floats
    area_so_far: Floats
