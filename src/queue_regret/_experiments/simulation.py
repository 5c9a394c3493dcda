"""`simulate` and `compare`, which estimate the regret curves of one or several policies."""

import uuid
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numba
import numpy as np

from .. import __version__
from .._engine.block import BLOCK_RUNS, Setup
from .._model.problem import Problem, sources_of
from .._model.queues import AnyProblem, Queues, of_queue
from .._results.comparison import Comparison
from .._results.heavy_tails import warn_of_heavy_tails
from .._results.result import UNKNOWN, Result, checkpoints
from .._results.totals import joined
from .._settings import parsing
from .._user_code.arguments import remember
from .._user_code.contents import fingerprint
from .._user_code.copying import copy_for_a_block
from ..policies._registry import PolicyLike, label_of, parameters_of
from .curves import totals_of_a_block
from .executors import Jobs
from .runner import Runner, runner_for
from .setups import named_policies, prepare, warn_of_contested_servers

VERSIONS = {"queue-regret": __version__, "numpy": np.__version__, "numba": numba.__version__}


def _unique_fingerprint() -> str:
    """Return a fingerprint that matches no other, for an object that cannot be hashed."""
    return f"{UNKNOWN} {uuid.uuid4().hex}"


def snapshot_of(problem: Problem) -> tuple[Problem, dict[str, str]]:
    """Return a copy of the problem, and the fingerprints of its arrivals and channels.

    Later changes to the user's arrivals or channels do not affect the copy, unless they have no
    fingerprint, in which case they are not copied.
    """
    parts: dict[str, Any] = {"arrivals": problem.arrival_rate, "channels": problem.service_rates}
    fingerprints = {}
    for role, source in sources_of(problem).items():
        known = source._fingerprint()
        fingerprints[role] = known or _unique_fingerprint()
        parts[role] = source if known is None else copy_for_a_block(source)
        remember(parts[role], source._arguments())
    return Problem(parts["arrivals"], parts["channels"], feedback=problem.feedback), fingerprints


def _snapshot_of_all_queues(problem: AnyProblem) -> tuple[AnyProblem, dict[str, str]]:
    """Apply `snapshot_of` to a `Problem`, or to each problem of a `Queues`."""
    if isinstance(problem, Problem):
        return snapshot_of(problem)
    copies = []
    fingerprints: dict[str, str] = {}
    for queue, (copy, own) in enumerate(map(snapshot_of, problem.problems)):
        copies.append(copy)
        fingerprints |= {of_queue(role, queue): mark for role, mark in own.items()}
    return Queues(copies), fingerprints


def range_of_runs(first_run: int, runs: int) -> range:
    """Validate `first_run` and `runs`, and return the indices of the runs to simulate."""
    first = parsing.whole("first_run", first_run, 0, parsing.MAX_RUNS)
    if first % BLOCK_RUNS:
        raise parsing.refuse("first_run", first_run, f"Give a multiple of {BLOCK_RUNS:,}.")
    return range(first, first + parsing.runs(runs))


def run_setups(
    setups: Sequence[tuple[str, Setup]], runs: range, jobs: Jobs = 1, progress: bool = False
) -> list[Result]:
    """Simulate each labelled setup and return its `Result`. `runs` must start at a new block."""
    slots = len(runs) * sum(setup.horizon for _, setup in setups)
    warn_of_contested_servers(list({id(s.problem): s.problem for _, s in setups}.values()))
    with runner_for(slots, jobs, progress) as runner:
        return results_from(runner, setups, runs)


def results_from(runner: Runner, setups: Sequence[tuple[str, Setup]], runs: range) -> list[Result]:
    """Simulate each labelled setup with an existing runner, and return its `Result`."""
    given = {id(setup.problem): setup.problem for _, setup in setups}
    problems = {key: _snapshot_of_all_queues(problem) for key, problem in given.items()}
    made = {id(setup.policy): setup.policy for _, setup in setups}
    policies = {key: fingerprint(policy) or _unique_fingerprint() for key, policy in made.items()}
    parts = runner.run(totals_of_a_block, [setup for _, setup in setups], runs)
    results = []
    for (label, setup), own in zip(setups, parts, strict=True):
        problem, fingerprints = problems[id(setup.problem)]
        result = Result(
            problem=problem,
            policy=label,
            parameters=parameters_of(setup.policy),
            seed=setup.seed,
            warmup=setup.warmup,
            versions=dict(VERSIONS),
            horizons=np.array(checkpoints(setup.horizon)),
            _first_run=runs.start,
            _totals={name: joined([part[name] for part in own]) for name in own[0]},
            _fingerprints=fingerprints | {"policy": policies[id(setup.policy)]},
        )
        results.append(result)
    return results


def _warn_of_heavy_tails(results: list[Result]) -> None:
    named = [pair for result in results for pair in result._named_regrets(result.policy)]
    warn_of_heavy_tails(named, "policies" if len(named) == len(results) else "regrets")


def simulate(
    problem: AnyProblem,
    policy: PolicyLike,
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: Jobs = 1,
    progress: bool = False,
    first_run: int = 0,
) -> Result:
    """Estimate the queue length regret of one policy by simulation.

    The regret is equation (2) of the paper::

        R(T) = E[ Σ_{t<T} (Q(t) - Q*(t)) ]

    Here Q(t) is the backlog under the policy, and Q*(t) is the backlog under the genie, which
    always uses the best server. One call estimates R(T) at many values of T up to the horizon,
    along with the mean backlog, the mean delay and the other measures that `Result` defines.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem`, or as `Queues` if several queues share the
        servers.
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    horizon
        The number of slots T in each run, at most 10⁹. The default is 10,000, or the length of the
        problem's table of rates or log of arrivals if it has one.
    runs
        The number of independent runs, at most 10⁷.
    seed
        The seed of all random numbers. Calls with the same seed use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.
    jobs
        The number of processes to use (1 to 1,024), ``"all"`` for one per core, or a
        `concurrent.futures.Executor`. The results do not depend on it. See the Notes.
    progress
        Whether to show a progress bar.
    first_run
        The index of the first run, a multiple of 5,000. Use it to simulate further runs with the
        same seed, and `merge` to join them to the earlier ones.

    Returns
    -------
    Result
        The estimates and their standard errors. For `Queues`, the regret is the sum over the
        queues, and `Result.queues` has the result of each queue.

    Raises
    ------
    InputError
        If an argument is invalid, or a worker or the executor fails.
    PolicyError
        If the policy raises an exception or returns an invalid server.

    Warns
    -----
    HeavyTailWarning
        If a few runs dominate a mean regret, which makes its confidence interval unreliable.
    AssumptionWarning
        If π1, π2 or π3 is run on a problem that breaks the assumption of its theorem, or if
        several queues compete for a best server, so that no policy can match the genie.
    UserWarning
        If the horizon exceeds 10⁷ and a built-in policy computes indexes. They have single
        precision, which can bias the regret in such long runs.

    See Also
    --------
    compare : Simulate several policies on one problem.
    study : Simulate several policies on many problems.
    tails : Estimate the distributions of the delay and the backlog.
    trace : Record one run slot by slot.
    plots.regret : Plot the regret against T.

    Notes
    -----
    **Common random numbers.** With the same seed and warm-up, `simulate`, `compare`, `tails`,
    `choices` and `busy_periods` use the same sample paths, and `trace` shows run 0. For a policy
    that draws from ``state.rng``, this holds only if the number of runs is also the same.

    **Worker processes.** Runs are simulated in blocks of 5,000 (fewer with several queues), and
    each block is one task. So one policy with a single block uses one core, whatever `jobs` is.
    If a policy cannot be copied to another process, or would give other numbers there, the
    simulation runs in the calling process instead, with a warning.

    **Executors.** With an executor, such a policy raises `InputError` instead. For Dask, give
    ``jobs=client.get_executor()``, and start one worker process per core, since a process runs
    one task at a time. Workers need the same versions of queue-regret, Python, NumPy and Numba.
    A policy's code is sent to them, but its data files, and any module of yours that it imports
    inside a function, must exist there under the same paths. An error or Ctrl-C cancels the
    tasks that have not started. The executor is never shut down.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(arrival_rate=0.4, service_rates=[0.3, 0.7])
    >>> result = qr.simulate(problem, "ucb1", horizon=1000, runs=1000)
    >>> print(result.at())  # R(1000) and its standard error
    85.5 ± 1.4
    >>> print(result.at(100))
    26.00 ± 0.90
    >>> print(result.at(measure="mean_delay"))
    2.2119 ± 0.0087
    """
    setup = prepare(problem, policy, horizon, seed, warmup)
    setups = [(label_of(setup.policy), setup)]
    (result,) = run_setups(setups, range_of_runs(first_run, runs), jobs, progress)
    _warn_of_heavy_tails([result])
    return result


def compare(
    problem: AnyProblem,
    policies: Iterable[PolicyLike] | Mapping[str, PolicyLike],
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: Jobs = 1,
    progress: bool = False,
    first_run: int = 0,
) -> Comparison:
    """Simulate several policies on one problem, with common random numbers.

    This is the experiment of Figures 10 and 11. All policies see the same arrivals, and in each
    slot a given server would offer the same service to all of them. So their differences are paired
    run by run, which usually reduces the standard error. Each policy gets the numbers that
    `simulate` would give it.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem`, or as `Queues` if several queues share the
        servers.
    policies
        A list of policies, or a dict from names of your choice to policies. Printed tables compare
        the others with the first. In a list, no two policies may have the same name and parameters.
        Each policy is a name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or
        object, a function of the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    horizon
        The number of slots T in each run, at most 10⁹. The default is 10,000, or the length of the
        problem's table of rates or log of arrivals if it has one.
    runs
        The number of independent runs of each policy, at most 10⁷.
    seed
        The seed of all random numbers. Calls with the same seed use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.
    jobs
        The number of processes to use, ``"all"`` for one per core, or a
        `concurrent.futures.Executor`. The results do not depend on it. The Notes of `simulate`
        say what workers need.
    progress
        Whether to show a progress bar.
    first_run
        The index of the first run, a multiple of 5,000. Use it to simulate further runs with the
        same seed, and `merge` to join them to the earlier ones.

    Returns
    -------
    Comparison
        A mapping from each policy's name to its `Result`. Print it for a table.

    Warns
    -----
    HeavyTailWarning
        If a few runs dominate a mean regret, which makes its confidence interval unreliable.
    AssumptionWarning
        If π1, π2 or π3 is run on a problem that breaks the assumption of its theorem, or if
        several queues compete for a best server, so that no policy can match the genie.

    See Also
    --------
    study : Compare policies on many problems.
    sweep : Compare policies at several values of a setting.
    tails : Compare the distributions of their delays and backlogs.
    Comparison.to_latex : Write the comparison as a LaTeX table.
    plots.regret : Plot the regret curves.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> results = qr.compare(problem, ["ucb1", "ucb-le"], horizon=500, runs=1000)
    >>> print(results["ucb-le"].at())
    49.0 ± 2.7
    >>> print(results.difference("ucb1", "ucb-le"))
    68.1 ± 3.1
    """
    setups = []
    for name, policy in named_policies(policies).items():
        setups.append((name, prepare(problem, policy.made, horizon, seed, warmup)))
    results = run_setups(setups, range_of_runs(first_run, runs), jobs, progress)
    _warn_of_heavy_tails(results)
    return Comparison(results)
