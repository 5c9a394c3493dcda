"""Running blocks in this process, in worker processes or on an executor, with equal results."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from tqdm import tqdm

from .._engine.block import Setup, block_ranges, runs_in_a_block
from .._errors import warn
from .._guards.running import warning_subject
from .._model.queues import queues_of
from .._user_code import pickling
from .._user_code.contents import fingerprint, named_files
from ..policies._registry import label_of
from .executors import Jobs, parse_jobs, run_on
from .tasks import NotReproducible, Task, WorkerError, cannot_be_copied, keeping_originals
from .workers import Workers

Group = list[Setup]  # setups that are simulated together in one block
Progress = Callable[[int], object]  # called with the number of slots just simulated
# A function that simulates one block, and returns an outcome for each setup in the group.
Measure = Callable[[Group, range, Progress], list[Any]]
RunTasks = Callable[[list[Task], Callable[[int], object]], list[Any]]


def _grouped_indices(setups: Sequence[Setup], runs: range) -> list[list[int]]:
    """Partition the indices of the setups into groups that can be simulated in one block.

    The setups in a group have different seeds, but the same policy, horizon, warm-up, number of
    servers and feedback, and they agree on which queues have Bernoulli arrivals.
    """
    groups: list[list[int]] = []
    latest: dict[object, list[int]] = {}
    for index, setup in enumerate(setups):
        problem = setup.problem
        is_bernoulli = tuple(queue.arrivals is None for queue in queues_of(problem))
        kind = problem.servers, problem.feedback, is_bernoulli
        key = id(setup.policy), setup.horizon, setup.warmup, kind
        group = latest.get(key, [])
        # Use runs.stop, not len(runs): a later range of runs is then grouped as it would be in one
        # call from run 0, and gets the same draws from `state.rng`.
        fits = (len(group) + 1) * runs.stop <= runs_in_a_block(problem)
        if not (group and fits and all(setups[other].seed != setup.seed for other in group)):
            group = latest[key] = []
            groups.append(group)
        group.append(index)
    return groups


def _blocks_of(group: Group, runs: range) -> list[range]:
    return block_ranges(runs, runs_in_a_block(group[0].problem))


def _task_for(measure: Measure, group: Group, runs: range, original: tuple[str, str]) -> Task:
    """Pickle a group of setups into a `Task`, or raise `NotReproducible` if that is impossible."""
    policy, expected = label_of(group[0].policy), fingerprint(group)
    if expected is None:
        raise cannot_be_copied(policy, "it holds an open file, a lock or a similar object")
    try:
        pickled = pickling.dumps_with_users_modules(group)
    except Exception as error:
        raise cannot_be_copied(policy, error) from None
    files = [f"'{file}'" for file in dict.fromkeys(named_files(group))]
    return Task(measure, pickled, expected, runs, policy, files, original)


class Runner:
    """The object that simulates an experiment's blocks, in the processes that `jobs` selects."""

    def __init__(self, jobs: int | Executor, workers: Workers, on_slots: Progress) -> None:
        self._jobs, self._workers, self._on_slots = jobs, workers, on_slots

    def run(self, measure: Measure, setups: Sequence[Setup], runs: range) -> list[list[Any]]:
        """Simulate the setups, and return for each a list of the outcomes of its blocks."""
        indices = _grouped_indices(setups, runs)
        groups = [[setups[index] for index in group] for group in indices]
        parts = iter(self._run_groups(measure, groups, runs))
        outcomes: list[list[Any]] = [[] for _ in setups]
        for own_indices, group in zip(indices, groups, strict=True):
            for _ in _blocks_of(group, runs):
                for index, outcome in zip(own_indices, next(parts), strict=True):
                    outcomes[index].append(outcome)
        return outcomes

    def _run_groups(self, measure: Measure, groups: list[Group], runs: range) -> list[Any]:
        """Return the outcomes of every block of every group, in order.

        If our own workers cannot reproduce the work, warn and run it in this process instead.
        """
        if isinstance(self._jobs, Executor):
            return self._run_on_the_executor(self._jobs, measure, groups, runs)
        jobs = min(self._jobs, sum(len(_blocks_of(group, runs)) for group in groups))
        may_have_children = not multiprocessing.current_process().daemon
        if jobs > 1 and may_have_children:
            try:
                return self._run_as_tasks(partial(self._workers.run, jobs), measure, groups, runs)
            except NotReproducible as reason:
                self._workers.stop()
                self._jobs = 1
                warn(f"{reason.args[0]}, so one job is used.")
        parts = []
        for group in groups:
            parts += self._run_here(measure, group, _blocks_of(group, runs))
        return parts

    def _run_on_the_executor(
        self, executor: Executor, measure: Measure, groups: list[Group], runs: range
    ) -> list[Any]:
        """Run the groups' blocks on the user's executor, or raise `WorkerError`.

        There is no fallback to this process, since work meant for a cluster may be far too large.
        """
        try:
            return self._run_as_tasks(partial(run_on, executor), measure, groups, runs)
        except NotReproducible as reason:
            cause, fix = reason.args
            raise WorkerError(
                f"The simulation cannot run on the executor: {cause}. {fix} "
                "To run it in this process, give jobs=1."
            ) from None

    def _run_as_tasks(
        self, run: RunTasks, measure: Measure, groups: list[Group], runs: range
    ) -> list[Any]:
        """Run one task per block through `run`, repeat its warnings, and return its outcomes."""
        tasks, slots = [], []
        with ExitStack() as stack:
            for group in groups:
                task = _task_for(
                    measure, group, runs, stack.enter_context(keeping_originals(group))
                )
                for block in _blocks_of(group, runs):
                    tasks.append(task._replace(runs=block))
                    slots.append(len(group) * len(block) * group[0].horizon)
            done = run(tasks, lambda position: self._on_slots(slots[position]))
        for _, given in done:
            for message, category in given:
                warn(message, category)
        return [outcomes for outcomes, _ in done]

    def _run_here(self, measure: Measure, group: Group, blocks: list[range]) -> list[Any]:
        """Simulate a group's blocks in this process, and warn if they modify shared state."""
        before = fingerprint(group)
        parts = [measure(group, runs, self._on_slots) for runs in blocks]
        if fingerprint(group) != before:
            location = "self, in a OneRunPolicy" if group[0].policy._for_one_run else "self"
            warn(
                f"{warning_subject(group)} changes a class, a module or a file as it runs, or a "
                "variable outside its code. If it reads that back, runs depend on each other. "
                f"Keep its memory on {location}."
            )
        return parts


@contextmanager
def runner_for(slots: int, jobs: Jobs, progress: bool) -> Iterator[Runner]:
    """Yield a `Runner`, with a progress bar for an experiment of `slots` slots over all runs.

    The runner's worker processes are stopped when the context ends, also after Ctrl-C.
    """
    parsed, workers = parse_jobs(jobs), Workers()
    with tqdm(
        total=slots, unit=" slots", unit_scale=True, leave=False, disable=not progress
    ) as bar:
        try:
            yield Runner(parsed, workers, bar.update)
        finally:
            workers.stop()
