"""Tunes the baselines for rover and scout: `python benchmarks/tune_rivals.py ARCHIVE_OF_THE_LINKS`.

rover had 17 trials for each of its constants, and each baseline gets at least 30. The search starts
from a baseline's defaults. notebooks/rivals.py holds what it found, and it writes the table
docs/evidence/tuning.csv, with each baseline's loss before and after on separate problems.
"""

import argparse
import csv
import math
import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from tuning import (
    HORIZON,
    ROOT,
    WEIGHTS,
    Point,
    Problems,
    constant_problem,
    links_with,
    loss,
    problems_of,
    search,
)

# isort: split
import evidence
import rivals

import queue_regret as qr

POPULATION, GENERATIONS_PER_CONSTANT, LEAST_GENERATIONS = 6, 5, 8
LARGEST_DISCOUNT = 0.99999
LATER_DRAW = 999  # a generation that no search reaches


class Rival(NamedTuple):
    name: str
    start: dict[str, float]
    kinds: tuple[str, ...] = tuple(WEIGHTS)


FORGETFUL = {"busy_bonus": 0.1, "empty_bonus": 2.0, "fading": 0.002, "own_fading": 0.03}
LEE_KIM = {"patience": 1.0, "limit": 4.0, "step": 1.0, "bias": 0.5}
RIVALS = {
    "tuned_ucb_le": Rival("UCBLE", {"bonus": 2.0, "patience": 1.0}, ("scout's",)),
    "lee_kim_as_scout": Rival("lee_kim", LEE_KIM, ("scout's",)),
    "forgetful_as_rover": Rival("forgetful", FORGETFUL),
    "forgetful_on_links": Rival("forgetful", FORGETFUL, ("links",)),
    "forgetful_on_changes": Rival("forgetful", FORGETFUL, ("changes",)),
    "glr_klucb_as_rover": Rival("glr_klucb", {"exploration": 1, "optimism": 1, "threshold": 1}),
    "lee_kim_as_rover": Rival("lee_kim", LEE_KIM),
    "d_thompson_as_rover": Rival("d-thompson", {"discount": 0.999}),
    "d_ucb_as_rover": Rival("d-ucb", {"discount": 0.999}),
}


def constants_at(rival: Rival, point: Point) -> dict[str, float]:
    """The search is over logarithms, or over the log-odds of a fraction."""
    constants = {}
    for (name, start), shift in zip(rival.start.items(), point.tolist(), strict=True):
        if name in ("fading", "own_fading", "discount"):
            odds = start / (1 - start) * math.exp(shift)
            constants[name] = min(odds / (1 + odds), LARGEST_DISCOUNT)
        else:
            constants[name] = start * math.exp(shift)
    return constants


def loss_at(rival: Rival, point: Point, problems: Problems, seed: int) -> float:
    warnings.simplefilter("ignore", qr.AssumptionWarning)
    constants: dict[str, Any] = constants_at(rival, point)
    if rival.name == "glr_klucb":
        constants["horizon"] = HORIZON
    policy = qr.policies.make(getattr(rivals, rival.name, rival.name), **constants)
    return loss(policy, problems, seed)


def problems_for(rival: Rival, links: list[Any], generation: int) -> Problems:
    if rival.kinds == ("scout's",):  # its family, as docs/evidence/scout.md describes it
        rng = np.random.default_rng([generation, 2])
        servers = (2, 4, 6, 3, 10)[generation % 5]
        return {"constant": ([constant_problem(rng, servers, 0.95) for _ in range(32)], 48)}
    problems = problems_of(generation, links)
    return {kind: problems[kind] for kind in rival.kinds}


def tuned(name: str, links: list[Any]) -> evidence.Row:
    rival = RIVALS[name]
    count = len(rival.start)
    generations = max(GENERATIONS_PER_CONSTANT * count, LEAST_GENERATIONS)
    draw = partial(problems_for, rival, links)
    *_, best = search(partial(loss_at, rival), draw, count, generations, POPULATION, spread=1)
    found = ", ".join(f"{key}={value:.6g}" for key, value in constants_at(rival, best).items())
    row: evidence.Row = {"rival": name, "trials": generations * POPULATION, "constants": found}
    later = draw(LATER_DRAW)
    row["loss_before"] = loss_at(rival, np.zeros(count), later, LATER_DRAW)
    row["loss_after"] = loss_at(rival, best, later, LATER_DRAW)
    print(row, flush=True)
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("links", help="an archive or a folder with the measured links")
    parser.add_argument("--only", nargs="+", choices=RIVALS, default=RIVALS)
    given = parser.parse_args()
    even, table = links_with(0, given.links), ROOT / "docs/evidence/tuning.csv"
    rows: dict[str, Any] = {}
    for row in csv.DictReader(table.read_text().splitlines() if table.exists() else []):
        rows[row["rival"]] = row
    for name in given.only:
        rows[name] = tuned(name, even)
        table.write_bytes(evidence.as_csv(list(rows.values())).encode())
