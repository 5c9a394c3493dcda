"""What very rare runs add to the regret: `python benchmarks/unlucky_runs.py FOLDER`.

They are those in which the best server's first 8 samples, or more, all fail. Each number of
failures gets its own runs, which are then weighted by its probability. It writes unlucky.csv.
"""

import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from loky import get_reusable_executor

import queue_regret as qr

sys.path.append(str(Path(__file__).parent.parent / "workflow/scripts"))
sys.path.append(str(Path(__file__).parent.parent / "notebooks"))

import evidence
from instruments import regrets_with_forced_outcomes

PROBLEM = qr.Problem(0.6, (0.5, 0.7))
POLICIES = ["thompson", "ucb-le(fallback=thompson)", "ucb-le", "q-imed"]
HORIZONS = [10**4, 10**6]
FAILURES = np.arange(8, 24)  # the last stands for all higher numbers too
RUNS_OF_EACH, PLAIN_RUNS = 100, 2_000


def carried_by_rare_runs(policy: str, horizon: int) -> qr.Estimate:
    failures, rate = np.repeat(FAILURES, RUNS_OF_EACH), PROBLEM.best_rate

    def chance(sample: np.ndarray) -> np.ndarray:
        return np.where(sample > failures, rate, sample == failures)

    sizes = {"horizon": horizon, "runs": len(failures), "seed": 1}
    regrets = regrets_with_forced_outcomes(PROBLEM, policy, chance, **sizes).reshape(
        len(FAILURES), -1
    )
    chances = (1 - rate) ** FAILURES
    chances[:-1] *= rate
    return qr.mean(chances @ regrets)


def row_of(case: tuple[str, int]) -> evidence.Row:
    warnings.simplefilter("ignore", qr.HeavyTailWarning)  # heavy tails are what this measures
    policy, horizon = case
    plain = qr.simulate(PROBLEM, policy, horizon=horizon, runs=PLAIN_RUNS).at()
    rare = carried_by_rare_runs(policy, horizon)
    row: evidence.Row = {"policy": policy, "horizon": horizon}
    row |= {"regret": plain.value, "stderr": plain.stderr}
    return row | {"of_rare_runs": rare.value, "of_rare_runs_stderr": rare.stderr}


if __name__ == "__main__":
    rows = list(get_reusable_executor(2).map(row_of, product(POLICIES, HORIZONS)))
    Path(sys.argv[1], "unlucky.csv").write_bytes(evidence.as_csv(rows).encode())
