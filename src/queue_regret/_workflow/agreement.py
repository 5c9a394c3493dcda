"""Compares the tables of a run with those in published/, and reports how well they agree."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import NormalDist
from typing import Any

from .._results.tables import read_csv
from ..checks._verdicts import FEWEST_RUNS
from . import differences
from .differences import Difference, Finding, Row
from .manifest import FILE_NAME

IDENTICAL, CONSISTENT, DIFFERENT = "identical", "consistent", "different"
NOT_COMPARED = "not compared"
FALSE_ALARM = 1e-4
"""A bound on P(any z-score of a correct run exceeds the limit), if the z-scores are normal."""

# The reasons why a curve or a verdict is not compared.
_CHANGED = "the problem or the policy is not a published one"
_EDITED = "the first cell differs from the published one; set seeds and sizes with --config"
_NEW_CHECK = "the check is not a published one"
_TOO_FEW = "there are too few runs to tell; raise runs"
_NO_HORIZON = "the horizon is not a published one"

Tables = Mapping[str, list[Row]]


@dataclass(frozen=True)
class Agreement:
    """The outcome of comparing a whole run with published/, and the lines that report it."""

    outcome: str
    lines: list[str]

    @property
    def confirms(self) -> bool:
        return self.outcome in (IDENTICAL, CONSISTENT)


@dataclass(frozen=True, eq=False)
class _Item:
    """One curve or verdict of the run, and how it compares with the published one."""

    kind: str
    """Either "curve" or "verdict"."""
    left_out: str = ""
    """The reason why the item is not compared, or "" if it is."""
    same_sizes: bool = False
    """Whether the seed, the runs and the horizon are the published ones."""
    finding: Finding = field(default_factory=Finding)
    name: str = ""
    """For a verdict, the name of its check."""
    source: str = ""
    """The name of the table or notebook that the item comes from."""

    @property
    def largest(self) -> Difference:
        """The item's difference with the largest z-score."""
        found = [Difference(0.0, self.finding.mismatch), *self.finding.differences]
        return max(found, key=lambda difference: difference.z)


def _by_policy(rows: list[Row]) -> dict[str, list[Row]]:
    curves: dict[str, list[Row]] = {}
    for row in rows:
        curves.setdefault(row["policy"], []).append(row)
    return curves


def _curves(name: str, tables: Tables, new: Any, old: Any, folder: Path) -> Iterator[_Item]:
    """Compare each policy's curve in one table with the published curve.

    `new` and `old` are the table's entries in the run's manifest and in the published one.
    """
    same_problem = old is not None and new["problem"] == old["problem"]
    published = _by_policy(read_csv(folder / f"{name}.csv")) if same_problem else {}
    summary = f"{name}.summary"
    for place, (policy, curve) in enumerate(_by_policy(tables[name]).items()):
        if not same_problem or new["policies"].get(policy) != old["policies"].get(policy):
            yield _Item("curve", _CHANGED)
        elif new["sizes"]["runs"] < FEWEST_RUNS:
            yield _Item("curve", _TOO_FEW)
        else:
            found = differences.of_curve(name, curve, published[policy])
            same_list = list(new["policies"].items()) == list(old["policies"].items())
            if summary in tables and same_list and not found.mismatch:
                rows = tables[summary][place], read_csv(folder / f"{summary}.csv")[place]
                found.mismatch = differences.in_summary(summary, *rows)
            left_out = "" if found.differences else _NO_HORIZON
            yield _Item("curve", left_out, new["sizes"] == old["sizes"], found)


def _verdicts(kind: str, rows: list[Row], new: Any, old: Any, folder: Path) -> Iterator[_Item]:
    """Compare one notebook's "claims" or "controls", as `kind` says, with the published ones.

    `new` and `old` are the notebook's entries in the run's manifest and in the published one.
    """
    if old is None or new["problem"] != old["problem"]:
        reason = _NEW_CHECK if old is None else _EDITED
        yield from (_Item("verdict", reason) for _ in rows)
        return
    if new["sizes"]["runs"] < FEWEST_RUNS:
        yield from (_Item("verdict", _TOO_FEW) for _ in rows)
        return
    made = {row["claim"]: row for row in rows}
    published = {row["claim"]: row for row in read_csv(folder / f"{kind}.csv")}
    same = {
        f"same_{size}": new["sizes"][size] == old["sizes"][size] for size in ("runs", "horizon")
    }
    yield from (_Item("verdict", _NEW_CHECK) for name in made if name not in old[kind])
    for name in old[kind]:
        missing = f"the published check '{name}' was not made"
        found = Finding(missing, [Difference(math.inf, missing)])
        if name in made:
            found = differences.of_verdict(made[name], published[name], **same)
        yield _Item("verdict", "", new["sizes"] == old["sizes"], found, name)


def _items(tables: Tables, new: Any, old: Any, folder: Path) -> Iterator[_Item]:
    """Compare every curve and verdict of a run. `new` and `old` are the two manifests."""
    for name, entry in new["tables"].items():
        if name in tables:
            items = _curves(name, tables, entry, old["tables"].get(name), folder)
            yield from (replace(item, source=name) for item in items)
    for stem, entry in new["notebooks"].items():
        for kind in ("claims", "controls"):
            if rows := tables.get(f"notebooks/{stem}.{kind}"):
                items = _verdicts(kind, rows, entry, old["notebooks"].get(stem), folder)
                yield from (replace(item, source=stem) for item in items)


def _counted(items: list[_Item]) -> str:
    """Count the items of each kind, in words such as "6 curves and 1 verdict"."""
    counts = Counter(item.kind for item in items)
    return " and ".join(f"{count} {kind}{'s' * (count != 1)}" for kind, count in counts.items())


def _versions_that_differ(new: dict[str, str], old: dict[str, str]) -> tuple[bool, str]:
    """Return whether a differing version can change a number, and a sentence listing them."""
    names = [name for name in old if new.get(name) != old[name]]
    listed = "; ".join(f"{name} is {new.get(name)} here, and was {old[name]}" for name in names)
    can_matter = any(name in ("numpy", "numba", "scipy", "platform") for name in names)
    return can_matter, f"These versions differ: {listed}." if names else "No version differs."


def _remark_on(mismatched: list[_Item], versions: str) -> str:
    """Return a sentence that counts the curves and verdicts that differ from the published ones.

    These have the published seed, runs and horizon, so they should be identical. `versions`, which
    says whether a package's version differs, is appended. Return "" if there are none.
    """
    if not mismatched:
        return ""
    subject = f"{_counted(mismatched)} {'is' if len(mismatched) == 1 else 'are'}"
    return f" The seed and sizes are the published ones, yet {subject} not identical. {versions}"


def _first_names(names: list[str]) -> str:
    """Join the first three distinct names, and say how many more there are."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - 3} more" if len(distinct) > 3 else ""
    return ", ".join(distinct[:3]) + more


def _shares_the_seed(new: Any, old: Any) -> bool:
    seeds = [{e["sizes"]["seed"] for e in each["notebooks"].values()} for each in (new, old)]
    return seeds[0] == seeds[1]


def _left_out(items: list[_Item], undecided: list[_Item]) -> str:
    """Describe the items that were not compared or not decided, grouped by the reason."""
    groups = []
    for reason in dict.fromkeys(item.left_out for item in items if item.left_out):
        group = [item for item in items if item.left_out == reason]
        sources = _first_names([item.source for item in group])
        groups.append(f"{_counted(group)} of {sources}, because {reason}")
    if undecided:
        names = _first_names([f"'{item.name}'" for item in undecided])
        groups.append(f"{_counted(undecided)} that this run cannot decide: {names}")
    return ". Also ".join(groups)


def _agreement_of(items: list[_Item], new: Any, old: Any) -> Agreement:
    """Combine the comparisons of all items into one outcome. `new` and `old` are the two manifests.

    A run is different if a z-score exceeds the limit, or if an item is not identical although its
    seed, its sizes and the versions that matter are the published ones.
    """
    # Bonferroni's correction: the false-alarm probability is divided among the two-sided tests.
    tests = sum(math.isfinite(each.z) for item in items for each in item.finding.differences)
    limit = -NormalDist().inv_cdf(FALSE_ALARM / (2 * max(tests, 1)))
    versions_can_matter, versions = _versions_that_differ(new["versions"], old["versions"])
    mismatched = [item for item in items if item.same_sizes and item.finding.mismatch]
    unexplained = [] if versions_can_matter else mismatched
    different = [item for item in items if item.largest.z > limit or item in unexplained]
    undecided = [item for item in items if item.finding.is_undecided and item not in different]
    compared = [item for item in items if not item.left_out and item not in undecided]
    left_out = _left_out(items, undecided)

    if not compared:
        why = left_out or "this run made no curve and no verdict"
        return Agreement(NOT_COMPARED, [f"Not compared with the published numbers: {why}."])
    worst = max((item.largest for item in different or compared), key=lambda each: each.z)
    if different:
        size = f" (|z| = {worst.z:.1f})" if 0 < worst.z < math.inf else ""
        outcome, line = DIFFERENT, f"Different from the published numbers: {_counted(different)}"
        line += f", of {len(compared)}. The worst: {worst.words}{size}."
    elif mismatched or not all(item.same_sizes for item in compared):
        outcome, line = CONSISTENT, f"Consistent with the published numbers: {_counted(compared)}."
        if tests:
            line += f" The largest |z| is {worst.z:.1f}, and the limit for {tests:,} "
            line += f"{'test' if tests == 1 else 'tests'} is {limit:.1f}."
        if not mismatched and _shares_the_seed(new, old):
            line += " The seed is the published one, so the two samples are not independent."
    else:
        outcome, line = IDENTICAL, f"Identical to the published numbers: {_counted(compared)}."
    line += _remark_on(mismatched, versions)
    return Agreement(outcome, [line, f"Not compared: {left_out}."] if left_out else [line])


def compare(tables: Tables, new: Any, folder: Path) -> Agreement:
    """Compare a run with the published numbers in `folder`.

    `tables` maps the name of each table, which is its path in results/ without ".csv", to its rows.
    `new` is the run's manifest.
    """
    try:
        old = json.loads((folder / FILE_NAME).read_bytes())
        return _agreement_of(list(_items(tables, new, old, folder)), new, old)
    except (OSError, ValueError, LookupError):
        line = f"Not compared with the published numbers: {folder}/ is incomplete or damaged."
        return Agreement(NOT_COMPARED, [f"{line} Restore it."])
