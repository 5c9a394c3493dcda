"""Traces, choices and busy periods. With one seed they see the paths that `simulate` sees."""

import numpy as np

from .._base import parsing
from .._base.problem import Problem
from .._engine import recording
from .._engine.block import Block, block_ranges
from .._engine.state import IDLE
from .._results.records import BusyPeriods, Choices, Trace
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
    problem: Problem, policy: PolicyLike, *, horizon: int, seed: int = 1, warmup: int = 0
) -> Trace:
    """One run, slot by slot."""
    setup = prepare(problem, policy, parsing.whole("horizon", horizon, 1, MAX_TRACE), seed, warmup)
    block, slots = Block(setup, range(1)), []
    for _ in range(setup.horizon):
        server = block.choose()
        state = block.state
        action = block.policy._actions(state, server)[0]
        row = state.backlog[0], int(block.genie_backlog[0]), int(server[0]), state.period[0], action
        block.serve(server)
        slots.append((*row, block.offered[0]))
    backlog, genie, servers, period, actions, offered = map(np.array, zip(*slots, strict=True))
    return Trace(problem, label_of(setup.policy), backlog, genie, servers, offered, period, actions)


def choices(
    problem: Problem,
    policy: PolicyLike,
    *,
    horizon: int = 10_000,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
) -> Choices:
    """How often each run picked each server, and under how much backlog."""
    setup, parts = prepare(problem, policy, horizon, seed, warmup), []
    for block_runs in block_ranges(_runs_within_memory(runs, problem.servers, "servers")):
        block = Block(setup, block_runs)
        state, sums = block.state, np.zeros((problem.servers, len(block_runs)), np.int64)
        for _ in range(setup.horizon):
            server = block.choose()
            recording.add_backlog_by_server(server, state._backlog, sums)
            block.serve(server)
        parts.append((state.samples, sums, block.regret, state.backlog, block.genie_backlog))
    return Choices(*(np.concatenate(p, axis=-1, dtype=np.int64) for p in zip(*parts, strict=True)))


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
    setup, parts = prepare(problem, policy, horizon, seed, warmup), []
    rows = parsing.whole("periods", periods, 1, MAX_CELLS)
    for block_runs in block_ranges(_runs_within_memory(runs, rows, "periods")):
        block, shape = Block(setup, block_runs), (rows, len(block_runs))
        state = block.state
        tallies = np.full(shape, IDLE, np.int32), np.zeros(shape, np.int32), np.zeros(shape)
        for _ in range(setup.horizon):
            server = block.choose()
            if not recording.add_to_busy_periods(server, state._backlog, state._period, *tallies):
                break
            block.serve(server)
        parts.append((*tallies, state.period))
    leader, length, area, reached = (np.concatenate(p, axis=-1) for p in zip(*parts, strict=True))

    p = np.arange(1, rows + 1)[:, np.newaxis]
    finished = p < reached
    best = [i for i, rate in enumerate(problem.service_rates) if rate == problem.best_rate]
    # A period that is still busy after `length` slots will last at least one more.
    timed_out = (length > 0) & (length + ~finished > p)
    bad = timed_out | ((length > 0) & ~np.isin(leader, best))
    return BusyPeriods(
        finished=finished,
        leader=leader,
        timed_out=np.where(finished | timed_out, timed_out, np.nan),
        bad=np.where(finished | bad, bad, np.nan),
        length=np.where(finished, length, np.nan),
        area=np.where(finished, area, np.nan),
        area_so_far=area,
    )
