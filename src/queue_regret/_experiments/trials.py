"""The choice of the parameters that `tune` tries, and the record of its trials."""

import math
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from itertools import islice, product
from typing import Any

import numpy as np

from .._errors import InputError
from .._system.arrays import Floats
from .ranges import Range
from .search import search
from .tasks import WorkerError

_POPULATION, _SPREAD = 6, 0.3  # CMA-ES's points per generation, and its initial step size

Parameters = dict[str, Any]
Keys = tuple[float, ...]  # one combination of values: a key from each range (see ranges.py)


def described(parameters: Parameters) -> str:
    """Return the parameters as text, such as "b=0.5, k=3"."""
    return ", ".join(f"{name}={value!r}" for name, value in parameters.items())


class Trials:
    """A search that tries parameters until its budget is spent, and records each trial in `done`.

    No combination of values is simulated twice.

    Parameters
    ----------
    ranges
        The range of each parameter, by name.
    budget
        The largest number of trials.
    run
        A function that simulates several combinations together, and returns the loss of each.
    """

    def __init__(
        self, ranges: dict[str, Range], budget: int, run: Callable[[list[Parameters]], list[float]]
    ) -> None:
        self._ranges, self._run = ranges, run
        self._losses: dict[Keys, float] = {}
        self._budget = planned_trials(ranges, budget)
        # If all ranges are real, a repeated point (at an end of the ranges) counts as a trial.
        # Changing this would change the results that a seed gives.
        self._repeats_count = all(each.keys is None for each in ranges.values())
        self._found_something_new = True
        self.done: list[tuple[Parameters, float]] = []

    @property
    def _left(self) -> int:
        return self._budget - len(self.done)

    @property
    def best(self) -> Parameters:
        return min(self.done, key=lambda trial: trial[1])[0]

    def best_so_far(self) -> str:
        """Return a sentence with the best parameters so far, for a search that ended early."""
        if not self.done:
            return "No trial had finished."
        return f"The best finished trial, of {len(self.done):,}, had {described(self.best)}."

    def search_from(self, start: Keys, seed: int) -> None:
        """Try `start`, then every combination if the budget allows, and otherwise run CMA-ES."""
        self._try([start])
        if self._budget == _combinations(self._ranges):
            remaining = product(*(each.keys or () for each in self._ranges.values()))
            while self._left:
                self._try(list(islice(remaining, _POPULATION)))
            return
        rng = np.random.RandomState(np.random.MT19937(seed))
        centre = np.full(len(start), 0.5)
        while self._left:
            for _ in search(self._at_points, centre, _SPREAD, _POPULATION, rng):
                if not (self._left and self._found_something_new):
                    break
            if self._left:  # the search has converged, so restart it elsewhere
                if (untried := self._untried(rng)) is None:
                    return
                self._try([untried])
                centre = rng.random(len(start))

    def _untried(self, rng: np.random.RandomState) -> Keys | None:
        """Draw a random combination that has not been tried, or return None if none is found.

        Even a real range can run out of values, since they are rounded to six digits.
        """

        def draw(each: Range) -> float:
            if each.keys is None:
                return each.key_at(rng.random())
            return each.keys[int(rng.random() * len(each.keys))]

        drawn = (tuple(map(draw, self._ranges.values())) for _ in range(100 * self._budget))
        return next((keys for keys in drawn if keys not in self._losses), None)

    def _try(self, candidates: list[Keys]) -> list[float]:
        """Simulate the new candidates, record the trials, and return each candidate's loss.

        A new candidate beyond the budget is not simulated, and gets the worst loss so far.
        """
        counted = candidates
        if not self._repeats_count:
            counted = [keys for keys in dict.fromkeys(candidates) if keys not in self._losses]
        counted = counted[: self._left]
        self._found_something_new = bool(counted)
        new = [keys for keys in dict.fromkeys(counted) if keys not in self._losses]
        try:
            self._losses.update(zip(new, self._run([*map(self._named, new)]), strict=True))
        except WorkerError as error:
            # Do not retry: a trial that killed its worker could kill this process too.
            if not isinstance(error.__cause__, BrokenExecutor):
                raise
            batch = "; ".join(described(self._named(keys)) for keys in new)
            raise WorkerError(f"{error} These trials were running: {batch}.") from error.__cause__
        except InputError as error:
            self._raise_for_the_failing_one(new, error)
        self.done += [(self._named(keys), self._losses[keys]) for keys in counted]
        worst = max(self._losses.values())
        return [self._losses.get(keys, worst) for keys in candidates]

    def _raise_for_the_failing_one(self, candidates: list[Keys], error: InputError) -> None:
        """Repeat a failed batch one candidate at a time, to name the failing one in the error."""
        if len(candidates) > 1:
            for keys in candidates:
                self._try([keys])
            raise error  # no candidate fails when it is run alone
        trial = f"The trial with {described(self._named(candidates[0]))} failed."
        raise type(error)(f"{trial} {error}") from error.__cause__

    def _at_points(self, points: list[Floats]) -> list[float]:
        """Return the losses at the optimiser's points, which have a position in each range.

        A point outside the unit cube is clipped to it, and the squared distance by which it was
        moved is added to its loss.
        """
        ranges = self._ranges.values()
        candidates = [
            tuple(r.key_at(x) for r, x in zip(ranges, point, strict=True)) for point in points
        ]
        penalties = [float(np.square(point - np.clip(point, 0, 1)).sum()) for point in points]
        return [sum(pair) for pair in zip(self._try(candidates), penalties, strict=True)]

    def _named(self, keys: Keys) -> Parameters:
        """Convert a combination of keys to a dict of parameter values."""
        pairs = zip(self._ranges.items(), keys, strict=True)
        return {name: each.value_of(key) for (name, each), key in pairs}


def _combinations(ranges: dict[str, Range]) -> float:
    """Return the number of combinations of values, which is infinite if any range is real."""
    return math.prod(math.inf if each.keys is None else len(each.keys) for each in ranges.values())


def planned_trials(ranges: dict[str, Range], budget: int) -> int:
    """Return the budget, or the number of combinations of values if that is smaller."""
    return int(min(budget, _combinations(ranges)))
