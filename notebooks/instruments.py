"""Measurements inside a policy's runs, which several notebooks use."""

from functools import cache
from types import SimpleNamespace

import altered_policies
import numpy as np
from altered_policies import Steered, genie

import queue_regret as qr
from queue_regret import checks


def paths(problem, policy, *, horizon, runs, seed):
    """Return the backlog, period, server and outcome of many runs, each of shape (slots, runs)."""
    blocks = []

    class Watched(Steered):
        def start(self, state):
            super().start(state)
            blocks.append(np.zeros((horizon + 1, 4, state.runs), np.int32))
            blocks[-1][0, 1] = state.period

        def observe(self, state, server, offered):
            super().observe(state, server, offered)
            last, now = blocks[-1][state.t - 1], blocks[-1][state.t]
            last[2], last[3], now[0], now[1] = server, offered, state.backlog, state.period

    watched = Watched(policy, lambda _, choices: choices)
    qr.choices(problem, watched, horizon=horizon, runs=runs, seed=seed)
    backlog, period, server, offered = np.concatenate(blocks, axis=-1)[:-1].swapaxes(0, 1)
    return SimpleNamespace(backlog=backlog, period=period, server=server, offered=offered)


def level_with_the_genie(problem, policy, good_periods, *, horizon, runs, seed):
    """Whether Q = Q* in every slot of the periods that `good_periods(busy_periods)` picks."""
    sizes = {"horizon": horizon, "runs": runs, "seed": seed}
    own, best = paths(problem, policy, **sizes), paths(problem, genie(problem), **sizes)
    good = good_periods(qr.busy_periods(problem, policy, periods=horizon, **sizes))
    watched = np.take_along_axis(good, own.period - 1, axis=0) & (own.backlog > 0)
    if not watched.any():
        return checks.all_of([])
    measured = f"the number of slots with Q ≠ Q*, among {watched.sum():,} in such periods,"
    return checks.exactly(measured, (watched & (own.backlog != best.backlog)).sum(), high=0)


def exact(function, *arguments, shape=()):
    """Return an exact value. If the problem has none, print the reason and return NaN."""
    try:
        return function(*arguments)
    except qr.InputError as error:
        print(f"There is no exact value from {function.__name__}. {error}")
        return np.full(shape, np.nan)[()]


def adds_up_to(terms, limit):
    """Whether positive terms, which fall geometrically in the end, have this infinite sum."""
    total, measured = terms.sum(), f"the sum over {len(terms):,} periods"
    low, high = limit * (1 - 1e-4), limit * (1 + 1e-4)
    equal = checks.headline(checks.exactly(measured, total, low, high))
    rest_is_negligible = terms[len(terms) * 3 // 4 :].sum() < 1e-4 * total
    return equal if rest_is_negligible or total > high else checks.eventually(equal)


def pi3_limit(problem, schedule=2, **sizes):
    """Estimate π3's R(∞). If it is infinite or too costly, print the reason and return NaN."""
    try:
        return qr.estimate_pi3_limit(problem, schedule, **sizes)
    except qr.InputError as error:
        print(f"There is no estimate of the limit. {error}")
        return qr.Estimate(np.nan, np.nan, 0)


def mean_where(values, condition):
    """The mean over the runs that meet a condition, or NaN if none does."""
    return qr.mean(values[condition] if condition.any() else [np.nan])


def watched(problem, policy, **sizes):
    """Return one run, and the policy's estimated rates before each slot and after the last."""
    believed = [np.full(problem.servers, np.nan)]

    class Watched(type(qr.policies.make(policy))):
        def observe(self, state, server, offered):
            rates = self.believed_rates(state) if hasattr(self, "believed_rates") else state.means
            believed.append(np.where(state.samples > 0, rates, np.nan)[:, 0])

    return qr.trace(problem, Watched, **sizes), np.array(believed)


def _integrated_backlogs(problem, policy, **sizes):
    totals = qr.choices(problem, policy, **sizes)
    return totals.backlog.sum(axis=0) + totals.idle_backlog


@cache
def _integrated_backlogs_of_the_genie(problem, **sizes):
    return _integrated_backlogs(problem, genie(problem), **sizes)


def regrets_with_forced_outcomes(problem, policy, probability, *, horizon, runs, seed):
    """Each run's regret, if the best server's sample number k succeeds with `probability(k)`.

    k counts from 0, whenever the policy takes those samples. It has an entry for each run of a
    block, and so for all runs if they are at most 5,000.
    """
    best, seen = problem.best_server, {}

    class Forced(qr.channels.Channels):
        servers = problem.servers

        def start(self, runs, rng):
            self._rates = np.outer(problem.service_rates, np.ones(runs))
            seen["samples"] = np.zeros(runs)

        def rates(self, t):
            self._rates[best] = probability(seen["samples"])
            return self._rates

    def watch(state, choices):
        seen["samples"] = state.samples[best]
        return choices

    # The engine's genie would follow the forced rates, so the true genie is simulated separately.
    forced = qr.Problem(problem.arrival_rate, Forced(), problem.feedback)
    sizes = {"horizon": horizon, "runs": runs, "seed": seed}
    own = _integrated_backlogs(forced, Steered(policy, watch), **sizes)
    return own - _integrated_backlogs_of_the_genie(problem, **sizes)


# Notebooks that users edited under earlier releases import these names from here.
independent_ratio = qr.Estimate.unpaired_ratio
never_behind_the_genie = level_with_the_genie
regrets_with_luck = regrets_with_forced_outcomes
worst_server = altered_policies.worst_server
straying = altered_policies.sometimes_the_worst_server
shunning = altered_policies.never_the_best_server
rescued = altered_policies.best_server_from_age
misled = altered_policies.worst_server_leads
