"""Each criterion holds where its claim is true, and fails on its control."""

import numpy as np
import pytest
from support import TWO, rows_of

import queue_regret as qr
from queue_regret import checks
from queue_regret.policies import Pi2

EASY = qr.Problem(0.3, (0.2, 0.8))


def decades(problem, policy, runs=5_000):
    result = qr.simulate(problem, policy, horizon=100_000, runs=runs)
    return [result.at(10**k) for k in (3, 4, 5)]


@pytest.mark.parametrize(
    ("value", "stderr", "runs", "precision", "verdict"),
    [
        (5, 1, 1_000, None, "holds"),
        (3, 1, 1_000, None, "inconclusive"),
        (-3, 1, 1_000, None, "inconclusive"),
        (-5, 1, 1_000, None, "fails"),
        (-3, 1, 1_000, 5, "holds"),
        (-3, 1, 1_000, 3, "inconclusive"),
        (-5, 1, 1_000, 5, "fails"),
        (-50, 1, 999, None, "inconclusive"),
        (np.nan, np.nan, 1_000, None, "inconclusive"),
    ],
)
def test_the_rule_of_verdicts(value, stderr, runs, precision, verdict):
    estimate = qr.Estimate(value, stderr, runs)
    assert checks.between("x", estimate, low=0, precision=precision).verdict == verdict


def test_several_parts_take_the_worst_verdict():
    good, open_, bad = (checks.agrees("x", qr.Estimate(1, *e), x) for *e, x in [
        (0.01, 1_000, 1), (0.2, 1_000, 1), (0.01, 1_000, 2)
    ])  # fmt: skip
    assert checks.all_of([good, good]).verdict == "holds"
    assert checks.all_of([good, open_]).verdict == "inconclusive"
    assert checks.all_of([good, bad, open_]).verdict == "fails"


@pytest.mark.parametrize(
    ("policy", "steady", "flat"), [("ucb1", "holds", "fails"), ("pi2", "fails", "holds")]
)
def test_logarithmic_against_bounded(policy, steady, flat):
    regrets = decades(EASY, policy)
    assert checks.gains_steadily(regrets, floor=0.5).verdict == steady
    assert checks.levels_off("R", *regrets[1:]).verdict == flat
    limit = qr.theory.pi2_regret_limit(EASY)
    assert checks.settles_at(*regrets[1:], limit).verdict == flat
    assert checks.settles_at(*regrets[1:], 2 * limit).verdict == "fails"


@pytest.mark.parametrize(("rate", "verdict"), [(1, "holds"), (0.1, "fails")])
def test_linear_growth(rate, verdict):
    result = qr.simulate(qr.Problem(rate, (0.3, 0.7)), "ucb1", runs=1_000)
    assert checks.grows_linearly("ucb1", result.at(1_000), result.at()).verdict == verdict


class Patient(Pi2):
    def time_out(self, state):
        return state.period**2


@pytest.mark.parametrize(
    ("policy", "finite", "quadratic"),
    [
        (Pi2(), "holds", "holds"),
        (Patient(), "holds", "fails"),
        pytest.param(Pi2((1, 0)), "fails", "fails", marks=pytest.mark.slow),
    ],
)
def test_the_area_of_bad_periods(policy, finite, quadratic):
    short, long = (qr.busy_periods(TWO, policy, periods=32, horizon=h) for h in (30_000, 100_000))
    assert checks.finite_area(short, long).verdict == finite
    assert checks.at_most_quadratic(short, long).verdict == quadratic


def test_paired_order():
    results = qr.compare(TWO, ["ucb-le", "ucb1"], horizon=1_000, runs=1_000)
    order = [(name, result.at()) for name, result in results.items()]
    assert checks.rises("R", dict(order)).verdict == "holds"
    assert checks.rises("R", dict(order[::-1])).verdict == "fails"


def test_a_short_horizon_gives_no_verdict():
    check = checks.between("x", qr.Estimate(-9, 1, 5_000), low=0)
    for long_enough, verdict in ((True, "fails"), (False, "inconclusive")):
        report = checks.Report(long_enough=long_enough)
        report.claim("A", check)
        assert report.claims["A"].verdict == verdict


@pytest.mark.parametrize(
    ("count", "chance", "at_most", "verdict"),
    [
        (3_000, 0.3, False, "holds"),
        (3_300, 0.3, False, "fails"),
        (2_700, 0.3, False, "fails"),
        (2_700, 0.3, True, "holds"),
        (0, 1e-6, False, "inconclusive"),
        (1, 1e-6, False, "inconclusive"),
        (5, 1e-6, True, "fails"),
        (0, 0, True, "holds"),
        (1, 0, True, "fails"),
        (9, 7.5, True, "holds"),
        (9, np.nan, False, "inconclusive"),
    ],
)
def test_frequencies_of_rare_events_too(count, chance, at_most, verdict):
    events = np.arange(10_000) < count
    assert checks.frequency("x", events, chance, at_most=at_most).verdict == verdict


def test_a_limit_is_refuted_only_from_above():
    early, late = (qr.mean(np.linspace(0, 2 * x, 5_000)) for x in (50, 100))
    assert checks.approaches(late, late, 100).verdict == "holds"
    assert checks.approaches(early, late, 60).verdict == "fails"
    assert checks.approaches(early, late, 200).reason == "not converged yet"
    assert checks.approaches(late, late, np.nan).verdict == "inconclusive"


def test_a_broken_assumption_takes_the_place_of_a_verdict(capsys):
    report = checks.Report()
    report.claim("A", checks.exactly("the count", 3, high=0))
    report.claim("B", checks.exactly("the count", 3, high=0), unless="Assumption 1 is broken")
    assert [check.verdict for check in report.claims.values()] == ["fails", "inconclusive"]
    printed = capsys.readouterr().out
    assert "It FAILS. Here the count is 3; the claim needs at most 0." in printed
    assert "Inconclusive: Assumption 1 is broken." in printed


def sentence_of(check, capsys):
    checks.Report().claim("A", check)
    return " ".join(capsys.readouterr().out.split()).removeprefix("Claim, A. ")


def test_a_verdict_gives_the_number_that_its_claim_is_about(capsys):
    level = checks.headline(checks.exactly("the level", 57, high=100))
    other = checks.headline(checks.exactly("the other level", 170, high=200))
    close = checks.between("the rest", qr.Estimate(5, 1, 1_000), low=0)
    missed = checks.between("the rest", qr.Estimate(-5, 1, 1_000), low=0)

    good = checks.all_of([close, checks.all_of([level, close]), other])
    assert good.estimate.value == 57
    assert sentence_of(good, capsys) == (
        "It holds. Here the level is 57; the claim needs at most 100. And the other level is 170; "
        "the claim needs at most 200. Each of its 4 comparisons holds."
    )
    assert sentence_of(checks.all_of([level, missed]), capsys) == (
        "It FAILS. In the worst of 2 comparisons, the rest is -5.0 ± 1.0; the claim needs at "
        "least 0. And the level is 57; the claim needs at most 100."
    )


def test_the_saved_tables_have_each_check_in_its_own_row(tmp_path):
    report = checks.Report()
    report.claim("A", checks.between("a", qr.Estimate(5, 1, 1_000), low=0), "one")
    report.claim("B", checks.between("b", qr.Estimate(9, 0.5, 2_000), high=3), "two")
    report.control("C", checks.between("c", qr.Estimate(7, 4, 3_000), 6, 8), "three")
    report.save(tmp_path / "claims.csv", tmp_path / "controls.csv")
    rows = rows_of(tmp_path / "claims.csv") + rows_of(tmp_path / "controls.csv")
    assert [list(row.values())[:8] for row in rows] == [
        ["A", "holds", "a", "5", "1", "1000", "at least 0", "one"],
        ["B", "fails", "b", "9", "0.5", "2000", "at most 3", "two"],
        ["C", "inconclusive", "c", "7", "4", "3000", "at least 6 and at most 8", "three"],
    ]
    assert [row["control_of"] for row in rows] == ["", "", "B"]
    assert rows[1]["in_words"] == "It FAILS. Here b is 9.00 ± 0.50; the claim needs at most 3."
    shown = repr(report)
    assert "**Claims that hold: 1 of 2.**" in shown
    assert "| A | one | holds |\n| B | two | fails |" in shown
    assert "**Negative controls that fail as expected: 0 of 1.**" in shown


def test_a_misused_check_never_passes_in_silence(capsys):
    early, late = (qr.mean(np.linspace(0, 2 * x, 5_000)) for x in (50, 100))
    assert not checks.levels_off("R", late, early)
    assert checks.levels_off("R", late, late)
    for misuse, hint in (
        (lambda: checks.between("x", late), "Give low, high or both"),
        (lambda: checks.exactly("x", late, high=200), "with between"),
        (lambda: checks.agrees("x", late, early), "ratio of the two"),
    ):
        with pytest.raises(qr.InputError, match=hint):
            misuse()
    assert "x is 1.0000001;" in sentence_of(checks.exactly("x", 1.0000001, high=1), capsys)
    on_the_bound = checks.between("x", qr.Estimate(0.99, 0.01, 1_000), low=1, precision=0.1)
    assert sentence_of(on_the_bound, capsys).endswith("at least 1, within the noise.")

    report = checks.Report()
    report.claim("A", checks.exactly("x", 2, high=1))
    with pytest.warns(UserWarning, match="replaces a check whose verdict was 'fails'"):
        report.claim("A", checks.exactly("x", 0, high=1))


def test_a_noisy_bound_settles_nothing():
    precise, noisy = qr.Estimate(0.997, 0.002, 5_000), qr.Estimate(1.05, 0.45, 5_000)
    assert checks.between("a", precise, high=1.05).verdict == "holds"
    assert checks.between("a", precise, high=noisy).verdict == "inconclusive"


def test_a_quiet_report_shows_its_verdicts_in_a_table(capsys):
    report = checks.Report(quiet=True)
    level = checks.headline(checks.agrees("the level", qr.Estimate(57.5, 1.1, 5_000), 58))
    count = checks.headline(checks.exactly("the count", 0, high=0))
    report.claim("A", checks.all_of([level, count]), "It settles.")
    report.claim("B", checks.exactly("b", 2, low=1), "It is large.", unless="λ is too large")
    report.control("C", checks.exactly("c", 3, high=1.5e-7), "UCB1 settles.", of="A")
    assert capsys.readouterr().out == ""
    rows = [
        "| A. It settles. | the level | 58 | 57.5 ± 1.1 | holds, within the noise |",
        "|  | the count | at most 0 | 0 | holds |",
        "| Negative control: UCB1 settles. | c | at most 1.5 × 10⁻⁷ | 3 | fails, as it should |",
        "| B. It is large. | b | at least 1 | 2 | inconclusive: λ is too large |",
    ]
    assert repr(report.table()).splitlines()[2:] == rows
    assert repr(report.table("A")).splitlines()[2:] == rows[:2]
    for misuse in (lambda: report.table("D"), lambda: report.control("E", count, of="D")):
        with pytest.raises(qr.InputError, match="Record it first"):
            misuse()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (qr.Estimate(122_982_969, 4_490_429, 9), "(1.230 ± 0.045) × 10⁸"),
        (qr.Estimate(45_167, 1_838, 9), "45,200 ± 1,800"),
        (qr.Estimate(57.51, 1.14, 9), "57.5 ± 1.1"),
        (qr.Estimate(np.nan, np.nan, 0), "not available"),
        (qr.Estimate(1_999.6000000000004, 1.2e-14, 9), "1,999.6 ± 0"),
        (np.inf, "∞"),
    ],
)
def test_a_table_rounds_a_value_to_two_digits_of_its_error(value, text):
    assert repr(checks.table(["x"], [[value]])).endswith(f"| {text} |")
