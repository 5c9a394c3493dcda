"""Joins parts that were simulated apart."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from .._errors import InputError
from .._model.problem import traffic_of
from .._model.queues import AnyProblem, Queues
from .._settings import parsing
from .comparison import Comparison
from .result import Result, doubt_about_sources, doubt_between, settings_of
from .sweep import Sweep
from .tables import shown
from .totals import joined

Part = TypeVar("Part", Result, Comparison, Sweep)


def _described(problem: AnyProblem) -> object:
    if isinstance(problem, Queues) or problem.channels is None:
        return problem
    return traffic_of(problem), problem.channels._description(), problem.feedback


def _obstacle(first: Result, part: Result, next_run: int) -> str | None:
    if doubt := doubt_about_sources(first, part):
        return doubt
    expected = settings_of(first)
    found = settings_of(part)
    if not part._fingerprints:  # of an earlier release, so it has only a description
        expected["problem"], found["problem"] = map(_described, (first.problem, part.problem))
    for key, value in found.items():
        if value != expected[key]:
            return f"its {key} differ" if key.endswith("s") else f"it has another {key}"
    if part._first_run != next_run:
        return f"its range of runs starts at {part._first_run:,}, and not at {next_run:,}"
    return doubt_between(first, part, "policy")


def _merged_results(parts: Sequence[Result]) -> Result:
    if any(part.queue is not None for part in parts):
        raise InputError("A part is of one queue among several. Merge first, and then take queues.")
    first = max(parts, key=lambda part: bool(part._fingerprints))
    next_run = parts[0]._first_run
    for number, part in enumerate(parts, 1):
        if obstacle := _obstacle(first, part, next_run):
            raise InputError(
                f"Part {number} of {part.policy} cannot be merged with the others: {obstacle}. "
                "Give results of the same settings, in the order of their runs."
            )
        next_run += part.runs
    shared = [name for name in first._totals if all(name in part._totals for part in parts)]
    totals = {name: joined([part._totals[name] for part in parts]) for name in shared}
    return replace(first, _first_run=parts[0]._first_run, _totals=totals)


def _require_alike(listings: list[Any], what: str) -> None:
    for number, listing in enumerate(listings, 1):
        if listing != listings[0]:
            raise InputError(
                f"Part {number} cannot be merged with the others: it has other {what}. "
                "Give parts of the same call."
            )


def _merged_comparisons(parts: Sequence[Comparison]) -> Comparison:
    _require_alike([sorted(part) for part in parts], "policies")
    return Comparison(_merged_results([part[name] for part in parts]) for name in parts[0])


def _labels(sweep: Sweep) -> list[dict[str, str]]:
    return [{key: shown(value) for key, value in values.items()} for values, _ in sweep]


def _merged_sweeps(parts: Sequence[Sweep]) -> Sweep:
    _require_alike([_labels(part) for part in parts], "points")
    points = []
    for same_point in zip(*parts, strict=True):
        comparisons = [comparison for _, comparison in same_point]
        points.append((same_point[0][0], _merged_comparisons(comparisons)))
    return type(parts[0])(points)


def merge(parts: Iterable[Part]) -> Part:
    """One `Result`, `Comparison` or `Sweep` from consecutive ranges of runs.

    It equals a simulation in one piece.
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
