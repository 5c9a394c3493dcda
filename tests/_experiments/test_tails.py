"""`tails`: the distributions of packet delays and of backlogs."""

import re
from collections import deque
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import COMMAND, ROOT, TWO, StaysOnSuccess, rows_of, run, z_score

import queue_regret as qr
from queue_regret._cli.main import main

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
def test_fractions_agree_with_the_reference(
    policy, rates, kind, rate, feedback, warmup, horizon, rows
):
    problem = qr.Problem(qr.arrivals.Poisson(rate) if kind == "poisson" else rate, rates, feedback)
    tails = qr.tails(problem, policy, horizon=horizon, runs=20_000, warmup=warmup)
    for row in rows:
        fraction = getattr(tails, row["measure"]).above(row["above"])
        assert abs(z_score(fraction, float(row["share"]), float(row["stderr"]))) < 4, row
        assert fraction.stderr == pytest.approx(float(row["stderr"]), rel=0.15)


def test_the_genie_has_its_exact_tails():
    """The horizon is long, so that starting from an empty queue has little effect."""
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
def test_each_runs_delays_add_up_to_its_integrated_backlog(arrivals):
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


def test_fractions_of_two_policies_are_paired():
    one, other = (
        qr.tails(TWO, name, horizon=200, runs=500).delay.above(1) for name in ("ucb-le", "ucb-ue")
    )
    assert (one - other).stderr < 0.7 * np.hypot(one.stderr, other.stderr)


def test_what_cannot_be_trusted_is_warned_of():
    tails = qr.tails(TWO, "ucb1", horizon=200, runs=50)
    with pytest.warns(qr.HeavyTailWarning, match="^0 of 50 runs have a value above 500"):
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
    assert lines[4].startswith("* Fewer than 10 runs reach this value")


def test_several_policies_have_the_tails_of_each_alone():
    sizes = {"horizon": 200, "runs": 300}
    both = qr.tails(TWO, {"mine": StaysOnSuccess, "ucb-le": "ucb-le"}, **sizes)
    alone = qr.tails(TWO, "ucb-le", **sizes)
    assert list(both) == ["mine", "ucb-le"]
    assert str(both["UCB_LE"]) == str(alone)
    rows = [line.split()[0] for line in str(both).splitlines() if line and line[0] != "*"]
    assert rows[1:5] == rows[6:] == ["policy", "mine", "ucb-le", "genie"]
    assert list(qr.tails(TWO, ["ucb1"], **sizes)) == ["ucb1"]
    assert qr.plots.tails(both).axes[0].lines[0].get_label() == "mine"


def test_the_latex_table_has_the_printed_quantiles():
    both = qr.tails(TWO, ["ucb1", "thompson"], horizon=500, runs=50)
    printed = re.findall(r"(\d+) \((\d+) to (\d+)\)(\*?)", str(both))
    table = both.to_latex(labels={"ucb1": "UCB1"})
    cells = re.findall(r"\$(\d+)\D+?(\d+)\D+?(\d+)\]\}\$(\$\^)?", table)
    assert [(*numbers, "*" * bool(mark)) for *numbers, mark in cells] == printed
    assert len(printed) == 24
    assert "\nDelay (slots) & UCB1 & " in table
    assert "\nBacklog (packets) & UCB1 & " in table
    assert "Fewer than 10 runs reach this value" in table
    assert both["ucb1"].to_latex().count(" & genie & ") == 2


@pytest.mark.parametrize(
    ("problem", "is_unstable"),
    [
        (qr.Problem(0.72, (0.5, 0.7)), True),
        (qr.Problem(0.6, (0.5, 0.7)), False),
        (qr.Problem(qr.arrivals.Poisson(0.72), (0.5, 0.7)), True),
        (qr.Problem(0.72, qr.channels.Table([[0.5, 0.7], [0.7, 0.5]], 50)), True),
        (qr.Problem(0.5, qr.channels.Table([[0.5, 0.7], [0.7, 0.5]], 50)), False),
    ],
)
def test_an_unstable_genie_is_warned_of_as_for_the_mean_delay(problem, is_unstable, recwarn):
    qr.tails(problem, ["ucb1", "thompson"], horizon=3_000, runs=50)
    qr.simulate(problem, "ucb1", horizon=3_000, runs=50).at(measure="mean_delay")
    assert sum("even the genie" in str(warning.message) for warning in recwarn) == 2 * is_unstable


def test_the_limit_is_on_the_whole_call_and_is_met_early(monkeypatch):
    monkeypatch.setattr("queue_regret._experiments.tails._MOST_COUNTS", 30_000)
    problem = qr.Problem(0.4, (0.3, 0.7))
    assert qr.tails(problem, "ucb1", horizon=300, runs=500).runs == 500
    with pytest.raises(qr.InputError, match=r"runs of ucb1 have too many .* at most 30,000 counts"):
        qr.tails(problem, ["ucb1", "ucb-le", "ucb-ue", "ucb-we"], horizon=300, runs=500)
    with pytest.raises(qr.InputError, match="By slot 16, "):
        qr.tails(problem, "ucb1", horizon=10**6, runs=10**7)


def test_tails_without_a_packet_cannot_be_drawn(tmp_path, capsys):
    flags = "--arrival-rate 0.4 --service-rates 0.3,0.7 --policy ucb1 --warmup 500 --horizon 200"
    assert main(["tails", *flags.split(), "--runs", "9", "--plot", str(tmp_path / "x.png")]) == 2
    assert capsys.readouterr().err.splitlines()[-1].startswith("error: No packet arrived")


@pytest.mark.slow
def test_an_overloaded_queue_is_refused_within_4_gigabytes():
    flags = "--arrival-rate 0.9 --service-rates 0.3,0.5 --policy ucb1"
    limited = ["bash", "-c", 'ulimit -v 4000000; exec "$@"', "-", *COMMAND, "tails", *flags.split()]
    assert "One call of tails keeps at most" in run(limited, ok=False)
