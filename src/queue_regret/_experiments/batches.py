"""`batch_regrets`: the regret of each run on many problems that are simulated together."""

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
from .setups import checked_for_simulation, prepare


def batch_regrets(
    problems: Iterable[Problem],
    policy: PolicyLike,
    *,
    horizon: int,
    runs: int,
    seed: int = 1,
    warmup: int = 0,
) -> Integers:
    """Return the regret of every run of one policy on many problems.

    Problems are simulated together, in blocks of up to 5,000 runs. If each problem has few runs,
    this is far faster than calling `simulate` on each. Only the regret at the horizon is kept.

    Parameters
    ----------
    problems
        A list of `Problem` objects, all with the same number of servers and kind of feedback.
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    horizon
        The number of slots T in each run, at most 10⁹.
    runs
        The number of independent runs on each problem, at most 5,000.
    seed
        The seed of all random numbers. Calls with the same seed use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.

    Returns
    -------
    numpy.ndarray
        Integers of shape ``(problems, runs)``. Each is one run's Σ_{t<T} (Q(t) - Q*(t)), so the
        mean of a row estimates R(T) on that problem.

    Warns
    -----
    HeavyTailWarning
        If a few runs dominate a mean regret, which makes its confidence interval unreliable.

    See Also
    --------
    study : Compare several policies on many problems, with all measures and summaries.
    mean : Turn a row into an `Estimate`.

    Notes
    -----
    Every run of every problem has its own random numbers, which are the same for all policies.
    So only the first problem has the sample paths that `simulate` uses with the same seed. For a
    policy that draws from ``state.rng``, even those differ if there are several problems.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problems = [qr.Problem(rate, [0.5, 0.7]) for rate in (0.2, 0.3, 0.4)]
    >>> regrets = qr.batch_regrets(problems, "ucb1", horizon=200, runs=1000)
    >>> regrets.shape
    (3, 1000)
    >>> print(qr.mean(regrets[2]))  # R(200) at λ = 0.4
    33.38 ± 0.81
    """
    given = problems if isinstance(problems, Iterable) else [problems]
    listed = [checked_for_simulation(checked_problem(problem)) for problem in given]
    run_count = parsing.whole("runs", runs, 1, BLOCK_RUNS)
    if len({(problem.servers, problem.feedback) for problem in listed}) != 1:
        raise InputError(
            "batch_regrets needs one or more problems, all with the same number of servers and "
            "the same kind of feedback. For a mixed list, use study."
        )
    setup, problems_per_block, regrets = (
        prepare(listed[0], policy, horizon, seed, warmup),
        BLOCK_RUNS // run_count,
        [],
    )
    for number, first in enumerate(range(0, len(listed), problems_per_block)):
        group = [
            replace(setup, problem=problem)
            for problem in listed[first : first + problems_per_block]
        ]
        with running(group, range(number * BLOCK_RUNS, number * BLOCK_RUNS + run_count)) as block:
            block.play_until(setup.horizon)
        regrets.append(block.totals()["regret"])
    rows = np.concatenate(regrets, dtype=np.int64).reshape(len(listed), run_count)
    names = [f"problem {number}" for number in range(len(listed))]
    warn_of_heavy_tails(zip(names, rows, strict=True), f"of the {len(listed):,} problems")
    return rows
