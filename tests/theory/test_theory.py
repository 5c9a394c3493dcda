from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom
from support import FIGURE_10A, TWO, Always, z_score

import queue_regret as qr
from queue_regret import theory


def test_known_limits():
    assert theory.pi1_regret_limit(qr.Problem(0.3, (0.5, 0.7))) == pytest.approx(57.9572, abs=5e-5)
    assert theory.pi2_regret_limit(TWO, (0.5, 0.5)) == pytest.approx(303.878, abs=5e-4)


@pytest.mark.parametrize(
    ("problem", "values", "first_useful"),
    [
        (TWO, [0.853, 0.710263, 0.367514, 0.1815, 0.0509572, 2.14045e-3, 1.83777e-5], 67),
        (FIGURE_10A, [0.9265, 0.852449, 0.712926, 0.558846, 0.364674, 0.175709, 0.0779345], 717),
    ],
)
def test_known_values_of_lemma_6(problem, values, first_useful):
    exact, bound = theory.lemma6_probability(problem, 800), theory.lemma6_bound(problem, 800)
    assert exact[[0, 1, 4, 9, 19, 49, 99]] == pytest.approx(values, rel=5e-6)
    assert np.argmax(bound < 1) + 1 == first_useful
    assert (exact < bound).all()
    m0, chi = theory.lemma6_constants(problem)
    assert (exact <= m0 * np.exp(-chi * np.arange(1, 801)) * (1 + 1e-9)).all()
    assert np.log(exact[599] / exact[799]) / 200 == pytest.approx(chi, rel=0.1)


@given(st.lists(st.integers(0, 10), min_size=2, max_size=3).filter(lambda r: r.count(max(r)) == 1))
def test_the_leaders_distribution_equals_enumeration(tenths):
    rates, periods = [r / 10 for r in tenths], 4
    servers, distribution = range(len(rates)), np.zeros(len(rates))
    for history in product(product(servers, (0, 1)), repeat=periods):
        seen = [[d for u, d in history if u == i] for i in servers]
        means = [Fraction(sum(own), max(len(own), 1)) for own in seen]
        probabilities = [(rates[u] if d else 1 - rates[u]) / len(rates) for u, d in history]
        distribution[means.index(max(means))] += np.prod(probabilities)
    found = theory.leader_probabilities(qr.Problem(0.5, rates), periods)[-1]
    assert found == pytest.approx(distribution, abs=1e-12)


@pytest.mark.parametrize("rates", [(0.3, 0.7), (0.05, 0.95), (0.55, 0.6)])
def test_tiny_probabilities_keep_their_relative_accuracy(rates):
    p, direct = 400, 0
    for n in range(p + 1):  # the best server's samples
        wins = np.arange(p - n + 1)
        beaten = binom.cdf(wins * n // max(p - n, 1), n, rates[1])
        direct += binom.pmf(n, p, 0.5) * binom.pmf(wins, p - n, rates[0]) @ beaten
    found = theory.wrong_leader_probability(qr.Problem(0.5, rates), p)[-1]
    assert found == pytest.approx(direct, rel=1e-9, abs=0)


def test_single_server_formulas_agree_with_each_other_and_with_simulation():
    tail = theory.busy_period_tail(0.4, 0.7, 3_000)
    assert tail[0] == pytest.approx(1 - 0.7 * 0.6)
    assert 1 + tail.sum() == pytest.approx(theory.busy_period_length(0.4, 0.7))
    assert tail[-1] / tail[-2] == pytest.approx(theory.busy_period_decay(0.4, 0.7), rel=1e-3)
    area = theory.busy_period_area(0.4, 0.7)
    assert theory.area_until_empty(0.4, 0.7, 1) == pytest.approx(area)
    assert area / (1 / 0.3 + 1 / 0.4) == pytest.approx(theory.mean_backlog(0.4, 0.7))
    periods = qr.busy_periods(TWO, Always(1), periods=1, runs=50_000)
    assert abs(z_score(qr.mean(periods.area[0]), area)) < 4


@pytest.mark.parametrize(
    ("problem", "alpha"),
    [(qr.Problem(0.2, (0.8, 0.4, 0.6)), None), (qr.Problem(0.3, (0.1, 0.9, 0.5)), (0.2, 0.5, 0.3))],
)
def test_simulation_reaches_the_exact_limit(problem, alpha):
    limit = theory.pi2_regret_limit(problem, alpha) if alpha else theory.pi1_regret_limit(problem)
    policy = qr.policies.Pi2(alpha) if alpha else "pi1"
    regret = qr.simulate(problem, policy, horizon=5_000, runs=30_000).at()
    assert abs(z_score(regret, limit)) < 4 < abs(z_score(regret, 1.1 * limit))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-7])
def test_limits_keep_their_tolerance(tolerance):
    for limit, rate in ((theory.pi1_regret_limit, 0.2), (theory.pi2_regret_limit, 0.45)):
        problem = qr.Problem(rate, (0.3, 0.7))
        finest = limit(problem, tolerance=1e-9)
        assert limit(problem, tolerance=tolerance) == pytest.approx(finest, rel=tolerance)


@pytest.mark.parametrize("policy", ["ucb1", "pi3", "scout"])
def test_the_drift_identity_gives_the_regret(policy):
    totals = qr.choices(FIGURE_10A, policy, horizon=100, runs=20_000)
    ends = theory.drain_potential(FIGURE_10A, [totals.final_backlog, totals.final_genie_backlog])
    by_identity = np.array([0.6, 0.4, 0.2, 0]) @ totals.backlog / 0.3 - (ends[0] - ends[1])
    assert abs(z_score(qr.mean(by_identity - totals.regret), 0)) < 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.pi1_regret_limit(TWO), "Assumption 1"),
        (lambda: theory.pi2_regret_limit(FIGURE_10A), "Assumption 2"),
        (lambda: theory.lemma6_probability(qr.Problem(1, (0.3, 0.7)), 5), "Assumption 3"),
        (lambda: theory.pi1_regret_limit(qr.Problem(0.1, (0.7, 0.7))), "single best"),
        (lambda: theory.leader_probabilities(qr.Problem(0.1, (0.7, 0.7)), 3), "single best"),
        (lambda: theory.pi1_regret_limit(qr.Problem(0.4, (0.599, 0.6))), "too costly"),
        (lambda: theory.lemma6_probability(FIGURE_10A, 15_000), "too costly"),
        (lambda: theory.lemma6_probability(TWO, 0), "periods"),
        (lambda: theory.mean_backlog(0.5, 0.5), "infinite"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(qr.InputError, match=message):
        call()


def test_known_values_of_lemma_7():
    found = theory.lemma7_area(TWO, 300)[[0, 9, 31, 99, 299]]
    assert found == pytest.approx([37.3892, 89.4071, 224.402, 871.684, 4722.87], rel=5e-6)
    with pytest.raises(qr.InputError, match="too rare"):
        theory.lemma7_area(qr.Problem(0.1, (0.2, 1)), 2_000)


def test_the_integrated_backlog_given_a_leader_agrees_with_simulation():
    problem, alpha = qr.Problem(0.3, (0.1, 0.9, 0.5)), (0.2, 0.5, 0.3)
    periods = qr.busy_periods(problem, qr.policies.Pi2(alpha), periods=4, runs=40_000)
    for server, exact in enumerate(theory.pi2_period_area(problem, 4, alpha)[-1]):
        assert abs(z_score(qr.mean(periods.area[-1, periods.leader[-1] == server]), exact)) < 4


def test_ties_decide_the_limits():
    assert theory.pi1_regret_limit(qr.Problem(0.3, (0.7, 0.5))) == pytest.approx(47.1720, abs=5e-5)
    assert theory.pi2_regret_limit(qr.Problem(0.4, (0.7, 0.3))) == pytest.approx(243.407, abs=5e-4)


def test_the_learners_tails_against_draws():
    rng, runs, squares, n = np.random.default_rng(1), 50_000, np.arange(12) ** 2, 100
    problem = qr.Problem(0.3, (0.9, 0.2))
    server = rng.integers(2, size=(10, runs))
    offered = rng.random((10, runs)) < np.array(problem.service_rates)[server]
    means = [
        ((server == i) & offered).cumsum(0) / np.maximum((server == i).cumsum(0), 1) for i in (0, 1)
    ]
    wrong = (means[0] <= means[1])[7:]  # slots 51 to 99 follow 8, 9 or 10 explorations
    assert abs(z_score(qr.mean(wrong.sum(0)), theory.lemma9_tail(problem, squares, n, 0.5)[0])) < 4
    behind = 6 + rng.binomial(n, 0.3, runs) > rng.binomial(49 - 2, 0.9, runs)
    assert abs(z_score(qr.mean(behind), theory.lemma10_tail(problem, squares, n, 0.5, 5)[0])) < 4
    with pytest.raises(qr.InputError, match="up to at least 200"):
        theory.lemma9_tail(problem, squares, [200], 0.5)


def test_a_broken_assumption_is_named():
    assert [theory.broken_assumption(TWO, n) is None for n in (1, 2, 3)] == [False, True, True]
    assert "Assumption 2" in theory.broken_assumption(TWO, 2, (0.9, 0.1))
    assert "single best" in theory.broken_assumption(qr.Problem(0.1, (0.5, 0.5)), 1)


def test_the_learner_is_no_slower_than_its_bound():
    problem, n = qr.Problem(0.3, (0.05, 0.95)), np.array([40, 100, 200])
    bound = theory.lemma8_tail(problem, np.arange(20) ** 2, n, 1)
    length = qr.busy_periods(problem, "pi3", periods=1, runs=50_000).length[0]
    fraction = (length > 1 + n[:, np.newaxis]).mean(axis=1)
    assert (fraction <= bound).all()
    assert bound[-1] < 0.01 < bound[0] < 1


@pytest.mark.parametrize("feedback", ["always", "busy"])
def test_the_constant_of_log_t(feedback):
    def constant(rate, rates):
        return theory.log_regret_constant(qr.Problem(rate, rates, feedback))

    assert constant(0.4, (0.1, 0.3, 0.5, 0.7)) == pytest.approx(14.10, abs=0.005)
    assert constant(0.6, (0.8, 0.2)) == pytest.approx(5 / np.log(4))  # KL is 0.6 ln 4
    assert constant(0.25, (0, 0.5)) == pytest.approx(2 / np.log(2))
    assert constant(0.5, (0.3, 1)) == 0  # one failure identifies the worse server


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (qr.Problem(0.7, (0.5, 0.7)), "Assumption 3"),
        (qr.Problem(0.4, (0.7, 0.7), "busy"), "a single best server"),
        (qr.Problem(qr.arrivals.Poisson(0.4), (0.5, 0.7), "busy"), "Bernoulli arrivals"),
        (qr.Problem(0.4, qr.channels.Shuffled((0.5, 0.7))), "constant rates"),
        ((0.4, (0.5, 0.7)), "Give a Problem"),
    ],
)
def test_the_constant_of_log_t_refuses_what_it_does_not_cover(problem, message):
    with pytest.raises(qr.InputError, match=message):
        theory.log_regret_constant(problem)


@pytest.mark.parametrize(
    "problem",
    [
        qr.Problem(0.4, (0.3, 0.7)),  # the probability of a suboptimal leader decays more slowly
        qr.Problem(0.55, (0.1, 0.9)),  # the probability of a time-out decays more slowly
        qr.Problem(0.3, (0.1, 0.2, 0.3, 0.9)),
    ],
    ids=str,
)
def test_the_rate_of_lemma_6_is_the_slope_of_the_exact_probability(problem):
    _, chi = theory.lemma6_constants(problem, 1)
    p = round(40 / chi)
    probability = theory.lemma6_probability(problem, 2 * p)
    slope = np.log(probability[p - 1] / probability[-1]) / p
    assert 1 <= slope / chi <= 1.03  # a factor p^-1.5 adds 2.6%
