"""A researcher's work: a study, tails, and compiled policies with few runs or with a memory."""

import statistics
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import one_run_policies
from timing import FIGURE_10A, against, nanoseconds_per_slot, seconds

import queue_regret as qr

sys.path.append(str(Path(__file__).parent.parent / "notebooks"))

import rivals

ROUNDS = 5
UCB1 = qr.compiled(one_run_policies.ucb1)


def report(name: str, work: Callable[[], float], unit: Callable[[], float], limit: float) -> None:
    """The median over turns, so that a slow spell meets both. The first turn only compiles."""
    ratio = statistics.median([work() / unit() for _ in range(ROUNDS + 1)][1:])
    print(f"{name}: {ratio:.2f} × {against(f'≤ {limit}', ratio <= limit)}", flush=True)


def a_study() -> None:
    problems, policies = qr.random_problems(30), [UCB1, "ucb-le", "scout"]
    sizes = {"horizon": 5_000, "runs": 200, "progress": False}
    report(
        "A study of 30 problems, over a loop of compare",
        lambda: seconds(lambda: qr.study(problems, policies, **sizes)),
        lambda: seconds(lambda: [qr.compare(problem, policies, **sizes) for problem in problems]),
        limit=0.5,
    )


def tails_of(policy: str) -> None:
    report(
        f"The tails of {policy}, over simulate",
        lambda: seconds(lambda: qr.tails(FIGURE_10A, policy, horizon=2_000)),
        lambda: seconds(lambda: qr.simulate(FIGURE_10A, policy, horizon=2_000)),
        limit=4,
    )


def compiled(name: str, policy: object, runs: int, limit: float) -> None:
    report(
        f"{name}, {runs:,} runs of 10,000 slots, over the built-in UCB1 at 5,000 runs",
        lambda: nanoseconds_per_slot(policy, runs=runs),
        lambda: nanoseconds_per_slot("ucb1", runs=5_000),
        limit,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    a_study()
    tails_of("ucb1")
    tails_of("ucb-le")
    compiled("Compiled UCB1", UCB1, 100, limit=8)
    compiled("forgetful", rivals.forgetful, 5_000, limit=6)
