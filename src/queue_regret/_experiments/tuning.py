"""`tune`, which optimises the parameters of any policy within a budget of trials."""

import math
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from .._engine.block import Setup
from .._engine.policy import Policy
from .._errors import InputError, PolicyError, warn
from .._results.estimate import Estimate
from .._results.heavy_tails import warn_of_heavy_tails
from .._results.measures import Measure, measure_named
from .._results.ratios import geometric_mean, warn_if_zero
from .._results.result import Result
from .._settings import parsing
from .._system.arrays import Integers
from ..policies._registry import PolicyLike, label_of, make, parameters_of
from .curves import final_totals_of_a_block
from .executors import Jobs
from .ranges import Choices, Interval, Range, ranges_of
from .runner import Runner, runner_for
from .setups import warn_of_broken_assumptions, warn_of_contested_servers
from .simulation import results_from
from .studies import Problems, named_problems, setups_on
from .trials import Keys, Parameters, Trials, described, planned_trials

_MAX_TRIALS = 10_000
_EDGE = 0.02  # warn if the best value is within this fraction of an end of its range
_FRESH_SEED_OFFSET = 2**32  # added to the seed for the final runs, which no trial may have used


@dataclass(frozen=True, repr=False)
class Tuned:
    """The best parameters that `tune` found, and the policy that has them.

    Print it for the policy's name, its parameters and its `estimate`.

    Attributes
    ----------
    parameters
        A dict with the best value of each tuned parameter.
    policy
        The `Policy` object with those parameters. Pass it to `study`, `compare` or `tails`.
    regret
        An `Estimate` of the geometric mean of that policy's R(T) over the tuning problems. It comes
        from runs that no trial used, and its standard error reflects only the noise of those
        runs. It is NaN if the regret is zero on some problem.
    trials
        A list with a pair ``(parameters, loss)`` for each trial, in order. The loss is the mean
        over the problems of ln(1 + x), where x is the estimate of the measure.
    measure
        The name of the measure that was minimised.

    See Also
    --------
    tune : Make a `Tuned`.
    study : Compare tuned policies on fresh problems.

    Notes
    -----
    `regret` and `estimate` come from new runs, but on the problems that the policy was tuned on.
    They may therefore be optimistic, so compare policies on other problems.

    Printing this object shows the policy and `estimate`, which is a geometric mean over the tuning
    problems, ± one standard error.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.6, [0.3, 0.5, 0.7])
    >>> ranges = {"fallback": ["ucb1", "thompson"]}
    >>> tuned = qr.tune([problem], "ucb-le", ranges, horizon=100, runs=1000, progress=False)
    >>> tuned.parameters
    {'fallback': 'thompson'}
    >>> print(tuned.regret)
    122.9 ± 5.0
    """

    parameters: Parameters
    policy: Policy
    regret: Estimate
    trials: list[tuple[Parameters, float]] = field(compare=False)
    measure: str = "regret"
    _estimate: Estimate | None = None

    @property
    def estimate(self) -> Estimate:
        """The geometric mean of `measure` over the tuning problems, from runs no trial used."""
        return self.regret if self._estimate is None else self._estimate

    def __repr__(self) -> str:
        label = label_of(self.policy)
        unnamed = {k: v for k, v in self.parameters.items() if not re.search(rf"\b{k}=", label)}
        kept = f", with {described(unnamed)}" if unnamed else ""
        return f"{label}: {self.measure} {self.estimate} on fresh runs{kept}"


def _mean_of(measure: Measure, setup: Setup, blocks: list[dict[str, Integers]]) -> float:
    """Return a measure's mean over the blocks' runs at the horizon, as `Result.at` would."""
    totals = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    factor = measure.factor(setup.horizon, setup.problem.arrival_rate, setup.warmup)
    if measure.name == "mean_delay" and "packets" in totals:
        factor = 1 / totals["packets"].mean() if totals["packets"].any() else math.nan
    if not math.isfinite(factor):
        raise InputError("No packet arrived, so there is no mean delay. Raise the horizon.")
    return float(totals[measure.total].mean() * factor)


def _losses(
    policies: list[Policy], setups: list[Setup], measure: Measure, runs: range, runner: Runner
) -> list[float]:
    """Return each policy's mean of ln(1 + x) over the problems, where x is the measure.

    The 1 keeps a problem with almost no regret from dominating the mean.
    """
    each = [replace(setup, policy=policy) for policy in policies for setup in setups]
    blocks = runner.run(partial(final_totals_of_a_block, (measure.total, "packets")), each, runs)
    means = np.reshape([*map(partial(_mean_of, measure), each, blocks)], (-1, len(setups)))
    return [float(np.log(row + 1).mean()) for row in means]


def _over_the_problems(results: dict[Any, Result], measure: str) -> Estimate:
    """Return the measure's geometric mean over the problems, with an error from the runs only."""
    estimates = {name: result.at(measure=measure) for name, result in results.items()}
    warn_if_zero(next(iter(results.values())).policy, estimates)
    return geometric_mean(estimates, over="runs")


def _own_values(policy: PolicyLike) -> dict[str, Any]:
    """Return the policy's parameter values before tuning, or {} if it cannot be constructed."""
    try:
        return parameters_of(make(policy))
    except InputError:  # a parameter has no default
        return {}


def _start_at(own: dict[str, Any], ranges: dict[str, Range]) -> Keys:
    """Return the first trial's keys: each parameter's own value, or else its range's middle."""
    keys = (each.key_of(own[name]) if name in own else None for name, each in ranges.items())
    pairs = zip(keys, ranges.values(), strict=True)
    return tuple(each.key_at(0.5) if key is None else key for key, each in pairs)


def _checked_policy(policy: PolicyLike, ranges: dict[str, Range]) -> Policy:
    """Return the policy with every tuned parameter at the low end of its range.

    It is also constructed at the high ends and with each choice, so that an invalid value raises
    an error before any simulation.
    """
    highest, lowest = (
        {name: each.value_of(each.key_at(end)) for name, each in ranges.items()} for end in (1, 0)
    )
    make(policy, **highest)
    for name, each in ranges.items():
        for value in each.values if isinstance(each, Choices) else ():
            make(policy, **lowest | {name: value})
    return make(policy, **lowest)


@contextmanager
def _hinting_at_whole_numbers(own: dict[str, Any], ranges: dict[str, Range]) -> Iterator[None]:
    """Add a hint to a `PolicyError` that may come from tuning an integer over a real range."""
    try:
        yield
    except PolicyError as error:
        may_be_a_float = isinstance(error.__cause__, TypeError | IndexError)
        for name, bounds in ranges.items():
            if isinstance(bounds, Choices) or bounds.values:
                continue
            whole = range(math.ceil(bounds.low), math.floor(bounds.high) + 1)
            if may_be_a_float and type(own.get(name)) is int and whole:
                hint = f"If {name} must be an integer, tune it in {whole}."
                raise PolicyError(f"{error} {hint}") from error.__cause__
        raise


@contextmanager
def _reporting_the_best_if_stopped(trials: Trials) -> Iterator[None]:
    """Report the best parameters so far if an error or Ctrl-C stops the search."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{error} {trials.best_so_far()}") from error.__cause__
    except BaseException:
        print(f"\nThe tuning has stopped. {trials.best_so_far()}", file=sys.stderr)
        raise


def _warn_of_an_unreliable_optimum(
    trials: Trials, ranges: dict[str, Range], measure: Measure
) -> None:
    """Warn if all trials have the same loss, or if a best value is near an end of its range."""
    if len({loss for _, loss in trials.done}) == 1 and len(trials.done) > 1:
        names = " and ".join(ranges)
        warn(f"Every value of {names} gave the same {measure.name}, so none is the best.")
        return
    for name, value in trials.best.items():
        bounds = ranges[name]
        if isinstance(bounds, Interval) and not _EDGE < bounds.position_of(value) < 1 - _EDGE:
            warn(f"The best {name}, {value:g}, is on the edge of its range. Widen it if you can.")


def tune(
    problems: Problems,
    policy: PolicyLike,
    ranges: Mapping[str, Any],
    *,
    trials: int = 40,
    measure: str = "regret",
    horizon: int | None = None,
    runs: int = 1_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: Jobs = 1,
    progress: bool = True,
) -> Tuned:
    """Search for the parameters of a policy that minimise its regret on a set of problems.

    Each trial simulates one combination of parameter values on all the problems. Its loss is the
    mean over the problems of ln(1 + R(T)), and the trial with the smallest loss wins. The search
    uses CMA-ES (Hansen and Ostermeier, 2001). It is not in the paper.

    For a fair comparison, tune your policy and each baseline on the same problems with the same
    number of trials. Then compare them with `study` on other problems, as in the Examples.

    Parameters
    ----------
    problems
        A list of problems, such as `random_problems` returns, or a dict from names to problems.
        Each is a `Problem` or `Queues`.
    policy
        A name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or object, a function of
        the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
        Its parameters are the arguments of its constructor, or those of the function after
        ``state``. Parameters that are not in `ranges` keep their values.
    ranges
        A dict that gives the possible values of each tuned parameter, in one of three forms:

        - ``(lowest, highest)`` for a real number. Two numbers always mean this, also in a list.
        - A Python ``range`` for an integer, such as ``range(1, 21)``.
        - A list of choices that are not all numbers, such as ``["ucb1", "thompson"]``. To try a
          list of numbers, use `sweep`.
    trials
        The largest number of trials, from 1 to 10,000.
    measure
        The quantity that takes the place of R(T) in the loss: ``"regret"``, ``"mean_backlog"``,
        ``"mean_delay"``, ``"queue_regret"`` or ``"bandit_regret"``. `Result` defines them.
    horizon
        The number of slots T in each run, at most 10⁹. By default each problem gets 10,000, or the
        length of its table of rates or log of arrivals if it has one.
    runs
        The number of independent runs on each problem in each trial, at most 10⁷.
    seed
        The seed of the search and of the simulations. In every trial, the problem at index k uses
        the seed ``seed + k``, so all trials use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.
    jobs
        The number of processes to use, ``"all"`` for one per core, or a
        `concurrent.futures.Executor`. The results do not depend on it. The Notes of `simulate`
        say what workers need.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Tuned
        The best `Tuned.parameters`, the `Tuned.policy` that has them, and its regret. That regret
        comes from a final simulation with a seed that no trial used.

    Raises
    ------
    InputError
        If an argument is invalid, or a trial fails. After a failed trial, the message gives the
        best parameters so far. After Ctrl-C, they are printed to standard error.

    Warns
    -----
    UserWarning
        If a best value lies within 2% of an end of its range, on the scale of the search, or if
        all trials have the same loss.
    HeavyTailWarning
        If a few runs dominate a mean regret, which makes its confidence interval unreliable.
    AssumptionWarning
        If π1, π2 or π3 is run on a problem that breaks the assumption of its theorem, or if
        several queues compete for a best server, so that no policy can match the genie.

    See Also
    --------
    random_problems : Draw problems for tuning, and with another seed, fresh ones for the study.
    study : Compare the tuned policies on the fresh problems.
    tails : Look at the tail of a tuned policy's delay.
    Study.to_latex : Write the comparison as a LaTeX table.
    sweep : Evaluate a parameter at values of your choice.

    Notes
    -----
    The first trial uses the policy's own value of each parameter, if that lies in its range, and
    otherwise the middle of the range. If the policy has a parameter with neither a default nor a
    given value, the first trial uses the middle of every range.

    A range with 0 < lowest and highest < 1 is searched on the log-odds scale. Any other range
    with 0 < lowest is searched on the logarithmic scale, and the rest on the linear scale. Real
    values are rounded to six significant digits.

    If no range is real and there are at most `trials` combinations, each is tried once, without
    CMA-ES. A combination that CMA-ES proposes again is not simulated again, and it counts as a
    trial only if every range is real.

    A `compiled` policy is compiled once for each number of servers, in each worker, which takes a
    few seconds each time. The default `random_problems` have up to nine different numbers.

    Examples
    --------
    Tune a policy of your own and a baseline. The sizes are tiny, so that the example runs at once.
    A real experiment might use 10 problems, 40 trials, a horizon of 5,000 and ``jobs="all"``.

    >>> import queue_regret as qr
    >>> class Optimist(qr.Policy):
    ...     def __init__(self, bonus=1.0):
    ...         self.bonus = bonus
    ...
    ...     def choose(self, state):
    ...         return (state.means + self.bonus / state.samples).argmax(axis=0)
    >>> sizes = {"horizon": 40, "runs": 1000, "progress": False}
    >>> for_tuning = qr.random_problems(2, seed=1, servers=3)
    >>> mine = qr.tune(for_tuning, Optimist, {"bonus": (0.01, 10)}, trials=3, **sizes)
    >>> baseline = qr.tune(for_tuning, "ucb-we", {"b": (0.01, 100)}, trials=3, **sizes)
    >>> mine.trials[0][0]  # the first trial has the policy's own value
    {'bonus': 1.0}

    Compare them on fresh problems, look at the delays on one problem, and write both LaTeX tables.

    >>> policies = {"mine": mine.policy, "UCB-WE": baseline.policy}
    >>> fresh = qr.random_problems(4, seed=2, servers=3)
    >>> study = qr.study(fresh, policies, seed=100, **sizes)
    >>> table = study.to_latex("study.tex")
    >>> tails = qr.tails(qr.Problem(0.2, [0.7, 0.9]), policies, **sizes)
    >>> table = tails.to_latex("tails.tex")
    """
    bounds, budget = ranges_of(ranges), parsing.whole("trials", trials, 1, _MAX_TRIALS)
    named, wanted, seed = named_problems(problems), range(parsing.runs(runs)), parsing.seed(seed)
    own, kind = _own_values(policy), measure_named(measure)
    if own and isinstance(policy, str) and policy.rstrip().endswith(")"):
        policy = make(policy)  # an object's parameters can be overridden, but a text's cannot

    with _hinting_at_whole_numbers(own, bounds):
        setups = setups_on(named.values(), _checked_policy(policy, bounds), horizon, seed, warmup)
        warn_of_broken_assumptions(setups)
        warn_of_contested_servers(list(named.values()))
        slots = len(wanted) * sum(setup.horizon for setup in setups)
        with runner_for((planned_trials(bounds, budget) + 1) * slots, jobs, progress) as runner:

            def losses_of(candidates: list[Parameters]) -> list[float]:
                policies = [make(policy, **parameters) for parameters in candidates]
                return _losses(policies, setups, kind, wanted, runner)

            tried = Trials(bounds, budget, losses_of)
            with _reporting_the_best_if_stopped(tried):
                tried.search_from(_start_at(own, bounds), seed)
                best, fresh_seed = make(policy, **tried.best), (seed + _FRESH_SEED_OFFSET) % 2**64
                fresh = setups_on(named.values(), best, horizon, fresh_seed, warmup)
                labelled = [(label_of(best), setup) for setup in fresh]
                results = dict(zip(named, results_from(runner, labelled, wanted), strict=True))

    _warn_of_an_unreliable_optimum(tried, bounds, kind)
    regrets = [(f"{r.policy} on problem {name}", r.run_regrets()) for name, r in results.items()]
    warn_of_heavy_tails(regrets, f"of the {len(regrets):,} problems")
    other = None if kind.name == "regret" else _over_the_problems(results, kind.name)
    regret = _over_the_problems(results, "regret")
    return Tuned(tried.best, best, regret, tried.done, kind.name, other)
