"""rover on problems that it was not tuned on. docs/evidence/rover.md quotes the tables."""

import argparse
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

import queue_regret as qr
from queue_regret.channels import GilbertElliott, Table

sys.path.append(str(Path(__file__).parent.parent / "workflow/scripts"))
sys.path.append(str(Path(__file__).parent.parent / "notebooks"))

import evidence
import rivals
from papers_problems import PAPERS

HORIZON, RUNS = 20_000, 40
UNTUNED = ["ucb1", "ucb-le", "thompson", "scout"]
UNTUNED += [f"{name}({d})" for name in ("d-thompson", "d-ucb") for d in (0.998, 0.9995)]
POLICIES = {name: name for name in ("rover", *UNTUNED)} | rivals.tuned_against_rover(HORIZON)


def change_points(rng: np.random.Generator) -> qr.Problem:
    """Five servers swap their rates all at once, from 1 to 19 times."""
    rates, rows = rng.uniform(0.1, 0.95, 5), rng.integers(2, 21)
    table = Table([rng.permutation(rates) for _ in range(rows)], HORIZON // rows)
    return qr.Problem(rng.uniform(0.4, 0.85) * rates.max(), table)


def markov(rng: np.random.Generator) -> qr.Problem:
    """Five servers, whose bad spells last from 100 to 3,000 slots on average."""
    good, to_good = rng.uniform(0.5, 0.95, 5), np.exp(-rng.uniform(np.log(100), np.log(3_000)))
    bad, to_bad = good * rng.uniform(0, 0.6, 5), to_good * rng.uniform(0.2, 1)
    return qr.Problem(
        rng.uniform(0.4, 0.7) * good.max(), GilbertElliott(good, bad, to_bad, to_good)
    )


def save(file: Path, text: str) -> None:
    file.write_bytes(text.encode())
    print(f"{file}\n{text}")


def drawn_from(draw: Callable[[np.random.Generator], qr.Problem]) -> list[qr.Problem]:
    rng = np.random.default_rng(2)
    return [draw(rng) for _ in range(50)]


def changing(draw: Callable[[np.random.Generator], qr.Problem], file: Path) -> None:
    problems = {f"problem{number}": problem for number, problem in enumerate(drawn_from(draw), 1)}
    regrets: dict[str, dict[str, qr.Estimate]] = {name: {} for name in problems}
    for label, policy in POLICIES.items():
        batch = qr.batch_regrets(problems.values(), policy, horizon=HORIZON, runs=RUNS)
        for name, runs in zip(problems, batch, strict=True):
            regrets[name][label] = qr.mean(runs)
    save(file, evidence.as_csv(evidence.summary(regrets, drawn=True)))


def constant(folder: Path) -> None:
    rows = []
    regrets = {}
    for panel, problem in PAPERS.items():
        name = f"fig{panel}"
        results = qr.compare(problem, ["rover", "scout"], warmup=problem.servers)
        rows.append(evidence.problem_row(name, results))
        regrets[name] = evidence.regrets_in(results)
    summary = evidence.summary(regrets, drawn=False)
    save(folder / "rover-panels.csv", evidence.as_csv(rows))
    save(folder / "rover-panels.summary.csv", evidence.as_csv(summary))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default="results/studies")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", qr.HeavyTailWarning)
    changing(change_points, folder / "rover-swaps.summary.csv")
    changing(markov, folder / "rover-markov.summary.csv")
    constant(folder)
