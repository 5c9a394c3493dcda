"""The study of q-imed: `python benchmarks/q_imed_evidence.py FOLDER`.

In each case it tunes two baselines on random problems, and then compares all policies on others.
It writes q-imed.summary.csv and q-imed.tuning.csv.
"""

import math
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from loky import get_reusable_executor

import queue_regret as qr
from queue_regret._engine.state import history_of
from queue_regret.rules._posterior import largest_draw

sys.path.append(str(Path(__file__).parent.parent / "workflow/scripts"))
sys.path.append(str(Path(__file__).parent.parent / "notebooks"))

import evidence
import rivals

Family = Callable[[int, int], list[qr.Problem]]  # of a count and a seed

TUNING = {"problems": 12, "runs": 100, "seed": 1_100, "trials": 31}
STUDY = {"problems": 40, "runs": 200, "seed": 1_200}
UNTUNED = ["scout", "ucb1", "ucb-le", "ucb-ue", "ucb-we", "ucb-le(fallback=thompson)"]
UNTUNED += ["thompson", "kl-ucb", "q-ucb", "q-ths"]
TO_OFF = 0.04


def imed(state: Any) -> int:
    """The least n KL(μ̂, μ̂*) + ln n (Honda and Takemura, 2015). An unsampled server wins."""
    top, least, best = state.means[state.leader], math.inf, 0
    for i in range(state.servers):
        samples, successes, mean = state.samples[i], state.successes[i], state.means[i]
        if samples == 0:
            return i
        if top == 1 and mean < 1:  # its divergence is infinite
            continue
        index = math.log(samples)
        if 0 < mean < top:
            index += successes * math.log(mean / top)
        if mean < top:
            index += (samples - successes) * math.log((1 - mean) / (1 - top))
        if index < least:
            least, best = index, i
    return best


class ThompsonWithPrior(qr.Policy):
    """The largest draw from Beta(s + a, n - s + b). The draws are exact for a and b over 1/3."""

    def __init__(self, a: float = 1.0, b: float = 1.0) -> None:
        self.a, self.b = a, b

    def choose(self, state: qr.State) -> Any:
        history = history_of(state)
        beyond_uniform = np.array([[[self.a + self.b - 2]], [[self.a - 1]]], np.float32)
        counts = np.add(history.counts, beyond_uniform, dtype=np.float32)
        return largest_draw(history.streams_to_draw_from(), counts, history.runs)


TO_TUNE: dict[str, Any] = {
    "ucb-le-for-the-case": (rivals.UCBLE, {"bonus": (0.002, 20)}),
    "thompson-for-the-case": (ThompsonWithPrior, {"a": (0.4, 30), "b": (0.4, 30)}),
}


def in_bursts(count: int, seed: int) -> list[qr.Problem]:
    """Bursts last 25 slots on average. Their rate is three times the mean, and at most 1."""
    problems = []
    for problem in qr.random_problems(count, seed):
        rate = min(3 * problem.arrival_rate, 1)
        share_on = problem.arrival_rate / rate
        bursts = qr.arrivals.OnOff(rate, TO_OFF, to_on=TO_OFF * share_on / (1 - share_on))
        problems.append(qr.Problem(bursts, problem.service_rates))
    return problems


without_free_samples = partial(qr.random_problems, feedback="busy")
overloaded = partial(qr.random_problems, best_rate=(0.3, 0.7), load=(1.05, 1.4))

CASES: dict[str, tuple[Family, int]] = {
    "paper": (qr.random_problems, 10_000),
    "bursts": (in_bursts, 10_000),
    "busy": (without_free_samples, 10_000),
    "busy-long": (without_free_samples, 100_000),
    "overload": (overloaded, 10_000),
}


def problems_and_sizes(case: str, plan: dict[str, int]) -> tuple[list[qr.Problem], dict[str, Any]]:
    (family, horizon), sizes = CASES[case], dict(plan)
    problems = family(sizes.pop("problems"), sizes["seed"])
    return problems, {**sizes, "horizon": horizon, "progress": False}


def tables_of(case: str) -> tuple[list[evidence.Row], list[evidence.Row]]:
    """The rows of the summary, and those of the tuning."""
    warnings.simplefilter("ignore", qr.HeavyTailWarning)  # the errors come from the many problems
    policies: dict[str, Any] = {name: name for name in ("q-imed", *UNTUNED)}
    policies["imed"] = qr.compiled(imed)
    policies["ucb-le-tuned"] = rivals.tuned_ucb_le
    policies["lee-kim-tuned"] = rivals.lee_kim_as_scout

    tunings: list[evidence.Row] = []
    problems, sizes = problems_and_sizes(case, TUNING)
    for name, (policy, ranges) in TO_TUNE.items():
        tuned = qr.tune(problems, policy, ranges, **sizes)
        policies[name] = tuned.policy
        for parameter, value in tuned.parameters.items():
            tunings.append({"case": case, "rival": name, "parameter": parameter, "value": value})

    problems, sizes = problems_and_sizes(case, STUDY)
    study = qr.study(problems, policies, **sizes)
    print(case, study, sep="\n", flush=True)
    regrets = {values["problem"]: evidence.regrets_in(results) for values, results in study}
    return [{"case": case} | row for row in evidence.summary(regrets, drawn=True)], tunings


if __name__ == "__main__":
    longest_first = sorted(CASES, key=lambda case: -CASES[case][1])
    found = get_reusable_executor(2).map(tables_of, longest_first)
    by_case = dict(zip(longest_first, found, strict=True))
    for place, name in enumerate(("summary", "tuning")):
        rows = [row for case in CASES for row in by_case[case][place]]
        Path(sys.argv[1], f"q-imed.{name}.csv").write_bytes(evidence.as_csv(rows).encode())
