"""Several policies on many problems, which share blocks."""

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
    """A list's are named by their places, from 0."""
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
    """Each problem has its own seed. With one for all, their spread would hide the shared noise."""
    setups = []
    for place, problem in enumerate(problems):
        own_seed = (parsing.seed(seed) + place) % (parsing.MAX_SEED + 1)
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
    """`compare` the policies on each of a list or a dict of problems.

    The problem in place k has the numbers of `compare` with the seed `seed + k`. Only a policy
    that draws from `state.rng` has other draws, since problems with few runs share a block.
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
    for place, name in enumerate(named):
        own = results[place :: len(named)]
        points.append(({"problem": name}, Comparison(own)))
        for result in own:
            regrets += result._named_regrets(f"{result.policy} on problem {name}")
    warn_of_heavy_tails(regrets, f"of the {len(regrets):,} regrets")
    return Study(points)
