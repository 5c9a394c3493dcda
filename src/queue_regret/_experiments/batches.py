"""Many small experiments at once."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._engine.block import BLOCK_RUNS
from .._errors import InputError
from .._guards.running import running
from .._model.problem import Problem
from .._model.validation import checked_problem
from .._results.heavy_tails import warn_of_heavy_tails
from .._settings import parsing
from .._system.arrays import Integers
from ..policies._registry import PolicyLike
from .setups import fit_to_simulate, prepare


def batch_regrets(
    problems: Iterable[Problem],
    policy: PolicyLike,
    *,
    horizon: int,
    runs: int,
    seed: int = 1,
    warmup: int = 0,
) -> Integers:
    """Each run's regret at the horizon, of shape (problems, runs).

    The problems share blocks of 5,000 runs, which is far faster if each has few. They must
    have one number of servers and one kind of feedback. Every run has random numbers of its own,
    the same for all policies, so only the first problem's equal those of `simulate`.
    """
    given = problems if isinstance(problems, Iterable) else [problems]
    listed = [fit_to_simulate(checked_problem(problem)) for problem in given]
    each = parsing.whole("runs", runs, 1, BLOCK_RUNS)
    if len({(problem.servers, problem.feedback) for problem in listed}) != 1:
        raise InputError(
            "These problems cannot share a block. Give some with one number of servers, and one "
            "kind of feedback."
        )
    setup, together, regrets = (
        prepare(listed[0], policy, horizon, seed, warmup),
        BLOCK_RUNS // each,
        [],
    )
    for number, first in enumerate(range(0, len(listed), together)):
        group = [replace(setup, problem=problem) for problem in listed[first : first + together]]
        with running(group, range(number * BLOCK_RUNS, number * BLOCK_RUNS + each)) as block:
            block.play_until(setup.horizon)
        regrets.append(block.totals()["regret"])
    rows = np.concatenate(regrets, dtype=np.int64).reshape(len(listed), each)
    names = [f"problem {number}" for number in range(len(listed))]
    warn_of_heavy_tails(zip(names, rows, strict=True), f"of the {len(listed):,} problems")
    return rows
