"""Runs blocks, here or in workers. Workers are used only if they give the same numbers."""

import multiprocessing
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from .._engine.block import Setup
from .._engine.moments import sum_and_sum_of_squares
from .._errors import warn
from .._guards.randomness import UnseededWarning
from .._guards.running import running, suspects
from .._results.result import checkpoints, decades
from .._results.totals import Totals
from .._user_code import pickling
from .._user_code.contents import fingerprint
from .workers import in_workers

BlockTotals = dict[str, Totals]
Progress = Callable[[int], object]


class _NotTheSame(Exception):
    """A worker would not repeat what this process does."""


def _run_block(setup: Setup, runs: range, on_slots: Progress = int) -> BlockTotals:
    kept = decades(setup.horizon)
    moments: dict[str, list[tuple[int, int]]] = defaultdict(list)
    per_run: dict[str, dict[int, NDArray[Any]]] = defaultdict(dict)
    with running(setup, runs) as block:
        for horizon in checkpoints(setup.horizon):
            slots = horizon - block.state.t
            block.play_until(horizon)
            for name, values in block.totals().items():
                moments[name].append(sum_and_sum_of_squares(values))
                if horizon in kept:
                    per_run[name][horizon] = values
            on_slots(slots * len(runs))
    totals = {}
    for name, pairs in moments.items():
        sums, squares = zip(*pairs, strict=True)
        totals[name] = Totals(sums, squares, per_run[name])
    return totals


def _run_copy(pickled: bytes, expected: str, runs: range) -> tuple[BlockTotals, list[Any]]:
    """In a worker. It returns its warnings too, for the user's own process to give."""
    try:
        setup = pickling.loads(pickled)
    except Exception as error:
        raise _NotTheSame(f"cannot be copied to another process ({error})") from None
    if fingerprint(setup) != expected:
        raise _NotTheSame("would not be the same in another process")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        warnings.simplefilter("ignore", DeprecationWarning)  # as Python does by default
        totals = _run_block(setup, runs)
    unseeded = any(warning.category is UnseededWarning for warning in caught)
    if unseeded or fingerprint(setup) != expected:
        raise _NotTheSame("carries something over from one block of runs to the next")
    return totals, [(str(warning.message), _importable(warning.category)) for warning in caught]


def _importable(category: type[Warning]) -> type[Warning]:
    ours = category.__module__.partition(".")[0] in ("builtins", "queue_regret")
    would_be_hidden = category is DeprecationWarning  # though the worker has shown it
    return category if ours and not would_be_hidden else UserWarning


def _run_in_workers(
    setups: Sequence[Setup], blocks: Sequence[range], jobs: int, on_slots: Progress
) -> list[BlockTotals]:
    calls, slots = [], []
    for setup in setups:
        expected = fingerprint(setup)
        if expected is None:
            raise _NotTheSame("holds something that cannot be copied, such as an open file")
        try:
            pickled = pickling.dumps_with_users_modules(setup)
        except Exception as error:
            raise _NotTheSame(f"cannot be copied to another process ({error})") from None
        calls += [(pickled, expected, runs) for runs in blocks]
        slots += [len(runs) * setup.horizon for runs in blocks]
    outcomes = in_workers(_run_copy, calls, jobs, lambda number: on_slots(slots[number]))
    for _, given in outcomes:
        for message, category in given:
            warn(message, category)
    return [totals for totals, _ in outcomes]


def _run_here(setup: Setup, blocks: Sequence[range], on_slots: Progress) -> list[BlockTotals]:
    before = fingerprint(setup)
    parts = [_run_block(setup, runs, on_slots) for runs in blocks]
    if fingerprint(setup) != before:
        who = suspects(setup)
        place = "self, in a OneRunPolicy" if setup.policy._for_one_run else "self"
        warn(
            f"{who} changes a class, a module or a file as it runs, or a variable outside its "
            f"code. If it reads that back, runs depend on each other. Keep its memory on {place}."
        )
    return parts


def run_blocks(
    setups: Sequence[Setup], blocks: Sequence[range], jobs: int, on_slots: Progress
) -> list[BlockTotals]:
    """The totals of each block, for one setup after another."""
    workers = min(jobs, len(setups) * len(blocks))
    may_have_children = not multiprocessing.current_process().daemon
    if workers > 1 and may_have_children:
        try:
            return _run_in_workers(setups, blocks, workers, on_slots)
        except _NotTheSame as reason:
            warn(f"A policy or its problem {reason}, so one job is used.")
    parts = []
    for setup in setups:
        parts += _run_here(setup, blocks, on_slots)
    return parts
