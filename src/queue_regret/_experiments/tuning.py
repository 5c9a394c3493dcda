"""Tunes any policy's parameters with one optimiser and one budget."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._engine.block import Setup
from .._engine.policy import Policy
from .._errors import InputError, PolicyError, warn
from .._results.estimate import Estimate, mean
from .._results.heavy_tails import warn_of_heavy_tails
from .._results.ratios import geometric_mean
from .._settings import parsing
from .._system.arrays import Floats, Integers
from ..policies._registry import PolicyLike, label_of, make, parameters_of
from .curves import final_regrets_of_a_block
from .ranges import Range, ranges_of
from .runner import Runner, runner_for
from .search import search
from .setups import warn_of_broken_assumptions, warn_of_contested_servers
from .studies import Problems, named_problems, setups_on

_MAX_TRIALS = 10_000
_POPULATION, _SPREAD = 6, 0.3
_EDGE = 0.02  # of a range
_TO_A_FRESH_SEED = 2**32

Parameters = dict[str, float]


@dataclass(frozen=True, repr=False)
class Tuned:
    """What `tune` found."""

    parameters: Parameters
    policy: Policy
    regret: Estimate
    """The geometric mean over the problems, from runs that no trial has seen."""
    trials: list[tuple[Parameters, float]] = field(compare=False)
    """Each trial's parameters and its loss, in order."""

    def __repr__(self) -> str:
        return f"{label_of(self.policy)}: regret {self.regret} on fresh runs"


def loss_of(regrets: Integers) -> float:
    """The mean of ln(1 + R) over the problems. The 1 spares those that cost next to nothing."""
    return float(np.log(np.mean(regrets, axis=1) + 1).mean())


class _Trials:
    """Tries parameters until the budget is spent. Those that come again are not run again."""

    def __init__(
        self, ranges: dict[str, Range], budget: int, run: Callable[[list[Parameters]], list[float]]
    ) -> None:
        self._ranges, self._budget, self._run = ranges, budget, run
        self._losses: dict[tuple[float, ...], float] = {}
        self.done: list[tuple[Parameters, float]] = []

    @property
    def left(self) -> int:
        return self._budget - len(self.done)

    @property
    def best(self) -> Parameters:
        return min(self.done, key=lambda trial: trial[1])[0]

    def search_from(self, start: tuple[float, ...], seed: int) -> None:
        """After that one trial, the search spreads from the middle of the ranges."""
        self._of_values([start])
        rng = np.random.RandomState(np.random.MT19937(seed))
        generations = search(self._at_points, np.full(len(start), 0.5), _SPREAD, _POPULATION, rng)
        while self.left:
            next(generations)

    def _of_values(self, candidates: list[tuple[float, ...]]) -> list[float]:
        """One beyond the budget counts as the worst."""
        tried = candidates[: self.left]
        new = [values for values in dict.fromkeys(tried) if values not in self._losses]
        self._losses.update(zip(new, self._run([*map(self._named, new)]), strict=True))
        self.done += [(self._named(values), self._losses[values]) for values in tried]
        worst = max(self._losses.values())
        return [self._losses.get(values, worst) for values in candidates]

    def _at_points(self, points: list[Floats]) -> list[float]:
        """A point outside the ranges is tried on their edge, and is fined for its distance."""
        ranges = self._ranges.values()
        losses = self._of_values([tuple(map(Range.value_at, ranges, point)) for point in points])
        fines = [float(np.square(point - np.clip(point, 0, 1)).sum()) for point in points]
        return [loss + fine for loss, fine in zip(losses, fines, strict=True)]

    def _named(self, values: tuple[float, ...]) -> Parameters:
        return dict(zip(self._ranges, values, strict=True))


def _regrets_of(setups: list[Setup], runs: range, runner: Runner) -> Integers:
    """A row for each setup."""
    blocks = runner.run(final_regrets_of_a_block, setups, runs)
    return np.array([np.concatenate(own) for own in blocks], np.int64)


def _mean_regret(label: str, regrets: dict[Any, Integers]) -> Estimate:
    """Over the problems, with the noise of the runs as its error."""
    named = [(f"{label} on problem {name}", row) for name, row in regrets.items()]
    warn_of_heavy_tails(named, f"of the {len(regrets):,} problems")
    return geometric_mean({name: mean(row) for name, row in regrets.items()}, over="runs")


def _own_values(policy: PolicyLike) -> dict[str, Any]:
    try:
        return parameters_of(make(policy))
    except InputError:  # a parameter has no default
        return {}


def _start_at(own: dict[str, Any], ranges: dict[str, Range]) -> tuple[float, ...]:
    """The policy's own values where they lie in their ranges, and else the middle."""
    values = []
    for name, bounds in ranges.items():
        value = own[name] if own.get(name) in bounds else bounds.value_at(0.5)
        values.append(round(value) if bounds.whole else float(value))
    return tuple(values)


@contextmanager
def _hinting_at_whole_numbers(own: dict[str, Any], ranges: dict[str, Range]) -> Iterator[None]:
    try:
        yield
    except PolicyError as error:
        may_be_a_float = isinstance(error.__cause__, TypeError | IndexError)
        for name, bounds in ranges.items():
            whole = range(math.ceil(bounds.low), math.floor(bounds.high) + 1)
            if may_be_a_float and type(own.get(name)) is int and not bounds.whole and whole:
                hint = f"If {name} must be whole, tune it in {whole}."
                raise PolicyError(f"{error} {hint}") from error.__cause__
        raise


def _warn_of_doubts(trials: _Trials, ranges: dict[str, Range]) -> None:
    if len({loss for _, loss in trials.done}) == 1 and len(trials.done) > 1:
        warn(f"Every value of {' and '.join(ranges)} gave the same regret, so none is the best.")
        return
    for name, value in trials.best.items():
        if not _EDGE < ranges[name].place_of(value) < 1 - _EDGE:
            warn(f"The best {name}, {value:g}, is on the edge of its range. Widen it if you can.")


def tune(
    problems: Problems,
    policy: PolicyLike,
    ranges: Mapping[str, Any],
    *,
    trials: int = 40,
    horizon: int | None = None,
    runs: int = 1_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: int | str = 1,
    progress: bool = True,
) -> Tuned:
    """The parameters with the least geometric mean of 1 + R(T) over the problems, by CMA-ES.

    `ranges` has (lowest, highest) for each parameter, or a `range` for a whole number. The first
    trial has the policy's own values. All trials meet the same runs, and the best one is
    simulated again on others.
    """
    bounds, budget = ranges_of(ranges), parsing.whole("trials", trials, 1, _MAX_TRIALS)
    named, wanted, seed = named_problems(problems), range(parsing.runs(runs)), parsing.seed(seed)
    own = _own_values(policy)
    if own and isinstance(policy, str) and policy.rstrip().endswith(")"):
        policy = make(policy)  # a text cannot be given its parameters a second time

    with _hinting_at_whole_numbers(own, bounds):
        # At the ends of the ranges, so that a value which the policy refuses shows at once.
        make(policy, **{name: each.value_at(1) for name, each in bounds.items()})
        lowest = make(policy, **{name: each.value_at(0) for name, each in bounds.items()})
        setups = setups_on(named.values(), lowest, horizon, seed, warmup)
        warn_of_broken_assumptions(setups)
        warn_of_contested_servers(list(named.values()))
        slots = (budget + 1) * len(wanted) * sum(setup.horizon for setup in setups)
        with runner_for(slots, parsing.jobs(jobs), progress) as runner:

            def losses_of(candidates: list[Parameters]) -> list[float]:
                policies = [make(policy, **parameters) for parameters in candidates]
                each = [replace(setup, policy=made) for made in policies for setup in setups]
                regrets = _regrets_of(each, wanted, runner).reshape(-1, len(setups), len(wanted))
                return [*map(loss_of, regrets)]

            tried = _Trials(bounds, budget, losses_of)
            tried.search_from(_start_at(own, bounds), seed)
            best, fresh_seed = make(policy, **tried.best), (seed + _TO_A_FRESH_SEED) % 2**64
            fresh = setups_on(named.values(), best, horizon, fresh_seed, warmup)
            regrets = dict(zip(named, _regrets_of(fresh, wanted, runner), strict=True))

    _warn_of_doubts(tried, bounds)
    return Tuned(tried.best, best, _mean_regret(label_of(best), regrets), tried.done)
