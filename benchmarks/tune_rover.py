"""Finds rover's constants by CMA-ES: `python benchmarks/tune_rover.py ARCHIVE_OF_THE_LINKS`.

It uses only the links whose sender is even, in stretches of ten hours, so that the constants
do not rely on a long recording. Made-up changes and constant rates keep them from fitting one
building. Each generation draws new problems. It takes about three minutes on two cores.
"""

import sys
from pathlib import Path

import cma
import numpy as np
import yaml
from loky import get_reusable_executor
from numpy.typing import NDArray

import queue_regret as qr
from queue_regret.policies._rover import Constants

ROOT = Path(__file__).parent.parent
sys.path.append(str(ROOT / "workflow/scripts"))

GENERATIONS, POPULATION, HORIZON, SNAPSHOTS = 24, 12, 12_000, 40
START = Constants(5, 10, 13, 6, 0.0002, 8, 15, 3, 2.5, 0.4, 12, 0.3, 1, 0.35, 1, 0.012, 100)
WEIGHTS = {"links": 1.0, "changes": 0.5, "constant": 0.8}


def constants_at(point: NDArray[np.float64]) -> Constants:
    """All are positive, so the search is over their logarithms, or the log-odds for `prior`."""
    values = Constants(*(np.array(START) * np.exp(point)).tolist())
    odds = START.prior / (1 - START.prior) * values.prior / START.prior
    return values._replace(
        drop=max(values.drop, 1.2), rise=max(values.rise, 1.2), prior=odds / (1 + odds)
    )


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


def constant_problem(rng: np.random.Generator, servers: int) -> qr.Problem:
    best = rng.uniform(0.3, 0.95)
    second = best * (1 - np.exp(rng.uniform(np.log(0.03), np.log(0.5))))
    rates = rng.permutation([best, second, *rng.uniform(0, second, servers - 2)])
    return qr.Problem(rng.uniform(0.3, 0.9) * best, rates)


def problems_of(
    generation: int, links: list[NDArray[np.float64]]
) -> dict[str, tuple[list[qr.Problem], int]]:
    """For each kind, its problems and their number of runs."""
    from tutornet import problem_of

    rng = np.random.default_rng([generation, 1])
    starts = rng.integers(len(links[0]) - SNAPSHOTS, size=len(links))
    stretches = (link[start : start + SNAPSHOTS] for link, start in zip(links, starts, strict=True))
    servers = (3, 4, 6)[generation % 3]
    return {
        "links": ([problem_of(rows) for rows in stretches if rows.max(axis=1).mean() > 0.3], 3),
        "changes": ([changing_problem(rng, servers) for _ in range(32)], 10),
        "constant": ([constant_problem(rng, servers - 1) for _ in range(16)], 64),
    }


def loss(
    constants: Constants, problems: dict[str, tuple[list[qr.Problem], int]], seed: int
) -> float:
    """The mean log regret of each kind. The offset spares problems that cost next to nothing."""
    policy = type("Trial", (qr.policies.Rover,), {"_constants": constants})
    total = 0.0
    for kind, (cases, runs) in problems.items():
        regrets = qr.batch_regrets(cases, policy, horizon=HORIZON, runs=runs, seed=seed)
        total += WEIGHTS[kind] * np.log(regrets.mean(axis=1) + 1).mean()
    return float(total)


if __name__ == "__main__":
    import tutornet

    sha256 = yaml.safe_load((ROOT / "config/config.yaml").read_text())["links"]["sha256"]
    links = tutornet.usable_links(tutornet.read(sys.argv[1], sha256))
    even = [table for (sender, _), table in links.items() if sender % 2 == 0]
    options = {"popsize": POPULATION, "seed": 1, "verbose": -9}
    search, pool = (
        cma.CMAEvolutionStrategy(np.zeros(len(START)), 0.3, options),
        get_reusable_executor(2),
    )
    for generation in range(GENERATIONS):
        problems, points = problems_of(generation, even), search.ask()
        trials = [pool.submit(loss, constants_at(x), problems, 1_000 + generation) for x in points]
        search.tell(points, [trial.result() for trial in trials])
        rounded = (float(f"{value:.2g}") for value in constants_at(search.mean))
        print(generation, Constants(*rounded), flush=True)
