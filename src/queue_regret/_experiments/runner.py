"""Runs blocks, here or in workers. Workers are used only if they give the same numbers."""

import multiprocessing
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

from .._engine.block import Setup, block_ranges, runs_in_a_block
from .._errors import warn
from .._guards.randomness import UnseededWarning
from .._guards.running import suspects
from .._model.queues import queues_of
from .._user_code import pickling
from .._user_code.contents import fingerprint
from .workers import Workers

Group = list[Setup]  # those that share a block
Progress = Callable[[int], object]
Measure = Callable[[Group, range, Progress], list[Any]]  # which gives an outcome for each setup


class _NotTheSame(Exception):
    """A worker would not repeat what this process does."""


def _places_in_groups(setups: Sequence[Setup], runs: range) -> list[list[int]]:
    """Setups of one policy and of different seeds share a block, as far as their problems allow."""
    groups: list[list[int]] = []
    latest: dict[object, list[int]] = {}
    for place, setup in enumerate(setups):
        problem = setup.problem
        is_bernoulli = tuple(queue.arrivals is None for queue in queues_of(problem))
        kind = problem.servers, problem.feedback, is_bernoulli
        key = id(setup.policy), setup.horizon, setup.warmup, kind
        group = latest.get(key, [])
        # A later part has the blocks of the whole, so that `state.rng` draws the same in both.
        has_room = (len(group) + 1) * runs.stop <= runs_in_a_block(problem)
        if not (group and has_room and all(setups[other].seed != setup.seed for other in group)):
            group = latest[key] = []
            groups.append(group)
        group.append(place)
    return groups


def _blocks_of(group: Group, runs: range) -> list[range]:
    return block_ranges(runs, runs_in_a_block(group[0].problem))


def _run_copy(measure: Measure, pickled: bytes, expected: str, runs: range) -> tuple[Any, Any]:
    """In a worker. It returns its warnings too, for the user's own process to give."""
    try:
        group = pickling.loads(pickled)
    except Exception as error:
        raise _NotTheSame(f"cannot be copied to another process ({error})") from None
    if fingerprint(group) != expected:
        raise _NotTheSame("would not be the same in another process")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        warnings.simplefilter("ignore", DeprecationWarning)  # as Python does by default
        outcomes = measure(group, runs, int)
    unseeded = any(warning.category is UnseededWarning for warning in caught)
    if unseeded or fingerprint(group) != expected:
        raise _NotTheSame("carries something over from one block of runs to the next")
    return outcomes, [(str(each.message), _category_to_give(each.category)) for each in caught]


def _category_to_give(category: type[Warning]) -> type[Warning]:
    is_importable = category.__module__.partition(".")[0] in ("builtins", "queue_regret")
    would_be_hidden = category is DeprecationWarning  # though the worker has shown it
    return category if is_importable and not would_be_hidden else UserWarning


class Runner:
    def __init__(self, jobs: int, workers: Workers, on_slots: Progress) -> None:
        self._jobs, self._workers, self._on_slots = jobs, workers, on_slots

    def run(self, measure: Measure, setups: Sequence[Setup], runs: range) -> list[list[Any]]:
        """For each setup, what is measured in each of its blocks."""
        places = _places_in_groups(setups, runs)
        groups = [[setups[place] for place in group] for group in places]
        parts = iter(self._run_groups(measure, groups, runs))
        outcomes: list[list[Any]] = [[] for _ in setups]
        for own_places, group in zip(places, groups, strict=True):
            for _ in _blocks_of(group, runs):
                for place, outcome in zip(own_places, next(parts), strict=True):
                    outcomes[place].append(outcome)
        return outcomes

    def _run_groups(self, measure: Measure, groups: list[Group], runs: range) -> list[Any]:
        jobs = min(self._jobs, sum(len(_blocks_of(group, runs)) for group in groups))
        may_have_children = not multiprocessing.current_process().daemon
        if jobs > 1 and may_have_children:
            try:
                return self._run_in_workers(measure, groups, runs, jobs)
            except _NotTheSame as reason:
                self._workers.stop()
                self._jobs = 1
                warn(f"A policy or its problem {reason}, so one job is used.")
        parts = []
        for group in groups:
            parts += self._run_here(measure, group, _blocks_of(group, runs))
        return parts

    def _run_in_workers(
        self, measure: Measure, groups: list[Group], runs: range, jobs: int
    ) -> list[Any]:
        calls, slots = [], []
        for group in groups:
            expected = fingerprint(group)
            if expected is None:
                raise _NotTheSame("holds something that cannot be copied, such as an open file")
            try:
                pickled = pickling.dumps_with_users_modules(group)
            except Exception as error:
                raise _NotTheSame(f"cannot be copied to another process ({error})") from None
            for block in _blocks_of(group, runs):
                calls.append((measure, pickled, expected, block))
                slots.append(len(group) * len(block) * group[0].horizon)
        done = self._workers.run(_run_copy, calls, jobs, lambda call: self._on_slots(slots[call]))
        for _, given in done:
            for message, category in given:
                warn(message, category)
        return [outcomes for outcomes, _ in done]

    def _run_here(self, measure: Measure, group: Group, blocks: list[range]) -> list[Any]:
        before = fingerprint(group)
        parts = [measure(group, runs, self._on_slots) for runs in blocks]
        if fingerprint(group) != before:
            place = "self, in a OneRunPolicy" if group[0].policy._for_one_run else "self"
            warn(
                f"{suspects(group)} changes a class, a module or a file as it runs, or a "
                "variable outside its code. If it reads that back, runs depend on each other. "
                f"Keep its memory on {place}."
            )
        return parts


@contextmanager
def runner_for(slots: int, jobs: int, progress: bool) -> Iterator[Runner]:
    """For an experiment of so many slots in all. Its workers end with it, also on Ctrl-C."""
    workers = Workers()
    with tqdm(
        total=slots, unit=" slots", unit_scale=True, leave=False, disable=not progress
    ) as bar:
        try:
            yield Runner(jobs, workers, bar.update)
        finally:
            workers.stop()
