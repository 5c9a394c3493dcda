"""Each seed keeps its numbers: exact regrets of every policy and form, on every kind of problem.

Release 1.2 wrote the table. Never change a cell. For a new policy, `make pin` adds a column
and leaves the others as they are.
"""

import csv
import math
import warnings
from itertools import product

import numpy as np
import pytest
from support import ROOT, Wrapper, rows_of

import queue_regret as qr

TABLE = ROOT / "tests/data/pinned-regrets.csv"
RATES = (0.3, 0.7, 0.5)


class Pairs(qr.arrivals.Arrivals):
    mean = 0.4

    def start(self, runs, rng):
        self._runs, self._rng = runs, rng

    def packets(self, t):
        return 2 * (self._rng.random(self._runs) < 0.2)


class FromPrior(qr.channels.Channels):
    def __init__(self, servers):
        self.servers = servers

    def start(self, runs, rng):
        self._drawn = rng.random((self.servers, runs))

    def rates(self, t):
        return self._drawn


ARRIVALS = {
    "bernoulli": 0.45,
    "poisson": qr.arrivals.Poisson(0.4),
    "on-off": qr.arrivals.OnOff(0.9, 0.2, 0.15),
    "recorded": qr.arrivals.Recorded([0, 3, 0, 0, 1, 0, 0, 0, 0]),
    "own": Pairs(),
}
CHANNELS = {
    "constant": lambda rates: rates,
    "shuffled": qr.channels.Shuffled,
    "table": lambda rates: qr.channels.Table([rates, rates[1:] + rates[:1]], 25),
    "markov": lambda rates: qr.channels.GilbertElliott(rates, [0.1] * len(rates), 0.05, 0.2),
    "own": lambda rates: FromPrior(len(rates)),
}
KINDS = list(product(ARRIVALS, CHANNELS, ["always", "busy"]))


def bold(state, boldness=0.3):
    if state.empty:
        return state.samples.argmin()
    best, top = 0, -1.0
    for i in range(state.servers):
        bonus = math.sqrt(boldness * state.backlog / max(state.samples[i], 1e-9))
        if state.means[i] + bonus > top:
            best, top = i, state.means[i] + bonus
    return best


def move_on(state, server, offered):
    state.memory[0] = (server + (not offered)) % state.servers


@qr.compiled(observe=move_on, memory=1)
def restless(state):
    return state.leader if state.rng.random() < 0.2 else int(state.memory[0])


class Restless(qr.OneRunPolicy):
    samples_each_server_first = False

    def start(self, state):
        self.server = 0

    def choose(self, state):
        return state.leader if state.rng.random() < 0.2 else self.server

    def observe(self, state, server, offered):
        self.server = (server + (not offered)) % state.servers


class Noisy(qr.Policy):
    def choose(self, state):
        noise = state.rng.random(state.means.shape) / np.sqrt(state.samples + 1)
        return (state.means + noise).argmax(axis=0)


class Impatient(qr.policies.Pi3):
    def time_out(self, state):
        return state.period // 2


def bayes_optimal():
    """The Bayes-optimal policy, with its ties broken as on the processor that wrote the table.

    The rates 0.3 and 0.7 sum to 1, so both servers are exactly equally good in an empty slot.
    Rounding then decides, and NumPy rounds exp and log differently on some processors.
    """
    policy = qr.policies.BayesOptimal(qr.Problem(0.45, RATES[:2]), horizon=30)
    when_empty = policy._takes_other[0]
    when_empty[:] = False
    when_empty[round(policy._cells[0])] = True  # the evidence of one sample
    return policy


POLICIES = {name: name for name in qr.policies.names()} | {
    "ucb-le, then thompson": "ucb-le(fallback=thompson)",
    "bayes": bayes_optimal(),
    "own time-out": Impatient,
    "wrapped pi2": Wrapper("pi2"),
    "function": bold,
    "compiled": restless,
    "one run": Restless,
    "all runs": Noisy,
}


def column_of(name):
    """The total regret of 10 runs of 60 slots, on each kind of problem."""
    rates = RATES[:2] if name == "bayes" else RATES
    totals = []
    for arrivals, channels, feedback in KINDS:
        problem = qr.Problem(ARRIVALS[arrivals], CHANNELS[channels](rates), feedback=feedback)
        with warnings.catch_warnings(action="ignore"):
            result = qr.simulate(problem, POLICIES[name], horizon=60, runs=10, seed=7, warmup=2)
        totals.append(int(result.run_regrets().sum()))
    return totals


@pytest.mark.parametrize("name", POLICIES)
def test_the_regrets_are_the_pinned_ones(name):
    rows = rows_of(TABLE)
    assert [(row["arrivals"], row["channels"], row["feedback"]) for row in rows] == KINDS
    assert name in rows[0], "Pin the new policy with: make pin"
    assert column_of(name) == [int(row[name]) for row in rows]


if __name__ == "__main__":
    rows = rows_of(TABLE)
    for name in POLICIES:
        if name not in rows[0]:
            for row, total in zip(rows, column_of(name), strict=True):
                row[name] = total
    with TABLE.open("w", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
