"""Time per slot of every policy, beside plain NumPy; then start-up and two cores."""

import math
import statistics
import tempfile
import time
import warnings
from functools import partial

import numpy as np
from baseline import numpy_regrets
from timing import FIGURE_10A, against, nanoseconds_per_slot, python, seconds

import queue_regret as qr
from queue_regret.channels import GilbertElliott, Table
from queue_regret.rules import by_period, leader, least_sampled, ucb1

ROUNDS = 5
LIMITS = dict.fromkeys(("thompson", "d-thompson", "kl-ucb", "q-ths", "scout"), 20) | {"rover": 10}
LIMITS |= {"d-ucb": 4, "q-imed": 5}
COMMAND = ("-m", "queue_regret", "simulate", "--arrival-rate", "0.4", "--csv", "-")
COMMAND += ("--service-rates", "0.1,0.3,0.5,0.7")


def timed_in_turn() -> tuple[dict[str, float], dict[str, float], dict[str, qr.Estimate]]:
    """The best of several rounds over all contenders, so that a slow spell favours none."""
    engine = dict.fromkeys(qr.policies.names(), math.inf)
    plain, regrets = dict.fromkeys(("ucb1", "ucb-le"), math.inf), {}
    for _ in range(ROUNDS):
        for policy in engine:
            engine[policy] = min(engine[policy], nanoseconds_per_slot(policy))
        for policy in plain:
            start = time.perf_counter()
            regrets[policy] = qr.mean(numpy_regrets(FIGURE_10A, policy, 10_000, 10_000, seed=1))
            plain[policy] = min(plain[policy], (time.perf_counter() - start) * 1e9 / 10_000**2)
    return engine, plain, regrets


def policies() -> float:
    print(f"Figure 10a, 10,000 runs of 10,000 slots, one core, best of {ROUNDS}")
    engine, plain, regrets = timed_in_turn()
    for policy, taken in engine.items():
        ratio, limit = taken / engine["ucb1"], LIMITS.get(policy, 2)
        verdict = against(f"≤ {limit}", ratio <= limit)
        print(f"  {policy:11}{taken:6.2f} ns per slot, {ratio:5.2f} × ucb1 {verdict}")
    for policy, taken in plain.items():
        ours, theirs = qr.simulate(FIGURE_10A, policy, warmup=4).at(), regrets[policy]
        z = (ours.value - theirs.value) / math.hypot(ours.stderr, theirs.stderr)
        gain = taken / engine[policy]
        verdict = against("≥ 10", gain >= 10) if policy == "ucb1" else ""
        print(f"NumPy {policy}: {taken:.1f} ns per slot, {gain:.1f} × the engine {verdict}")
        print(f"  regret {theirs} against the engine's {ours}, z = {z:.2f}")
        if abs(z) >= 4:
            raise SystemExit("The baseline and the engine disagree.")
    return engine["ucb1"]


def changing_rates() -> None:
    rates, rng = FIGURE_10A.service_rates, np.random.default_rng(1)
    kinds = {
        "constant": (rates, 1),
        "a table with a row for each slot": (Table(rng.random((10_000, 4))), 1.2),
        "Markov": (GilbertElliott(rates, np.divide(rates, 2), 0.01, 0.02), 3),
    }
    problems = [qr.Problem(0.4, channels) for channels, _ in kinds.values()]
    turns = np.array(
        [[seconds(partial(qr.simulate, p, "ucb1")) for p in problems] for _ in range(ROUNDS)]
    )
    for (kind, (_, limit)), ratio in zip(
        kinds.items(), np.median(turns / turns[:, :1], axis=0), strict=True
    ):
        print(
            f"UCB1 on rates that are {kind}: {ratio:.2f} × {against(f'≤ {limit}', ratio <= limit)}"
        )
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(file := f"{folder}/rates.csv", rng.random((10**6, 16)), "%.3f", ",")
        print(f"Reading a million rows of 16 servers: {seconds(lambda: Table.read(file)):.1f} s")


def single_runs() -> None:
    for policy in ("ucb1", "ucb-we", "pi3", "scout"):
        taken = nanoseconds_per_slot(policy, horizon=10**6, runs=1) / 1_000
        print(f"One run of 10^6 slots, {policy}: {taken:.1f} s {against('≤ 15', taken <= 15)}")
    small = (*COMMAND, "--policy", "ucb1", "ucb-le", "--horizon", "1000", "--runs", "1000")
    taken = seconds(lambda: python(*small), repeats=3)
    print(f"A small command, start to exit: {taken:.2f} s {against('≤ 2', taken <= 2)}")


class MyUCBLE(qr.Policy):
    def choose(self, state: qr.State) -> object:
        return by_period(state, empty=least_sampled, busy=leader, timed_out=ucb1)


def users_policy() -> None:
    turns = [[nanoseconds_per_slot(p) for p in (MyUCBLE, "ucb-le")] for _ in range(ROUNDS)]
    ratio = statistics.median(own / ours for own, ours in turns)
    print(f"A user's UCB-LE, from the rules: {ratio:.2f} × ours {against('≤ 1.2', ratio <= 1.2)}")


def decisions() -> None:
    for policy in qr.policies.names():
        path = qr.trace(FIGURE_10A, policy, horizon=10_000)
        slots = list(zip(path.backlog.tolist(), path.offered.tolist(), strict=True))

        def replay(policy: str = policy, slots: list[tuple[int, bool]] = slots) -> None:
            scheduler = qr.Scheduler(policy, FIGURE_10A.servers)
            for backlog, offered in slots:
                scheduler.choose(backlog)
                scheduler.report(offered)

        taken = seconds(replay, repeats=3) * 1e6 / len(slots)
        print(f"A Scheduler's slot, {policy}: {taken:.1f} µs {against('≤ 50', taken <= 50)}")


def two_cores(engine_time: float) -> None:
    runs = 10_000 * math.ceil(25e9 / engine_time / 10_000**2)  # about 25 s on one core
    job, tables = (*COMMAND, "--policy", "ucb1", "--runs", str(runs), "--jobs"), []
    one, two = (seconds(lambda n=n: tables.append(python(*job, n))) for n in "12")
    verdict = against("≥ 1.7", one / two >= 1.7)
    print(
        f"{runs:,} runs: {one:.1f} s on one core, {two:.1f} s on two, {one / two:.2f} × {verdict}"
    )
    if tables[0] != tables[1]:
        raise SystemExit("The numbers depend on the number of jobs.")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ucb1_time = policies()
    changing_rates()
    users_policy()
    decisions()
    single_runs()
    two_cores(ucb1_time)
