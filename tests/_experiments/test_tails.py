"""The delays of single packets, and the backlogs of single slots."""

import re
from collections import deque
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, TWO, StaysOnSuccess, rows_of, z_score

import queue_regret as qr

pytestmark = pytest.mark.filterwarnings("ignore:.*still wait")


def reference_cases():
    keys = ("policy", "service_rates", "arrivals", "rate", "feedback", "warmup", "horizon")
    rows = rows_of(ROOT / "tests/data/reference-tails.csv")
    for case, group in groupby(rows, lambda row: tuple(row[key] for key in keys)):
        yield pytest.param(*case, list(group), id=case[0])


@pytest.mark.parametrize(
    ("policy", "rates", "kind", "rate", "feedback", "warmup", "horizon", "rows"),
    [*reference_cases()],
)
def test_shares_agree_with_the_reference(
    policy, rates, kind, rate, feedback, warmup, horizon, rows
):
    problem = qr.Problem(qr.arrivals.Poisson(rate) if kind == "poisson" else rate, rates, feedback)
    tails = qr.tails(problem, policy, horizon=horizon, runs=20_000, warmup=warmup)
    for row in rows:
        share = getattr(tails, row["measure"]).above(row["above"])
        assert abs(z_score(share, float(row["share"]), float(row["stderr"]))) < 4, row
        assert share.stderr == pytest.approx(float(row["stderr"]), rel=0.15)


def test_the_genie_has_its_exact_tails():
    """Few runs and a long horizon, so that the empty start counts for little."""
    lam, mu, tails = 0.4, 0.7, qr.tails(TWO, "fixed(0)", horizon=20_000, runs=100)
    for k in (1, 3, 6):
        assert abs(z_score(tails.genie_delay.above(k), ((1 - mu) / (1 - lam)) ** k)) < 4
        exact = lam / mu * (lam * (1 - mu) / (mu * (1 - lam))) ** k
        assert abs(z_score(tails.genie_backlog.above(k), exact)) < 4
        assert abs(z_score(tails.backlog.above(k), exact)) > 4
    assert tails.genie_delay.quantile(0.99).value == 7  # 2⁻⁷ < 0.01 < 2⁻⁶


def delays_in(path):
    waiting, delays = deque(), []
    for t, (offered, arrived) in enumerate(zip(path.offered, path.arrivals, strict=True)):
        assert len(waiting) == path.backlog[t]
        if offered and waiting:
            delays.append(t - waiting.popleft())
        waiting += [t] * arrived
    return np.array(delays + [t - came for came in waiting])


traffic = st.sampled_from(
    [0.3, 1, qr.arrivals.Poisson(0.6), qr.arrivals.Recorded([0, 0, 0, 150] + [0] * 90)]
)
rates = st.sampled_from([(0.3, 0.7), (0, 0.1), qr.channels.Table([[0.9, 0], [0, 0.9]], 20)])
policies = st.sampled_from(["ucb-le", "pi3", StaysOnSuccess, lambda state: state.t % 2])


@pytest.mark.filterwarnings("ignore::queue_regret.AssumptionWarning")
@given(traffic, rates, st.sampled_from(["always", "busy"]), policies, st.integers(0, 99))
def test_one_run_has_the_packets_of_its_trace(arrivals, rates, feedback, policy, seed):
    problem, sizes = (
        qr.Problem(arrivals, rates, feedback),
        {"horizon": 300, "seed": seed, "warmup": 2},
    )
    path, tails = qr.trace(problem, policy, **sizes), qr.tails(problem, policy, runs=1, **sizes)
    for tail, values in ((tails.delay, delays_in(path)), (tails.backlog, path.backlog)):
        assert tail.largest == values.max()
        for value in (-1, 0, 2.5, 70):
            assert tail.above(value).value == pytest.approx(np.mean(values > value))
        for level in (0.5, 0.9, 1):
            assert tail.quantile(level).value == np.quantile(values, level, method="inverted_cdf")


@pytest.mark.parametrize("arrivals", [0.65, qr.arrivals.Poisson(0.9)])
def test_each_runs_delays_add_up_to_its_area(arrivals):
    problem, sizes = qr.Problem(arrivals, (0.3, 0.7)), {"horizon": 400, "runs": 5_007, "seed": 3}
    tails, totals = (
        qr.tails(problem, "ucb1", **sizes),
        qr.simulate(problem, "ucb1", **sizes)._totals,
    )
    area, regret = totals["area"].per_run[400], totals["regret"].per_run[400]
    areas = {"delay": area, "backlog": area, "genie_delay": area - regret}
    for name, wanted in areas.items():
        tail = getattr(tails, name)
        assert (np.arange(tail.largest + 1) @ tail._counts).tolist() == wanted.tolist()
    assert tails.backlog.mean().value == pytest.approx(area.mean() / 400)


def test_the_interval_of_a_quantile_covers():
    problem, sizes = qr.Problem(0.6, (0.5, 0.7)), {"horizon": 200}
    truth = qr.tails(problem, "ucb1", runs=40_000, seed=0, **sizes).delay.quantile(0.9).value
    found = [qr.tails(problem, "ucb1", runs=100, seed=n, **sizes) for n in range(1, 61)]
    intervals = [tails.delay.quantile(0.9).interval() for tails in found]
    assert sum(low <= truth <= high for low, high in intervals) >= 53
    assert np.mean([high - low for low, high in intervals]) < truth / 2


def test_shares_of_two_policies_are_paired():
    one, other = (
        qr.tails(TWO, name, horizon=200, runs=500).delay.above(1) for name in ("ucb-le", "ucb-ue")
    )
    assert (one - other).stderr < 0.7 * np.hypot(one.stderr, other.stderr)


def test_what_cannot_be_trusted_is_warned_of():
    tails = qr.tails(TWO, "ucb1", horizon=200, runs=50)
    with pytest.warns(qr.HeavyTailWarning, match="^0 of 50 runs ever pass 500"):
        assert tails.delay.above(500).value == 0
    with pytest.warns(qr.HeavyTailWarning, match=r"^\d of 50 runs"):
        tails.delay.quantile(0.99999)
    with pytest.warns(qr.AssumptionWarning, match=r"Under fixed, 2\d% of the packets still wait"):
        qr.tails(TWO, "fixed", horizon=2_000, runs=50)
    with pytest.raises(qr.InputError, match="not a percentage"):
        tails.delay.quantile(99)


def test_a_queue_that_is_too_long_to_count_is_refused(monkeypatch):
    monkeypatch.setattr("queue_regret._engine.waiting._MAX_CELLS", 1_000)
    with pytest.raises(qr.InputError, match="Give fewer runs"):
        qr.tails(qr.Problem(1, (0, 0)), "ucb1", horizon=500, runs=10)


def test_the_printed_table():
    """A packet comes in every slot, and one leaves in every other: packet k waits k + 1 slots."""
    tails = qr.tails(qr.Problem(1, (0, 1)), lambda state: state.t % 2, horizon=20, runs=10)
    lines = [" ".join(line.split()) for line in str(tails).splitlines()]
    assert lines[:4] == [
        "Delay of a packet, in slots, up to T = 20, with 95% intervals",
        "policy 50% 90% 99% 99.9% max",
        "<lambda> 5 (5 to 5) 9 (9 to 9) 10 (10 to 10) 10 (10 to 10) 10",
        "genie 1 (1 to 1) 1 (1 to 1) 1 (1 to 1) 1 (1 to 1) 1",
    ]


def test_the_table_marks_what_would_be_warned_of(recwarn):
    tails, warned = qr.tails(TWO, "thompson", horizon=500, runs=50), []
    for level in (0.5, 0.9, 0.99, 0.999):
        recwarn.clear()
        tails.delay.quantile(level)
        warned.append(bool(recwarn))
    lines = str(tails).splitlines()
    assert [cell.endswith("*") for cell in re.split(r"\s\s+", lines[2])[1:5]] == warned
    assert set(warned) == {False, True}
    assert lines[4].startswith("* Under 10 runs reach it")
