"""Tests of the public rules, combined as a user would combine them."""

import numpy as np
import pytest
from support import FIGURE_10A, z_score

import queue_regret as qr
from queue_regret import rules
from queue_regret.rules import by_period, leader, least_sampled, thompson, ucb1


def policy(choose):
    return type("Mine", (qr.Policy,), {"choose": lambda self, state: choose(state)})


def regrets(which, runs=50):
    return qr.simulate(FIGURE_10A, which, horizon=200, runs=runs).run_regrets().tolist()


@pytest.mark.parametrize(
    "choose",
    [
        lambda s: by_period(s, empty=least_sampled, busy=leader, timed_out=ucb1),
        lambda s: by_period(s, empty=least_sampled(s), busy=leader(s), timed_out=ucb1(s)),
        lambda s: by_period(
            s, empty=s.samples.argmin(0), busy=s.leader, timed_out=ucb1, time_out=s.period
        ),
    ],
)
def test_ucb_le_in_a_users_words(choose):
    assert regrets(policy(choose)) == regrets("ucb-le")


def inner(state):
    return by_period(state, empty=0, busy=leader, timed_out=thompson, time_out=2 * state.period)


@pytest.mark.parametrize("fallback", [thompson, rules.uniform_server, inner])
def test_a_random_fallback_keeps_runs_independent_of_each_other(fallback):
    mine = policy(lambda s: by_period(s, empty=thompson, busy=leader, timed_out=fallback))
    assert regrets(mine, runs=200)[:3] == regrets(mine, runs=3)


def test_each_call_of_a_random_rule_is_a_fresh_draw():
    same = []
    mine = policy(
        lambda s: same.append(rules.uniform_server(s) == rules.uniform_server(s)) or leader(s)
    )
    qr.simulate(FIGURE_10A, mine, horizon=5, runs=5_000)
    assert abs(z_score(qr.mean(same[0]), 0.25)) < 4


@pytest.mark.parametrize(
    ("choose", "message"),
    [
        (
            lambda s: by_period(s, empty=np.zeros(3, np.int32), busy=0),
            r"as empty, the shape \(3,\)",
        ),
        (lambda s: by_period(s, empty=0, busy=s.means), "as busy, the shape"),
        (lambda s: by_period(s, empty=0, busy=0.5), "as busy"),
        (lambda s: by_period(s, empty=9, busy=9), "server 9"),
        (lambda s: by_period(s, empty=0, busy=0, timed_out=1, time_out=np.nan), "time-out"),
        (lambda s: by_period(s, empty=0, busy=0, timed_out=1, time_out=lambda s: None), "time-out"),
        (lambda s: rules.largest_bound(s, -1), "level cannot be -1"),
        (lambda s: rules.largest_bound(s, s.backlog), "one number for all runs"),
        (lambda s: rules.sometimes_uniform(s, 5, leader), "probability cannot be 5"),
    ],
)
def test_misuse_is_named(choose, message):
    with pytest.raises(qr.InputError, match=message):
        regrets(policy(choose))


def test_what_a_memory_gave_stays_as_it_was():
    class Keeper(qr.Policy):
        def start(self, state):
            self.probes, self.kept = rules.Probes(state), []

        def choose(self, state):
            self.kept.append((given := self.probes.leader(state), given.tolist()))
            assert all(array.tolist() == then for array, then in self.kept)
            return by_period(state, empty=self.probes.probe, busy=given)

    assert any(regrets(Keeper))
