"""Policies that are written for one run, against the built-in ones."""

import math
import warnings
from typing import Any

import numpy as np
import one_run_policies
from timing import FIGURE_10A, against, nanoseconds_per_slot, seconds

import queue_regret as qr

ROUNDS = 3
UCB1 = qr.compiled(one_run_policies.ucb1)


def best_of_turns(cases: dict[str, tuple[Any, qr.Problem, int, int]]) -> dict[str, float]:
    """Each case is a policy, a problem, a horizon and a number of runs."""
    times = dict.fromkeys(cases, math.inf)
    for _ in range(ROUNDS):
        for name, case in cases.items():
            times[name] = min(times[name], nanoseconds_per_slot(*case))
    return times


def four_servers() -> None:
    """With fewer runs the horizon is longer, so that the work around the slots counts as little."""
    sizes = {"5,000 runs": (10_000, 5_000), "100 runs": (500_000, 100), "one run": (5 * 10**6, 1)}
    cases = {f"compiled UCB1, {name}": (UCB1, FIGURE_10A, *size) for name, size in sizes.items()}
    cases["a plain function that returns 0"] = lambda state: 0, FIGURE_10A, 1_000, 5_000
    limits = dict(zip(cases, (2.5, 2.5, 60, 150), strict=True))
    cases["compiled UCB1, 100 runs of only 10,000 slots"] = UCB1, FIGURE_10A, 10_000, 100
    cases["plain UCB1"] = one_run_policies.ucb1, FIGURE_10A, 200, 1_000
    times = best_of_turns(cases | {"built-in UCB1": ("ucb1", FIGURE_10A, 10_000, 5_000)})
    for name, taken in times.items():
        ratio = taken / times["built-in UCB1"]
        verdict = against(f"≤ {limits[name]}", ratio <= limits[name]) if name in limits else ""
        print(f"{name}: {taken:.1f} ns per slot, {ratio:.1f} × {verdict}")


def against_the_built_in(name: str, function: Any, problem: qr.Problem, horizon: int) -> None:
    own = qr.compiled(function)
    compiling = seconds(lambda: qr.simulate(problem, own, horizon=problem.servers + 99, runs=2))
    cases = {"own": (own, problem, horizon, 5_000), "built-in": (name, problem, horizon, 5_000)}
    taken, built_in = best_of_turns(cases).values()
    print(
        f"{name} on {problem.servers} servers: {taken:.1f} ns per slot against {built_in:.1f} "
        f"built in, {taken / built_in:.1f} ×; {compiling:.1f} s to compile"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    against_the_built_in("ucb1", one_run_policies.ucb1, FIGURE_10A, 10_000)
    for servers, horizon in ((16, 5_000), (100, 1_000)):
        many = qr.Problem(0.4, np.linspace(0.1, 0.7, servers))
        against_the_built_in("ucb1", one_run_policies.ucb1, many, horizon)
    against_the_built_in("ucb-le", one_run_policies.ucb_le, FIGURE_10A, 10_000)
    against_the_built_in("scout", one_run_policies.scout, FIGURE_10A, 5_000)
    four_servers()
