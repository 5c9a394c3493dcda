"""Traces, choices and busy periods. With one seed they see the paths that `simulate` sees."""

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
    """One run, slot by slot."""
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
    """How often each run picked each server, and under how much backlog."""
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
    """Each period's first server, length and area; whether it is over, and has timed out."""
    tallies, area = np.zeros((3, rows, len(runs)), np.int32), np.zeros((rows, len(runs)))
    tallies[recording.FIRST_SERVER] = IDLE
    never = np.full(len(runs), parsing.MAX_HORIZON)
    falls_back = usual_time_out = False
    with running([setup], runs) as block:
        history = block.history
        history.splits = []
        for _ in range(setup.horizon):
            server = block.choose()
            slots = recording.time_outs(history, server)
            falls_back |= slots is not None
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
    return first_server, length, area, finished, timed_out if falls_back else outlasts_p


def _side_by_side(blocks: tuple[NDArray[Any], ...]) -> NDArray[Any]:
    """A single block is not copied, since it may have millions of cells."""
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
    """Follow each run until its first `periods` busy periods are over, or to the horizon."""
    setup = prepare(constant_problem(problem, "busy_periods"), policy, horizon, seed, warmup)
    rows = parsing.whole("periods", periods, 1, MAX_CELLS)
    blocks = block_ranges(_runs_within_memory(runs, rows, "periods"))
    parts = zip(*(_follow_periods(setup, block, rows) for block in blocks), strict=True)
    leader, length, area, finished, timed_out = map(_side_by_side, parts)
    is_misled = length > 0
    for server, rate in enumerate(problem.service_rates):
        if rate == problem.best_rate:
            is_misled &= leader != server
    bad = timed_out | is_misled
    return BusyPeriods(
        finished=finished,
        leader=leader,
        timed_out=np.where(finished | timed_out, timed_out, np.nan),
        bad=np.where(finished | bad, bad, np.nan),
        length=np.where(finished, length, np.nan),
        area=np.where(finished, area, np.nan),
        area_so_far=area,
    )
