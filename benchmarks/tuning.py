"""The problems and the optimiser with which rover and the baselines are tuned.

Only the links whose sender is even are used, in stretches of ten hours, so that no constant
relies on a long recording. Synthetic changes and constant rates keep the constants from fitting
one building. Each generation draws new problems.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from loky import get_reusable_executor
from numpy.typing import NDArray

import queue_regret as qr
from queue_regret._experiments.search import search as optimiser

sys.path.append(str(Path(__file__).parent.parent / "workflow/scripts"))
sys.path.append(str(Path(__file__).parent.parent / "notebooks"))

import tutornet

ROOT = Path(__file__).parent.parent
HORIZON, SNAPSHOTS = 12_000, 40
WEIGHTS = {"links": 1.0, "changes": 0.5, "constant": 0.8}

Point = NDArray[np.float64]
Problems = dict[str, tuple[list[qr.Problem], int]]  # for each kind, with their number of runs


def links_with(parity: int, source: str) -> list[NDArray[np.float64]]:
    """Return the links whose sender has this parity: 0 for even, and 1 for odd."""
    sha256 = yaml.safe_load((ROOT / "config/config.yaml").read_text())["links"]["sha256"]
    links = tutornet.usable_links(tutornet.read(source, sha256))
    return [table for (sender, _), table in links.items() if sender % 2 == parity]


def changing_problem(rng: np.random.Generator, servers: int) -> qr.Problem:
    """Servers jump to a fresh rate, between two, or to another's, every 100 to 5,000 slots."""
    jumps = rng.random((HORIZON // 50, servers)) < 50 / np.exp(
        rng.uniform(np.log(100), np.log(5_000))
    )
    levels = rng.uniform(0.05, 0.95, (2 if rng.random() < 0.5 else len(jumps), servers))
    rows = np.take_along_axis(levels, jumps.cumsum(axis=0) % len(levels), axis=0)
    if rng.random() < 0.5:  # one server far ahead, and it moves
        rates = np.append(rng.uniform(0.7, 0.95), rng.uniform(0.05, 0.6, servers - 1))
        rows = rates[(jumps[:, :1].cumsum(axis=0) + np.arange(servers)) % servers]
    return qr.Problem(rng.uniform(0.4, 0.8) * rows.max(axis=1).mean(), qr.channels.Table(rows, 50))


def constant_problem(
    rng: np.random.Generator, servers: int, highest_load: float = 0.9
) -> qr.Problem:
    best = rng.uniform(0.3, 0.95)
    second = best * (1 - np.exp(rng.uniform(np.log(0.03), np.log(0.5))))
    rates = rng.permutation([best, second, *rng.uniform(0, second, servers - 2)])
    return qr.Problem(rng.uniform(0.3, highest_load) * best, rates)


def problems_of(generation: int, links: list[NDArray[np.float64]]) -> Problems:
    rng = np.random.default_rng([generation, 1])
    starts = rng.integers(len(links[0]) - SNAPSHOTS, size=len(links))
    stretches = (link[start : start + SNAPSHOTS] for link, start in zip(links, starts, strict=True))
    servers = (3, 4, 6)[generation % 3]
    return {
        "links": (
            [tutornet.problem_of(rows) for rows in stretches if rows.max(axis=1).mean() > 0.3],
            3,
        ),
        "changes": ([changing_problem(rng, servers) for _ in range(32)], 10),
        "constant": ([constant_problem(rng, servers - 1) for _ in range(16)], 64),
    }


def loss(policy: Any, problems: Problems, seed: int) -> float:
    """The loss of `qr.tune` on each kind, weighted."""
    warnings.simplefilter("ignore", qr.HeavyTailWarning)  # each problem has few runs on purpose
    total = 0.0
    for kind, (cases, runs) in problems.items():
        regrets = qr.batch_regrets(cases, policy, horizon=HORIZON, runs=runs, seed=seed)
        total += WEIGHTS[kind] * float(np.log(np.mean(regrets, axis=1) + 1).mean())
    return float(total)


def search(
    loss_at: Callable[[Point, Problems, int], float],
    problems_for: Callable[[int], Problems],
    constants: int,
    generations: int,
    population: int,
    spread: float,
) -> Iterator[Point]:
    """The optimiser of `qr.tune`, from the origin, with new problems in each generation."""
    pool, numbers = get_reusable_executor(2, timeout=60), count()

    def losses_at(points: list[Point]) -> list[float]:
        generation = next(numbers)
        problems, seed = problems_for(generation), 1_000 + generation
        trials = [pool.submit(loss_at, point, problems, seed) for point in points]
        return [trial.result() for trial in trials]

    rng = np.random.RandomState(1)
    return islice(optimiser(losses_at, np.zeros(constants), spread, population, rng), generations)
