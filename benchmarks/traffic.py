"""The time that other traffic takes; and with a file, the regrets on that log of requests.

`python benchmarks/traffic.py LOG` writes docs/evidence/requests.csv. docs/traffic.md names the log.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from timing import FIGURE_10A, against, nanoseconds_per_slot

import queue_regret as qr
from queue_regret.arrivals import OnOff, Poisson, Recorded

ROUNDS, RATES = 21, FIGURE_10A.service_rates
TABLE = Path(__file__).parent.parent / "docs/evidence/requests.csv"


def speed() -> None:
    problems = {
        "Bernoulli arrivals": FIGURE_10A,
        "Poisson arrivals": qr.Problem(Poisson(0.4), RATES),
        "on-off arrivals": qr.Problem(OnOff(0.8, 0.02, 0.02), RATES),
        "recorded arrivals": qr.Problem(Recorded([0, 0, 0, 0, 2]), RATES),
        "feedback only when busy": qr.Problem(0.4, RATES, feedback="busy"),
    }
    turns = np.zeros((ROUNDS, len(problems)))
    for turn in turns:
        turn[:] = [nanoseconds_per_slot("ucb1", case, runs=5_000) for case in problems.values()]
    for name, ratio in zip(problems, np.median(turns / turns[:, :1], axis=0), strict=True):
        print(f"UCB1 with {name}: {ratio:.2f} × {against('≤ 2', ratio <= 2)}")


def on_a_log(file: str) -> None:
    arrivals = Recorded.read(file, slot_seconds=0.1)
    policies = ["ucb1", "thompson", "ucb-le", "scout", "q-imed"]
    vary = {"feedback": ["always", "busy"]}
    swept = qr.sweep(qr.Problem(arrivals, RATES), policies, vary, jobs="all")
    print(arrivals.summary, swept, sep="\n")
    swept.to_csv(TABLE)


if __name__ == "__main__":
    warnings.simplefilter("ignore", qr.HeavyTailWarning)
    if sys.argv[1:]:
        on_a_log(sys.argv[1])
    else:
        speed()
