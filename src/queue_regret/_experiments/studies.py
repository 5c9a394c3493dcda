"""`study`, which compares several policies on many problems."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._engine.block import Setup
from .._engine.policy import Policy
from .._errors import InputError
from .._model.queues import AnyProblem
from .._results.comparison import Comparison
from .._results.heavy_tails import warn_of_heavy_tails
from .._results.study import Study
from .._results.tables import shown
from .._settings import parsing
from ..policies._registry import PolicyLike
from .executors import Jobs
from .setups import checked_setup, named_policies, warn_of_broken_assumptions
from .simulation import range_of_runs, run_setups

Problems = Iterable[AnyProblem] | Mapping[Any, AnyProblem]


def named_problems(problems: Problems | AnyProblem) -> dict[Any, AnyProblem]:
    """Return the problems as a dict by name. Those in a list are named by index, from 0."""
    if isinstance(problems, Mapping):
        named = dict(problems)
    else:
        named = dict(enumerate(problems if isinstance(problems, Iterable) else [problems]))
    if not named or isinstance(problems, str):
        hint = "Give a list or a dict of problems, such as random_problems(30)."
        raise parsing.refuse("problems", problems, hint)
    if len(set(map(shown, named))) < len(named):
        raise InputError("Two problems have the same name. Give each its own.")
    return named


def setups_on(
    problems: Iterable[AnyProblem], policy: Policy, horizon: int | None, seed: int, warmup: int
) -> list[Setup]:
    """Return a setup of the policy for each problem, with the seed ``seed + k`` at index k.

    With one seed for all, the problems would share their noise, and an error estimated from the
    spread between problems would miss it.
    """
    setups = []
    for index, problem in enumerate(problems):
        own_seed = (parsing.seed(seed) + index) % (parsing.MAX_SEED + 1)
        setups.append(checked_setup(problem, policy, horizon, own_seed, warmup))
    return setups


def study(
    problems: Problems,
    policies: PolicyLike | Iterable[PolicyLike] | Mapping[str, PolicyLike],
    *,
    horizon: int | None = None,
    runs: int = 1_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: Jobs = 1,
    progress: bool = True,
    first_run: int = 0,
) -> Study:
    """Compare several policies on many problems.

    A ranking on one problem may not hold on another. A study runs `compare` on each problem, and
    summarises the ratios of the regrets by their geometric means. It is not in the paper.

    Parameters
    ----------
    problems
        A list of problems, such as `random_problems` returns, or a dict from names to problems.
        Each is a `Problem` or `Queues`. Those in a list are named by their indices, from 0.
    policies
        One policy, a list of policies, or a dict from names of your choice to policies. Put your
        own first, because the summaries compare the first policy with each of the others.
        Each policy is a name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or
        object, a function of the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
        For a tuned policy, give `Tuned.policy`.
    horizon
        The number of slots T in each run, at most 10⁹. By default each problem gets 10,000, or the
        length of its table of rates or log of arrivals if it has one.
    runs
        The number of independent runs of each policy on each problem, at most 10⁷.
    seed
        The seed of the first problem. The problem at index k uses ``seed + k``, so the problems
        are simulated independently. On each problem, all policies use common random numbers.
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
    Study
        The `Comparison` on each problem. Print it for a summary.

    Warns
    -----
    HeavyTailWarning
        If a few runs dominate a mean regret, which makes its confidence interval unreliable.
    AssumptionWarning
        If π1, π2 or π3 is run on a problem that breaks the assumption of its theorem, or if
        several queues compete for a best server, so that no policy can match the genie.

    See Also
    --------
    random_problems : Draw the problems. Use another seed than for tuning.
    tune : Tune each policy first, on other problems.
    Study.ratio : Estimate the geometric mean of one policy's regret / another's.
    Study.to_latex : Write the summary as a LaTeX table.
    plots.study : Plot the study.
    tails : Look at the tail of the delay on one of the problems.

    Notes
    -----
    The problem at index k gets exactly the numbers of `compare` with the seed ``seed + k``. The
    exception is a policy that draws from ``state.rng``. Its draws differ, because problems with
    few runs are simulated together for speed, and then share that generator.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problems = qr.random_problems(8, seed=2, servers=3)
    >>> policies = {"UCB-LE": "ucb-le", "UCB1": "ucb1"}
    >>> study = qr.study(problems, policies, horizon=50, runs=1000, progress=False)
    >>> print(study.ratio("UCB-LE", "UCB1"))
    0.724 ± 0.043
    >>> print(study.at(problem=0)["UCB1"].at())  # R(50) on the first problem
    31.33 ± 0.95
    >>> table = study.to_latex("study.tex")
    """
    if isinstance(policies, str) or not isinstance(policies, Iterable):
        policies = [policies]
    named, wanted = named_problems(problems), range_of_runs(first_run, runs)
    labelled = []
    for name, policy in named_policies(policies).items():
        setups = setups_on(named.values(), policy.made, horizon, seed, warmup)
        warn_of_broken_assumptions(setups)
        labelled += [(name, setup) for setup in setups]
    results = run_setups(labelled, wanted, jobs, progress)
    points, regrets = [], []
    for index, name in enumerate(named):
        own = results[index :: len(named)]
        points.append(({"problem": name}, Comparison(own)))
        for result in own:
            regrets += result._named_regrets(f"{result.policy} on problem {name}")
    warn_of_heavy_tails(regrets, f"of the {len(regrets):,} regrets")
    return Study(points)
