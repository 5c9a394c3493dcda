"""`trace`, `choices` and `busy_periods`, which look inside the runs that `simulate` uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._engine import recording
from .._engine.block import Setup, block_ranges
from .._engine.history import BACKLOG, IDLE
from .._guards.running import running
from .._model.problem import Problem
from .._model.validation import checked_problem, constant_problem
from .._results.records import BusyPeriods, Choices, Trace
from .._settings import parsing
from .._system.arrays import Bools
from ..policies._registry import PolicyLike, label_of
from .setups import prepare

MAX_TRACE = 10**6
MAX_CELLS = 5 * 10**7


def _runs_within_memory(runs: int, rows: int, kind: str) -> range:
    """Return ``range(runs)``, or raise `InputError` if runs times rows exceeds `MAX_CELLS`."""
    count = parsing.runs(runs)
    if count * rows > MAX_CELLS:
        raise parsing.refuse("runs", runs, f"Keep runs times {kind} at most {MAX_CELLS:,}.")
    return range(count)


def trace(
    problem: Problem,
    policy: PolicyLike,
    *,
    horizon: int | None = None,
    seed: int = 1,
    warmup: int = 0,
) -> Trace:
    """Simulate one run and record every slot.

    The result is a sample path like those of Figures 3, 4 and 6.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem`.
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    horizon
        The number of slots T, at most 10⁶. The default is 10,000, or the length of the problem's
        table of rates or log of arrivals if it has one.
    seed
        The seed of all random numbers. Calls with the same seed use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.

    Returns
    -------
    Trace
        Arrays with one entry per slot: the backlog, the genie's backlog, the chosen server, the
        offered service, the arrivals, the period number and the kind of choice.

    See Also
    --------
    plots.trace : Plot the sample path.
    choices : Count the choices of each server in many runs.
    busy_periods : Measure the busy periods of many runs.

    Notes
    -----
    The trace is run 0 of `simulate` with the same seed and warm-up. For a policy that draws from
    ``state.rng``, this holds only for ``runs=1``.

    Examples
    --------
    >>> import queue_regret as qr
    >>> path = qr.trace(qr.Problem(0.4, [0.3, 0.7]), "ucb1", horizon=10)
    >>> path.server.tolist()
    [0, 1, 1, 1, 0, 0, 1, 1, 1, 0]
    >>> path.backlog.tolist()
    [0, 0, 0, 0, 1, 1, 1, 0, 0, 0]
    >>> path.genie_backlog.tolist()
    [0, 0, 0, 0, 1, 1, 0, 0, 0, 0]
    """
    setup = prepare(checked_problem(problem), policy, horizon, seed, warmup)
    parsing.whole("horizon", setup.horizon, 1, MAX_TRACE)
    slots = []
    with running([setup], range(1)) as block:
        state, history = block.state, block.history
        history.splits = []
        for _ in range(setup.horizon):
            server = block.choose()
            action = recording.actions(block.controller, server)[0]
            queues = state.backlog[0], int(block.genie_backlog[0])
            row = *queues, int(server[0]), state.period[0], action
            block.serve(server)
            slots.append((*row, bool(block.offered[0]), state.arrivals[0]))
    columns = map(np.array, zip(*slots, strict=True))
    backlog, genie, servers, period, actions, offered, packets = columns
    label, arrivals = label_of(setup.policy), np.diff(packets, prepend=0)
    return Trace(problem, label, backlog, genie, servers, offered, period, actions, arrivals)


def choices(
    problem: Problem,
    policy: PolicyLike,
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
) -> Choices:
    """Count how often each run chooses each server, and sum the backlog in those slots.

    For each server i and each run, the two totals are::

        Σ_{t<T} 1{u(t) = i}    and    Σ_{t<T} Q(t) 1{u(t) = i}

    Here u(t) is the server chosen in slot t. The second total is the integrated backlog that
    Lemmas 1 and 3 use.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem`.
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    horizon
        The number of slots T in each run, at most 10⁹. The default is 10,000, or the length of the
        problem's table of rates or log of arrivals if it has one.
    runs
        The number of independent runs, at most 10⁷. Runs times servers may be at most 5 × 10⁷.
    seed
        The seed of all random numbers. Calls with the same seed use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.

    Returns
    -------
    Choices
        The two totals, as `Choices.counts` and `Choices.backlog` of shape ``(servers, runs)``. It
        also has each run's regret, its final backlogs, and the totals of its idle slots.

    See Also
    --------
    mean : Turn one value per run into an `Estimate`.
    busy_periods : Measure each busy period.
    trace : Record one run slot by slot.

    Notes
    -----
    With the same seed and warm-up, the runs are the sample paths that `simulate` uses. For a
    policy that draws from ``state.rng``, this holds only if the number of runs is also the same.

    Examples
    --------
    >>> import queue_regret as qr
    >>> totals = qr.choices(qr.Problem(0.4, [0.3, 0.7]), "ucb1", horizon=1000, runs=1000)
    >>> totals.counts.shape
    (2, 1000)
    >>> print(qr.mean(totals.counts[0]))  # the number of suboptimal choices
    51.55 ± 0.41
    """
    setup, parts = prepare(checked_problem(problem), policy, horizon, seed, warmup), []
    for block_runs in block_ranges(_runs_within_memory(runs, problem.servers, "servers")):
        sums, unobserved = np.zeros((2, problem.servers, len(block_runs)), np.int64)
        with running([setup], block_runs) as block:
            for _ in range(setup.horizon):
                server = block.choose()
                recording.add_by_server(server, block.history.row(BACKLOG), sums)
                if block.history.withholds:
                    recording.add_by_server(server, block.state.empty.astype(np.int32), unobserved)
                block.serve(server)
        picks, ends = block.state.samples + unobserved, (block.state.backlog, block.genie_backlog)
        block.flush_sums()
        idle = setup.horizon - picks.sum(axis=0), block.backlog_sums[0] - sums.sum(axis=0)
        parts.append((picks, sums, block.totals()["regret"], *ends, *idle))
    return Choices(*(np.concatenate(p, axis=-1, dtype=np.int64) for p in zip(*parts, strict=True)))


def _follow_periods(setup: Setup, runs: range, rows: int) -> tuple[NDArray[Any], ...]:
    """Simulate one block of runs, and measure the first `rows` busy periods of each run.

    Return five arrays of shape (rows, runs): each period's first server, its length, its
    integrated backlog, whether it has ended, and whether it has timed out. For a policy with no
    time-out, busy period p counts as timed out if it lasts more than p slots.
    """
    tallies, area = np.zeros((3, rows, len(runs)), np.int32), np.zeros((rows, len(runs)))
    tallies[recording.FIRST_SERVER] = IDLE
    never = np.full(len(runs), parsing.MAX_HORIZON)
    has_time_out = usual_time_out = False
    with running([setup], runs) as block:
        history = block.history
        history.splits = []
        for _ in range(setup.horizon):
            server = block.choose()
            slots = recording.time_outs(history, server)
            has_time_out |= slots is not None
            if history.t == setup.horizon - 1:
                usual_time_out = np.array_equal(slots, block.state.period)  # type: ignore[arg-type]
            limits = never if slots is None else slots
            if not recording.add_to_busy_periods(server, history.queue, limits, tallies, area):
                break
            block.serve(server)
    first_server, length, fell_back = tallies
    p = np.arange(1, rows + 1)[:, np.newaxis]
    finished = p < block.state.period
    # A period that is still busy after `length` slots will last at least one more.
    outlasts_p: Bools = (length > 0) & (length + ~finished > p)
    timed_out = (fell_back > 0) | (outlasts_p & ~finished & usual_time_out)
    return first_server, length, area, finished, timed_out if has_time_out else outlasts_p


def _join_blocks(blocks: tuple[NDArray[Any], ...]) -> NDArray[Any]:
    """Concatenate the blocks' arrays over runs. A single array may be huge, so it is not copied."""
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=-1)


def busy_periods(
    problem: Problem,
    policy: PolicyLike,
    *,
    periods: int,
    horizon: int = 1_000_000,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
) -> BusyPeriods:
    """Measure the first busy periods of each run.

    A busy period is a maximal sequence of consecutive slots with Q(t) > 0. The proofs of Theorems
    2 to 4 bound the regret one busy period at a time. This function measures what they use: the
    length X, the integrated backlog Z, and the indicator C(p) of Lemmas 5 to 7. C(p) is 1 if busy
    period p starts with a suboptimal server or times out.

    Each run is followed until its first `periods` busy periods have ended, or until the horizon.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem` with constant service rates.
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    periods
        The number of busy periods to measure in each run.
    horizon
        The largest number of slots to simulate in each run, at most 10⁹. It is only a cut-off.
    runs
        The number of independent runs, at most 10⁷. Runs times periods may be at most 5 × 10⁷.
    seed
        The seed of all random numbers. Calls with the same seed use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.

    Returns
    -------
    BusyPeriods
        Arrays of shape ``(periods, runs)``, in which row p - 1 is busy period p. A value that is
        unknown because of the cut-off is NaN.

    See Also
    --------
    theory.lemma6_probability : Compute P(C(p) = 1) exactly.
    theory.busy_period_area : Compute the expected integrated backlog under one server.
    mean : Turn one value per run into an `Estimate`.

    Notes
    -----
    With the same seed and warm-up, the runs are the sample paths that `simulate` uses. For a
    policy that draws from ``state.rng``, this holds only if the number of runs is also the same.

    Examples
    --------
    Estimate P(C(5) = 1) for π2, and compare it with the exact value.

    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> periods = qr.busy_periods(problem, "pi2", periods=5, runs=1000)
    >>> print(qr.mean(periods.bad[4]))
    0.381 ± 0.015
    >>> print(qr.theory.lemma6_probability(problem, 5)[4].round(3))
    0.368
    """
    setup = prepare(constant_problem(problem, "busy_periods"), policy, horizon, seed, warmup)
    rows = parsing.whole("periods", periods, 1, MAX_CELLS)
    blocks = block_ranges(_runs_within_memory(runs, rows, "periods"))
    parts = zip(*(_follow_periods(setup, block, rows) for block in blocks), strict=True)
    leader, length, area, finished, timed_out = map(_join_blocks, parts)
    has_suboptimal_leader = length > 0
    for server, rate in enumerate(problem.service_rates):
        if rate == problem.best_rate:
            has_suboptimal_leader &= leader != server
    bad = timed_out | has_suboptimal_leader
    return BusyPeriods(
        finished=finished,
        leader=leader,
        timed_out=np.where(finished | timed_out, timed_out, np.nan),
        bad=np.where(finished | bad, bad, np.nan),
        length=np.where(finished, length, np.nan),
        area=np.where(finished, area, np.nan),
        area_so_far=area,
    )
