import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIGURE_10A, z_score

import queue_regret as qr
from queue_regret import theory
from queue_regret.policies import BayesOptimal


def brute_force(lam, rates, horizon, warmup):
    """Return the least regret of any policy, averaged over the two orders of the servers.

    It searches all histories, allows idling, and does not use the log-likelihood ratio ℓ.
    """

    @cache
    def cost(t, backlog, weights):
        """Return the least expected sum of the backlog from slot t on, times P(history).

        `weights` holds the joint probability of the history so far and each order.
        """
        if t == horizon or not any(weights):
            return 0
        arrival, options = lam * (t >= warmup), []
        for first, second in (rates, rates[::-1], (0, 0)):
            served = weights[0] * first, weights[1] * second
            unserved = weights[0] * (1 - first), weights[1] * (1 - second)
            options.append(
                sum(
                    probability
                    * cost(t + 1, max(backlog - d, 0) + a, tuple(round(w, 15) for w in after))
                    for d, after in enumerate((unserved, served))
                    for a, probability in enumerate((1 - arrival, arrival))
                )
            )
        return backlog * sum(weights) + min(options)

    genie = (1, 0) if rates[0] > rates[1] else (0, 1)
    return cost(0, 0, (0.5, 0.5)) - cost(0, 0, genie)


tenths = st.integers(0, 10).map(lambda n: n / 10)


@given(tenths.filter(bool), st.tuples(tenths, tenths), st.integers(1, 7), st.integers(0, 2))
def test_the_lower_bound_is_just_under_brute_force(lam, rates, horizon, warmup):
    exact = brute_force(lam, rates, horizon, warmup)
    (bound,) = theory.regret_floor(qr.Problem(lam, rates), [horizon], warmup)
    assert 0.998 * exact - 1e-9 <= bound <= exact + 1e-9


@pytest.mark.parametrize(
    ("lam", "rates", "warmup", "values"),
    [
        (0.4, (0.5, 0.6), 2, [0.3063, 16.21, 41.35, 41.50]),
        (0.4, (0.54, 0.6), 2, [0.1954, 11.64, 55.50, 61.97]),
        (0.4, (0.58, 0.6), 2, [0.0689, 4.453, 43.02, 147.1]),
        (0.4, (0.3, 0.7), 0, [1.0472, 4.5795, 4.5851, 4.5851]),
        pytest.param(0.6, (0.5, 0.7), 0, [1.301, 43.19, 80.09, 80.09], marks=pytest.mark.slow),
        (1, (0.3, 0.7), 0, [3.352, 93.86, 1036]),
    ],
)
def test_reference_values(lam, rates, warmup, values):
    """The values are from a separate program. They are up to 0.33% low, as the next tests show."""
    bound = theory.regret_floor(
        qr.Problem(lam, rates), [10, 100, 1_000, 10_000][: len(values)], warmup
    )
    assert np.all((bound > 0.999 * np.array(values)) & (bound < 1.005 * np.array(values)))


@pytest.mark.parametrize(("lam", "known"), [(0.4, 4.5945), (1, 94.10)])
def test_a_hundred_slots_where_the_ratio_is_a_whole_number_of_steps(lam, known):
    """With the rates 0.3 and 0.7, each outcome moves ℓ by the same step, so no grid is needed."""

    @cache
    def cost(slots, steps, backlog):
        if slots == 0:
            return 0
        first_is_best, options = 1 / (1 + (3 / 7) ** steps), []
        for sign, belief in ((1, first_is_best), (-1, 1 - first_is_best)):
            success = 0.3 + 0.4 * belief
            outcomes = (
                (success, steps + sign, max(backlog - 1, 0)),
                (1 - success, steps - sign, backlog),
            )
            options.append(
                sum(
                    p * c * cost(slots - 1, s, q + a)
                    for p, s, q in outcomes
                    for a, c in enumerate((1 - lam, lam))
                    if c
                )
            )
        return backlog + min(options)

    exact = cost(100, 0, 0) - cost(100, math.inf, 0)
    assert exact == pytest.approx(known, rel=2e-4)
    assert 0.9995 * exact < theory.regret_floor(qr.Problem(lam, (0.3, 0.7)), [100])[0] <= exact


def test_ten_slots_by_brute_force():
    exact = brute_force(0.4, (0.3, 0.7), 10, 0)
    assert exact == pytest.approx(1.04957, abs=1e-5)
    assert 0.9995 * exact < theory.regret_floor(qr.Problem(0.4, (0.3, 0.7)), [10])[0] <= exact


def test_any_order_of_horizons_and_servers():
    bound = theory.regret_floor(qr.Problem(0.4, (0.7, 0.5)), [100, 1, 10**9, 100])
    assert bound[0] == bound[3] < bound[2]
    assert bound[1] == 0
    assert theory.regret_floor(FIGURE_10A, 100) == pytest.approx(bound[:1], rel=1e-4)
    with pytest.raises(qr.InputError, match="too costly"):
        theory.regret_floor(qr.Problem(0.6, (0.599, 0.6)), [10**6])
    with pytest.raises(qr.InputError, match="horizon cannot be 0"):
        theory.regret_floor(FIGURE_10A, [0, 5])


@pytest.mark.parametrize(
    ("lam", "rates"), [(0.4, (0.3, 0.7)), (0.6, (0.5, 0.7)), (0.5, (0.4, 1)), (0.3, (0, 0.5))]
)
def test_the_bayes_policy_attains_the_lower_bound(lam, rates):
    problem = qr.Problem(lam, rates)
    (bound,) = theory.regret_floor(problem, [2_000])

    def over_both_orders(policy):
        orders = (qr.Problem(lam, order) for order in (rates, rates[::-1]))
        return sum(qr.simulate(p, policy, horizon=2_000, runs=10_000).at() for p in orders) / 2

    assert abs(z_score(over_both_orders(BayesOptimal(problem)), bound)) < 4
    assert z_score(over_both_orders("ucb-le"), bound) > 4


def test_the_rule_chooses_a_clear_favourite_in_every_busy_slot():
    ratios, takes_other = theory.floor_rule(qr.Problem(0.4, (0.5, 0.6)))
    assert not takes_other[1:, ratios > 0.5].any()
    assert np.all(np.diff(ratios) > 0)
    with pytest.raises(qr.InputError, match="for two"):
        qr.simulate(FIGURE_10A, BayesOptimal(qr.Problem(0.4, (0.5, 0.6))))
