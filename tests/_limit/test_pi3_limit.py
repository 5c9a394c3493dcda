"""Tests of `estimate_pi3_limit` against reference values and exact values."""

import numpy as np
import pytest
from support import z_score

import queue_regret as qr
from queue_regret._limit import learners, periods, walks
from queue_regret.rules import _learner

FOUR = (0.1, 0.3, 0.5, 0.7)
EASY = qr.Problem(0.55, (0.1, 0.9))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("rate", "rates", "value", "stderr"),
    [
        (0.3, (0.2, 0.8), 84.8, 0.3),
        (0.55, (0.1, 0.9), 289.0, 0.7),
        (0.4, FOUR, 4.55e4, 0.03e4),
        slow(0.5, FOUR, 7.82e5, 0.08e5),
        slow(0.6, FOUR, 1.286e8, 0.014e8),
        (0.4, (0.5, 0.6), 661, 3),
        slow(0.4, (0.54, 0.6), 665, 5),
        (0.4, (0.58, 0.6), 1_313, 25),
    ],
)
def test_it_agrees_with_a_separate_estimator(rate, rates, value, stderr):
    limit = qr.estimate_pi3_limit(qr.Problem(rate, rates))
    assert abs(z_score(limit, value, stderr)) < 4
    assert limit.stderr <= 0.03 * limit.value


@pytest.mark.parametrize("schedule", [1.3, lambda j: 2 + j * (j + 1) // 2])
def test_it_agrees_with_plain_simulation_on_other_schedules(schedule):
    """The first schedule explores in consecutive slots, and the second does not start at 0."""
    problem = qr.Problem(0.3, (0.1, 0.9, 0.4))
    simulated = qr.simulate(problem, qr.policies.Pi3(schedule), horizon=2_000, runs=20_000).at()
    limit = qr.estimate_pi3_limit(problem, schedule)
    assert abs(z_score(limit, simulated.value, simulated.stderr)) < 4


def test_the_leaders_have_their_exact_distribution():
    rng, numbers = np.random.default_rng(1), np.full(50_000, 7)
    leaders = periods._leaders(rng, np.array(FOUR), numbers)
    for server, probability in enumerate(
        qr.theory.leader_probabilities(qr.Problem(0.4, FOUR), 7)[-1]
    ):
        assert abs(z_score(qr.mean(leaders == server), probability)) < 4


def test_a_walk_in_long_steps_has_the_exact_integrated_backlog():
    rates, slots, backlogs = (np.full(20_000, value) for value in (0.6, 10**9, 50))
    integrated, _ = walks.serve(np.random.default_rng(1), 0.4, rates, slots, backlogs)
    assert abs(z_score(qr.mean(integrated), qr.theory.area_until_empty(0.4, 0.6, 50))) < 4


def test_the_seed_fixes_it():
    first, again, other = (qr.estimate_pi3_limit(EASY, seed=s, runs=500) for s in (1, 1, 2))
    assert (first.value, first.runs) == (again.value, 500)
    assert first.value != other.value


def test_few_runs_get_a_warning():
    with pytest.warns(qr.HeavyTailWarning, match="from 10 runs may miss"):
        qr.estimate_pi3_limit(EASY, runs=10)


def test_a_fault_in_the_built_in_learner_shows(monkeypatch):
    def stubborn(queue, time_out, streams, slots, memory, counts, server):
        _learner._learn_and_choose(queue, time_out, streams, slots, memory, counts, server)
        server[:] = 0

    monkeypatch.setattr(learners, "_learn_and_choose", stubborn)
    with pytest.raises(qr.InputError, match="may be infinite"):
        qr.estimate_pi3_limit(EASY, runs=500)


@pytest.mark.parametrize(
    ("problem", "schedule", "words"),
    [
        (qr.Problem(0.6, (0.599, 0.601)), 2, "can keep a suboptimal leader for"),
        (qr.Problem(0.8999, (0.1, 0.9)), 1.1, "margin"),
        (EASY, lambda j: 2**j, "past slot"),
        (qr.Problem(0.9, (0.1, 0.9)), 2, "Assumption 3"),
        (qr.Problem(0.3, (0.9, 0.9)), 2, "single best"),
        (qr.Problem(0.3, qr.channels.Shuffled((0.1, 0.9))), 2, "constant"),
        (EASY, 1, "above 1"),
    ],
)
def test_what_it_cannot_do_is_refused(problem, schedule, words):
    with pytest.raises(qr.InputError, match=words):
        qr.estimate_pi3_limit(problem, schedule)


@pytest.mark.slow
def test_its_error_bars_cover():
    limits = [qr.estimate_pi3_limit(EASY, seed=seed) for seed in range(150)]
    scores = np.array([z_score(limit, 289.0, 0.7) for limit in limits])
    print(f"{np.mean(abs(scores) < 1.96):.3f} cover; mean {qr.mean([x.value for x in limits])}")
    assert np.mean(abs(scores) < 1.96) > 0.95 - 4 * (0.95 * 0.05 / 150) ** 0.5
    assert abs(z_score(qr.mean([limit.value for limit in limits]), 289.0, 0.7)) < 4
