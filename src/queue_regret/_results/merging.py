"""Merging of results whose ranges of runs were simulated separately."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from .._errors import InputError
from .._model.problem import traffic_of
from .._model.queues import AnyProblem, Queues
from .._settings import parsing
from .comparison import Comparison
from .result import Result, fingerprint_mismatch, settings_of, source_mismatch
from .sweep import Sweep
from .tables import shown
from .totals import joined

Part = TypeVar("Part", Result, Comparison, Sweep)


def _described(problem: AnyProblem) -> object:
    """Return a form of the problem to compare, with its channels replaced by their description."""
    if isinstance(problem, Queues) or problem.channels is None:
        return problem
    return traffic_of(problem), problem.channels._description(), problem.feedback


def _reason_not_to_merge(first: Result, part: Result, next_run: int) -> str | None:
    """Return why `part` cannot be merged with `first`, or None if it can.

    `next_run` is the index of the run at which `part` must start.
    """
    if mismatch := source_mismatch(first, part):
        return mismatch
    expected = settings_of(first)
    found = settings_of(part)
    if not part._fingerprints:  # an early release saved only a description of the channels
        expected["problem"], found["problem"] = map(_described, (first.problem, part.problem))
    for key, value in found.items():
        if value != expected[key]:
            return f"its {key} differ" if key.endswith("s") else f"it has another {key}"
    if part._first_run != next_run:
        return f"its range of runs starts at {part._first_run:,}, and not at {next_run:,}"
    return fingerprint_mismatch(first, part, "policy")


def _merged_results(parts: Sequence[Result]) -> Result:
    if any(part.queue is not None for part in parts):
        raise InputError(
            "A part describes only one queue among several. Merge the whole results first, and "
            "then use the attribute queues."
        )
    first = max(parts, key=lambda part: bool(part._fingerprints))
    next_run = parts[0]._first_run
    for number, part in enumerate(parts, 1):
        if reason := _reason_not_to_merge(first, part, next_run):
            raise InputError(
                f"Part {number} of {part.policy} cannot be merged with the others: {reason}. "
                "Give results of the same settings, in the order of their runs."
            )
        next_run += part.runs
    shared = [name for name in first._totals if all(name in part._totals for part in parts)]
    totals = {name: joined([part._totals[name] for part in parts]) for name in shared}
    return replace(first, _first_run=parts[0]._first_run, _totals=totals)


def _require_alike(listings: list[Any], what: str) -> None:
    """Raise `InputError` unless all parts have the same list of policies, or of points."""
    for number, listing in enumerate(listings, 1):
        if listing != listings[0]:
            raise InputError(
                f"Part {number} cannot be merged with the others: it has other {what}. "
                "Give parts that differ only in their ranges of runs."
            )


def _merged_comparisons(parts: Sequence[Comparison]) -> Comparison:
    _require_alike([sorted(part) for part in parts], "policies")
    return Comparison(_merged_results([part[name] for part in parts]) for name in parts[0])


def _labels(sweep: Sweep) -> list[dict[str, str]]:
    """Return the settings of each point of a sweep, with their values as text."""
    return [{key: shown(value) for key, value in values.items()} for values, _ in sweep]


def _merged_sweeps(parts: Sequence[Sweep]) -> Sweep:
    _require_alike([_labels(part) for part in parts], "points")
    points = []
    for same_point in zip(*parts, strict=True):
        comparisons = [comparison for _, comparison in same_point]
        points.append((same_point[0][0], _merged_comparisons(comparisons)))
    return type(parts[0])(points)


def merge(parts: Iterable[Part]) -> Part:
    """Merge results from consecutive ranges of runs into one.

    The merged result equals that of a single simulation of all the runs. Use this to add runs to an
    experiment, or to divide one among machines. To simulate a later part, give `first_run` to
    `simulate`, `compare`, `sweep` or `study`. It must be a multiple of 5,000, so every part but the
    last needs a multiple of 5,000 runs.

    Parameters
    ----------
    parts
        Objects of one class, which is `Result`, `Comparison`, `Sweep` or `Study`, in the order of
        their runs. Each must start at the run after the last one of the part before. They must have
        the same problems, policies, seed, warm-up, horizon and library versions. Open saved parts
        with `load` first.

    Returns
    -------
    Result, Comparison, Sweep or Study
        An object of the same class as the parts, with all their runs.

    Raises
    ------
    InputError
        If the settings differ, the ranges of runs are not consecutive, or a part describes only one
        of several queues.

    Notes
    -----
    Parts are also refused if their policy, arrivals or channels may differ. This is decided by a
    hash of the objects' code, their attributes, and the variables and files that they name. The
    hash cannot detect a change in an environment variable, or in a file whose name is computed and
    is not listed in ``data_files``.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.3, [0.5, 0.7])
    >>> first = qr.simulate(problem, "ucb1", horizon=20, runs=5000)
    >>> second = qr.simulate(problem, "ucb1", horizon=20, runs=1000, first_run=5000)
    >>> merged = qr.merge([first, second])
    >>> merged.runs
    6000
    >>> merged == qr.simulate(problem, "ucb1", horizon=20, runs=6000)
    True
    """
    listed: list[Any] = list(parts)
    ways: dict[type, Any] = {
        Result: _merged_results,
        Comparison: _merged_comparisons,
        Sweep: _merged_sweeps,
    }
    for kind, merged in ways.items():
        if listed and all(isinstance(part, kind) for part in listed):
            return cast(Part, merged(listed))
    kinds = [type(part).__name__ for part in listed]
    hint = "Give a list of results, of comparisons or of sweeps. Open saved ones with load."
    raise parsing.refuse("parts", kinds, hint)
