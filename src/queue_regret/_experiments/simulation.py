"""Regret curves, for one policy or for several side by side."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from .. import __version__
from .._base import parsing
from .._base.problem import Problem
from .._engine.block import BLOCK_RUNS, Setup, block_ranges, running
from .._engine.moments import sum_and_sum_of_squares
from .._results.comparison import Comparison
from .._results.result import Result, checkpoints, decades, merge, warn_of_heavy_tail
from .._results.totals import Totals
from ..policies._registry import PolicyLike, label_of, parameters_of
from .setups import named_policies, prepare
from .workers import in_workers

VERSIONS = {"queue-regret": __version__, "numpy": np.__version__, "numba": numba.__version__}


def _run_block(
    setup: Setup, label: str, runs: range, on_slots: Callable[[int], object] = int
) -> Result:
    horizons, kept = checkpoints(setup.horizon), decades(setup.horizon)
    moments: dict[str, list[tuple[int, int]]] = defaultdict(list)
    per_run: dict[str, dict[int, NDArray[Any]]] = defaultdict(dict)
    with running(setup, runs) as block:
        for horizon in horizons:
            slots = horizon - block.state.t
            for _ in range(slots):
                block.serve(block.choose())
            for name, values in block.totals().items():
                moments[name].append(sum_and_sum_of_squares(values))
                if horizon in kept:
                    per_run[name][horizon] = values
            on_slots(slots * len(runs))
    totals = {}
    for name, pairs in moments.items():
        sums, squares = zip(*pairs, strict=True)
        totals[name] = Totals(sums, squares, per_run[name])
    return Result(
        problem=setup.problem,
        policy=label,
        parameters=parameters_of(setup.policy),
        seed=setup.seed,
        warmup=setup.warmup,
        versions=dict(VERSIONS),
        horizons=np.array(horizons),
        _first_run=runs.start,
        _totals=totals,
    )


def run_setups(
    setups: Sequence[tuple[str, Setup]], runs: range, jobs: int = 1, progress: bool = False
) -> list[Result]:
    """A result for each labelled setup, over a range of runs that starts at a block."""
    blocks = block_ranges(runs)
    calls = [(setup, label, block) for label, setup in setups for block in blocks]
    slots = len(runs) * sum(setup.horizon for _, setup in setups)
    with tqdm(
        total=slots, unit=" slots", unit_scale=True, leave=False, disable=not progress
    ) as bar:
        if (workers := min(jobs, len(calls))) > 1:
            parts = in_workers(_run_block, calls, workers, lambda r: bar.update(r.runs * r.horizon))
        else:
            parts = [_run_block(*call, bar.update) for call in calls]
    return [merge(parts[i : i + len(blocks)]) for i in range(0, len(parts), len(blocks))]


def simulate(
    problem: Problem,
    policy: PolicyLike,
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: int = 1,
    progress: bool = False,
    first_run: int = 0,
) -> Result:
    """Estimate R(T) = E Σ_{t<T} Q(t) - Q*(t), equation (2), for T up to the horizon.

    The horizon is by default 10,000, or the length of a table of channels.
    No packet arrives in the slots t < `warmup`. The numbers do not depend on `jobs`.
    `first_run`, a multiple of 5,000, gives a later part of the runs, for `merge`.
    """
    setup = prepare(problem, policy, horizon, seed, warmup)
    first = parsing.whole("first_run", first_run, 0, parsing.MAX_RUNS)
    if first % BLOCK_RUNS:
        raise parsing.refuse("first_run", first_run, f"Give a multiple of {BLOCK_RUNS:,}.")
    setups, part = [(label_of(setup.policy), setup)], range(first, first + parsing.runs(runs))
    (result,) = run_setups(setups, part, parsing.jobs(jobs), progress)
    warn_of_heavy_tail(result, stacklevel=2)
    return result


def compare(
    problem: Problem,
    policies: Iterable[PolicyLike] | Mapping[str, PolicyLike],
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: int = 1,
    progress: bool = False,
) -> Comparison:
    """`simulate` each policy on the same arrivals and channels. A mapping also names them."""
    setups = []
    for name, policy in named_policies(policies).items():
        setups.append((name, prepare(problem, policy.made, horizon, seed, warmup)))
    results = run_setups(setups, range(parsing.runs(runs)), parsing.jobs(jobs), progress)
    for result in results:
        warn_of_heavy_tail(result, stacklevel=2)
    return Comparison(results)
