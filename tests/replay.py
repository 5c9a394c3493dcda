"""The model again in plain NumPy, on the engine's random numbers: a source for what is shown.

It shares no code with the library, so its numbers pass through none of the library's sums,
measures, intervals or tables.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest
from scipy import stats

MEASURES = ["regret", "mean_backlog", "mean_delay", "queue_regret", "bandit_regret"]


def uniforms(seed, runs, slots):
    """The arrivals' and the servers' draws, each of shape (slots, runs)."""
    source = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(0, 0)))
    stream = np.random.SFC64()
    state = stream.state
    words = np.empty((slots, runs), np.uint64)
    for run in range(runs):
        state["state"]["state"] = np.append(source.random_raw(3), np.uint64(1))
        stream.state = state
        words[:, run] = stream.random_raw(slots)
    return (words >> 33) / 2**31, (words % 2**32 >> 1) / 2**31


def choose(policy, t, samples, successes, backlog, late):
    if policy == "fixed":
        return np.zeros_like(backlog)
    if t < len(samples):
        return np.full_like(backlog, t)
    means = successes / samples
    optimist = np.argmax(means + np.sqrt(2 * np.log(t + 1) / samples), axis=0)
    if policy == "ucb1":
        return optimist
    assert policy == "ucb-le"
    busy = np.where(late, optimist, means.argmax(axis=0))
    return np.where(backlog == 0, samples.argmin(axis=0), busy)


@dataclass
class Runs:
    """Arrays with a row for each slot up to the horizon, and a column for each run."""

    arrival_rate: float
    warmup: int
    backlog: np.ndarray
    genie: np.ndarray
    missed: np.ndarray

    def each(self, measure, horizon=None):
        """Each run's measure, by the definitions in docs/reference.md."""
        t = horizon or len(self.missed)
        area = self.backlog[:t].sum(axis=0)
        arrivals = self.arrival_rate * (t - self.warmup) if t > self.warmup else np.nan
        return {
            "regret": area - self.genie[:t].sum(axis=0),
            "mean_backlog": area / t,
            "mean_delay": area / arrivals,
            "queue_regret": self.backlog[t] - self.genie[t],
            "bandit_regret": self.missed[:t].sum(axis=0),
        }[measure]

    def columns(self, horizon=None):
        """Every measure and its standard error, under their names in a table."""
        cells = {}
        for measure in MEASURES:
            values = self.each(measure, horizon)
            cells[measure] = values.mean()
            cells["stderr" if measure == "regret" else f"{measure}_stderr"] = stderr(values)
        return cells

    @property
    def heavy_tailed(self):
        regrets = np.sort(self.each("regret"))
        if regrets[-5:].sum() <= 0.1 * regrets.sum():
            return False
        return bool(25 * stats.skew(regrets) ** 2 > len(regrets))


@cache
def replay(arrival_rate, service_rates, policy, *, horizon, runs, seed, warmup):
    rates, every_run = np.array(service_rates), np.arange(runs)
    for_arrival, for_service = uniforms(seed, runs, horizon)
    backlog, genie = np.zeros((2, horizon + 1, runs), int)
    missed = np.zeros((horizon, runs), int)
    samples, successes = np.zeros((2, len(rates), runs))
    period, age = np.ones(runs, int), np.zeros(runs, int)
    for t in range(horizon):
        server = choose(policy, t, samples, successes, backlog[t], age >= period)
        offered = for_service[t] < rates[server]
        best_offered = for_service[t] < rates.max()
        arrived = (for_arrival[t] < arrival_rate) & (t >= warmup)
        samples[server, every_run] += 1
        successes[server, every_run] += offered
        backlog[t + 1] = np.maximum(backlog[t] - offered, 0) + arrived
        genie[t + 1] = np.maximum(genie[t] - best_offered, 0) + arrived
        missed[t] = best_offered & ~offered
        period += (backlog[t] > 0) & (backlog[t + 1] == 0)
        age = np.where(backlog[t] > 0, age + 1, 0)
    return Runs(arrival_rate, warmup, backlog, genie, missed)


def stderr(values):
    return np.std(values, ddof=1) / np.sqrt(len(values))


@cache
def student(runs):
    return stats.t.ppf(0.975, runs - 1)


def reach(values):
    """Half the width of the 95% interval of the mean."""
    return student(len(values)) * stderr(values)


def assert_cells(row, expected):
    """Of a row from a CSV file or a pandas table. An empty cell stands for NaN."""
    shown = {key: np.nan if row[key] == "" else float(row[key]) for key in expected}
    assert shown == pytest.approx(expected, rel=1e-9, abs=1e-9, nan_ok=True), row


def assert_summary(rows, replays):
    """The rows of a summary, against the runs of some of its policies, the first among them."""
    first = rows[0]["policy"]
    by_policy = {row["policy"]: row for row in rows}
    for policy, runs in replays.items():
        row, regrets = by_policy[policy], runs.each("regret")
        gaps = regrets - replays[first].each("regret")
        assert_cells(row, runs.columns())
        assert_cells(row, {"horizon": len(runs.missed), "median": np.median(regrets)})
        assert_cells(row, {"q90": np.percentile(regrets, 90), "q99": np.percentile(regrets, 99)})
        assert_cells(row, {"max": regrets.max()})
        assert_cells(row, {"difference": gaps.mean(), "difference_stderr": stderr(gaps)})
        assert (row["versus"], row["heavy_tailed"]) == (first, str(runs.heavy_tailed))
