"""`sweep`, which compares policies over a grid of settings."""

from collections.abc import Iterable, Mapping
from typing import Any

from .._engine.block import Setup
from .._errors import warn
from .._model.problem import Problem
from .._results.comparison import Comparison
from .._results.heavy_tails import warn_of_heavy_tails
from .._results.sweep import Sweep
from .._results.tables import shown
from .._user_code.arguments import signature_of
from ..policies._registry import PolicyLike, label_of, make
from .executors import Jobs
from .grid import GridPoint, grid
from .setups import NAMING_HINT, Given, named_policies, prepare, require_distinct
from .simulation import range_of_runs, run_setups


def sweep(
    problem: Problem,
    policies: PolicyLike | Iterable[PolicyLike] | Mapping[str, PolicyLike],
    vary: Mapping[str, Any],
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: Jobs = 1,
    progress: bool = False,
    first_run: int = 0,
) -> Sweep:
    """Compare policies at every combination of the values of some settings.

    A setting belongs to the problem, as the load does, or is a parameter of a policy. Each
    combination of values is a point of the sweep, and gets exactly the numbers that `compare`
    would give for it.

    Parameters
    ----------
    problem
        The arrivals and the servers, as a `Problem`. It supplies every setting that is not varied.
    policies
        One policy, a list of policies, or a dict from names of your choice to policies.
        Each policy is a name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or
        object, a function of the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
    vary
        A dict from settings to lists of values, such as ``{"load": [0.3, 0.5], "b": [0.1, 1]}``.
        In place of a list, a dict from labels to values sets what the tables show. The first
        setting changes fastest, and the limit is 10,000 points. The Notes list the settings.
    horizon
        The number of slots T in each run, at most 10⁹. By default each point gets 10,000, or the
        length of its own table of rates or log of arrivals if it has one.
    runs
        The number of independent runs of each policy at each point, at most 10⁷.
    seed
        The seed of all random numbers. All points and policies use common random numbers.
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
    Sweep
        The `Comparison` at each point. Print it for a table.

    Raises
    ------
    InputError
        If a setting is unknown or ambiguous, or a value is invalid.

    Warns
    -----
    HeavyTailWarning
        If a few runs dominate a mean regret, which makes its confidence interval unreliable.
    AssumptionWarning
        If π1, π2 or π3 is run on a problem that breaks the assumption of its theorem.
    UserWarning
        If a parameter is varied in several policies although you set it in one of them, or if a
        policy's constructor ignores a varied parameter.

    See Also
    --------
    tune : Search for the best parameters of a policy.
    study : Summarise a comparison over many problems.
    Sweep.to_latex : Write the sweep as a LaTeX table.
    plots.sweep : Plot the regret against the settings.

    Notes
    -----
    These are the keys of `vary`.

    ``"arrival_rate"``, ``"load"``
        The arrival rate λ, or the load λ/μ*, of Bernoulli or Poisson arrivals.
    ``"service_rates"``
        All service rates. Each value is a list.
    ``"gap"``
        The difference between the rates of servers that are next to each other in rank. The
        servers keep their ranking, and the best one keeps its rate.
    ``"arrivals"``, ``"feedback"``
        The whole arrival process; the kind of feedback, ``"always"`` or ``"busy"``.
    ``"problem"``
        The whole problem. Give the values as a dict from names to `Problem` objects.
    ``"to_bad"``, ``"to_off"``, ...
        That argument of the problem's channels or arrivals, which may be of your own class.
    Any other name
        That parameter, in every policy that has it. The other policies serve as baselines.
    ``"NAME.PARAMETER"``, such as ``"d-ucb.discount"``
        That parameter in the policy of that name only.

    ``"load"`` and ``"gap"`` need constant service rates, which may be `channels.Shuffled`.

    If a key could mean two things, put its owner before it, as in ``"problem.gap"``,
    ``"policy.gap"``, ``"channels.NAME"`` or ``"arrivals.NAME"``.

    To vary an argument of a policy, channels or arrivals object, the sweep constructs the object
    again from its original arguments. It therefore refuses one that you have modified since you
    constructed it. A parameter that is set in a policy's text, as b is in ``"ucb-we(b=2)"``,
    cannot also be varied in that policy.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> vary = {"load": [0.5, 0.8]}
    >>> swept = qr.sweep(problem, ["ucb1", "ucb-le"], vary, horizon=100, runs=1000)
    >>> for values, comparison in swept:
    ...     print(values, comparison["ucb-le"].at())
    {'load': 0.5} 7.22 ± 0.40
    {'load': 0.8} 42.6 ± 1.8
    >>> print(swept.at(load=0.8)["ucb1"].at())
    47.7 ± 1.7
    """
    if isinstance(policies, str) or not isinstance(policies, Iterable):
        policies = [policies]
    named = named_policies(policies)
    points = grid(problem, {name: policy.source for name, policy in named.items()}, vary)
    _warn_of_varied_baselines(named, points[0], vary)
    if not isinstance(policies, Mapping):
        named = _named_without_varied_parameters(named, points[0])

    # Points that differ only in parameters that a policy lacks share one simulation of it.
    setups: dict[object, Setup] = {}
    keys_by_point = []
    for point in points:
        keys = {}
        for (name, policy), parameters in zip(named.items(), point.parameters, strict=True):
            key = keys[name] = name, id(point.problem), *map(id, parameters.values())
            if key not in setups:
                made = make(policy.source, **parameters) if parameters else policy.made
                setups[key] = prepare(point.problem, made, horizon, seed, warmup)
        keys_by_point.append(keys)
    labelled = [(label_of(setup.policy), setup) for setup in setups.values()]
    results = run_setups(labelled, range_of_runs(first_run, runs), jobs, progress)

    done = dict(zip(setups, results, strict=True))
    compared = []
    for point, keys in zip(points, keys_by_point, strict=True):
        compared.append((point.values, Comparison({name: done[keys[name]] for name in keys})))
    swept = Sweep(compared)
    _warn_of_unused_parameters(swept, points)
    _warn_of_heavy_tails(swept)
    return swept


def _parameters_set_in(policy: Given) -> set[str]:
    """Return the names of the parameters that the user gave the policy, even at their defaults."""
    arguments = policy.made._arguments()
    positional = list(signature_of(type(policy.made)).parameters)[: len(arguments.positional)]
    return {*positional, *arguments.keywords}


def _warn_of_varied_baselines(
    named: dict[str, Given], point: GridPoint, vary: Mapping[str, Any]
) -> None:
    """Warn if a parameter is varied in several policies, although the user set it in one of them.

    That policy was probably meant as a fixed baseline.
    """
    varied = dict(zip(named, point.parameters, strict=True))
    for key in vary:
        parameter = str(key).removeprefix("policy.")
        accepting = [name for name in named if parameter in varied[name]]
        fixed = [name for name in accepting if parameter in _parameters_set_in(named[name])]
        if not fixed or len(accepting) == 1:
            continue
        other = next(name for name in accepting if name != fixed[0])
        warn(
            f"{fixed[0]} was given its own {parameter}, but the sweep also varies {parameter} in "
            f"it. To vary only one policy, name it, as in '{other}.{parameter}'."
        )


def _named_without_varied_parameters(named: dict[str, Given], point: GridPoint) -> dict[str, Given]:
    """Return the policies under labels that leave out the parameters that the sweep varies."""
    pairs = zip(named.values(), point.parameters, strict=True)
    labels = [label_of(policy.made, without=varied) for policy, varied in pairs]
    require_distinct(labels, NAMING_HINT)
    return dict(zip(labels, named.values(), strict=True))


def _warn_of_unused_parameters(swept: Sweep, points: list[GridPoint]) -> None:
    """Warn of each policy whose object is identical at all values of its varied parameters."""
    comparisons = [comparison for _, comparison in swept]
    for number, name in enumerate(comparisons[0]):
        tried = {tuple(map(id, point.parameters[number].values())) for point in points}
        made = {comparison[name]._fingerprints["policy"] for comparison in comparisons}
        if len(tried) > 1 and len(made) == 1:
            varied = " and ".join(points[0].parameters[number])
            message = (
                f"{name} is the same at every value of {varied}. "
                f"Check that its __init__ stores or passes on {varied}."
            )
            warn(message)


def _warn_of_heavy_tails(swept: Sweep) -> None:
    named_regrets = []
    for values, comparison in swept:
        where = ", ".join(f"{key} = {shown(value)}" for key, value in values.items())
        for name, result in comparison.items():
            named_regrets.append((f"{name} at {where}", result.run_regrets()))
    warn_of_heavy_tails(named_regrets, "rows of the table, marked in its column heavy_tailed")
