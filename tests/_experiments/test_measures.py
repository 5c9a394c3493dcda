from itertools import groupby

import numpy as np
import pytest
from support import TWO, Always, Wrapper, z_score

import queue_regret as qr


@pytest.mark.parametrize("seed", range(5))
def test_periods_and_choices_match_the_trace(seed):
    path = qr.trace(TWO, "pi2", horizon=2_000, seed=seed)
    stretches = groupby(range(2_000), lambda t: path.backlog[t] > 0)
    busy = [list(slots) for is_busy, slots in stretches if is_busy][:12]
    periods = qr.busy_periods(TWO, "pi2", periods=12, runs=3, seed=seed)
    assert periods.length[:, 0].tolist() == [len(slots) for slots in busy]
    assert periods.area[:, 0].tolist() == [path.backlog[slots].sum() for slots in busy]
    assert periods.leader[:, 0].tolist() == [path.server[slots[0]] for slots in busy]
    late = np.array(["fallback" in path.action[slots] for slots in busy])
    assert np.array_equal(periods.timed_out[:, 0], late)
    assert np.array_equal(periods.bad[:, 0], late | (periods.leader[:, 0] == 0))

    totals = qr.choices(TWO, "pi2", horizon=2_000, runs=3, seed=seed)
    assert totals.counts[:, 0].tolist() == [(path.server == i).sum() for i in (0, 1)]
    assert totals.backlog[:, 0].tolist() == [path.backlog[path.server == i].sum() for i in (0, 1)]


def test_a_cut_off_period_is_unknown_and_not_dropped():
    cut = qr.busy_periods(TWO, "pi2", periods=3, horizon=12, runs=500)
    whole = qr.busy_periods(TWO, "pi2", periods=3, runs=500)
    assert whole.finished.all()
    assert 0 < cut.finished.mean() < 1
    assert np.isnan(qr.mean(cut.area[2]).value)
    assert (cut.area_so_far <= whole.area).all()
    for name in ("area", "length", "bad", "timed_out"):
        known = ~np.isnan(getattr(cut, name))
        assert np.array_equal(getattr(cut, name)[known], getattr(whole, name)[known])


def test_a_period_that_never_ends_is_still_known_to_be_bad():
    periods = qr.busy_periods(qr.Problem(1, (0, 1)), Always(0), periods=2, horizon=5, runs=1)
    assert (periods.bad[0, 0], periods.area_so_far[0, 0]) == (1, 1 + 2 + 3 + 4)
    assert np.isnan([periods.area[0, 0], periods.bad[1, 0]]).all()


@pytest.mark.parametrize("policy", ["pi2", "pi3"])
def test_bad_periods_have_their_exact_probability(policy):
    bad = qr.busy_periods(TWO, policy, periods=10, runs=20_000).bad
    for row, exact in zip(bad, qr.theory.lemma6_probability(TWO, 10), strict=True):
        assert abs(z_score(qr.mean(row), exact)) < 4


def test_choices_account_for_idle_slots():
    class Lazy(qr.policies.UCB1):
        def choose(self, state):
            return np.where(state.t % 3, super().choose(state), qr.IDLE)

    path, totals = qr.trace(TWO, Lazy, horizon=300), qr.choices(TWO, Lazy, horizon=300, runs=2)
    idle = path.server == qr.IDLE
    assert totals.idle_slots[0] == idle.sum()
    assert totals.idle_backlog[0] == path.backlog[idle].sum() > 0
    assert totals.backlog[:, 0].sum() + totals.idle_backlog[0] == path.backlog.sum()


@pytest.mark.parametrize("kind", [qr.policies.Pi2, qr.policies.Pi3])
@pytest.mark.parametrize(
    "slots", [lambda p: p + 1, lambda p: p**1.5, lambda p: 3, lambda p: np.inf]
)
def test_time_outs_are_those_of_the_policy(kind, slots):
    class Own(kind):
        def time_out(self, state):
            return slots(state.period)

    problem = qr.Problem(0.4, (0.5, 0.7))
    for policy in (Own(), Wrapper(Own())):
        periods = qr.busy_periods(problem, policy, periods=6, runs=300)
        late = periods.length > np.floor(slots(np.arange(1, 7)[:, np.newaxis]))
        assert np.array_equal(periods.timed_out, late)
        assert np.array_equal(periods.bad, late | (periods.leader == 0))


@pytest.mark.parametrize("policy", ["ucb1", "pi2"])
def test_each_measure_of_one_run_is_that_of_its_trace(policy):
    sizes = {"seed": 3, "warmup": 5}
    result = qr.simulate(TWO, policy, horizon=200, runs=1, **sizes)
    path = qr.trace(TWO, policy, horizon=201, **sizes)
    genie = qr.trace(TWO, Always(1), horizon=201, **sizes)
    t, area = result.horizons, path.backlog.cumsum()[result.horizons - 1]
    expected = {
        "mean_backlog": area / t,
        "mean_delay": area / np.where(t > 5, 0.4 * (t - 5), np.nan),
        "queue_regret": (path.backlog - path.genie_backlog)[t],
        "bandit_regret": (genie.offered.cumsum() - path.offered.cumsum())[t - 1],
    }
    for measure, values in expected.items():
        assert result.curve(measure)[0] == pytest.approx(values, nan_ok=True)
        assert result.at(50, measure).value == pytest.approx(values[t == 50][0])


def test_the_measures_of_a_fixed_server_have_their_known_values():
    result = qr.simulate(qr.Problem(0.2, (0.6, 0.9)), Always(0), horizon=20_000, runs=400)
    exact = {"mean_backlog": 0.4, "mean_delay": 2, "queue_regret": 0.4 - 0.16 / 0.7}
    for measure, value in (exact | {"bandit_regret": 0.3 * 20_000}).items():
        estimate = result.at(measure=measure)
        assert abs(z_score(estimate, value)) < 4
        assert result.curve(measure)[1][-1] == pytest.approx(estimate.stderr)
    with pytest.raises(qr.InputError, match="Did you mean 'mean_delay'"):
        result.at(measure="delay")


def test_the_integrated_backlog_outgrows_32_bits():
    result = qr.simulate(qr.Problem(1, (0, 1)), Always(0), horizon=70_000, runs=2)
    assert result.at(measure="mean_backlog").value == pytest.approx(69_999 / 2, rel=1e-12)
    assert result.regret[-1] == 69_999 * 69_998 // 2
