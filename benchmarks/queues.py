"""Queues that share their servers, beside the same problems one after another."""

import warnings

import numpy as np
from timing import against, seconds

import queue_regret as qr

SIZES = {"horizon": 10_000, "runs": 5_000}
ROWS = [(0.5, 0.33, 0.33, 0.33, 0.25), (0.33, 0.5, 0.25, 0.33, 0.25), (0.25, 0.33, 0.5, 0.25, 0.25)]
RATES = {
    "Krishnasamy et al.'s three queues": ROWS,
    "three queues with one best server": [ROWS[0]] * 3,
    "ten queues on ten servers": 0.3 + 0.4 * np.eye(10),
}


def ratio(shared: qr.Queues, policy: str) -> float:
    def together() -> None:
        qr.simulate(shared, policy, **SIZES)

    def alone() -> None:
        for problem in shared.problems:
            qr.simulate(problem, policy, **SIZES)

    qr.simulate(shared, policy, horizon=20, runs=2)  # which compiles
    turns = [(seconds(together), seconds(alone)) for _ in range(2)]
    best_together, best_alone = map(min, zip(*turns, strict=True))
    return best_together / best_alone


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name, rows in RATES.items():
        print(f"{name}, over the time of each alone, best of 2:")
        for policy in ("ucb1", "ucb-le", "scout"):
            times = ratio(qr.Queues([qr.Problem(0.35, rates) for rates in rows]), policy)
            print(f"  {policy:7}{times:5.2f} × {against('≤ 3', times <= 3)}")
