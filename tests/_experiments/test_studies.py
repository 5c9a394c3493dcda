"""`study` and `random_problems`: comparisons of policies on many problems."""

import io
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import ROOT, TWO, rows_of

import queue_regret as qr
from queue_regret.arrivals import Poisson
from queue_regret.channels import GilbertElliott, Table

SIZES = {"horizon": 60, "runs": 21, "warmup": 2}
MIXED = {
    "plain": TWO,
    "close": qr.Problem(0.5, (0.6, 0.55)),
    "three": qr.Problem(0.5, (0.6, 0.2, 0.8)),
    "bursts": qr.Problem(Poisson(0.4), (0.3, 0.7)),
    "more bursts": qr.Problem(Poisson(0.5), GilbertElliott((0.9, 0.8), (0.1, 0.2), 0.1, 0.2)),
    "swap": qr.Problem(0.4, Table([[0.2, 0.8], [0.9, 0.1]], 30)),
    "busy": qr.Problem(0.4, (0.3, 0.7), "busy"),
}
POLICIES = ["scout", "thompson", "ucb-ue"]


@pytest.fixture(scope="module")
def study():
    return qr.study(MIXED, POLICIES, seed=5, progress=False, **SIZES)


def test_each_problem_has_the_numbers_of_compare_with_its_own_seed(study):
    for index, (name, problem) in enumerate(MIXED.items()):
        alone = qr.compare(problem, POLICIES, seed=5 + index, **SIZES)
        assert study.at(problem=name) == alone
        assert study.at(problem=name).to_pandas().equals(alone.to_pandas())


def test_it_is_saved_loaded_and_merged_as_a_study(study, tmp_path):
    study.save(tmp_path / "study.npz")
    loaded = qr.load(tmp_path / "study.npz")
    assert (loaded, str(loaded)) == (study, str(study))

    class Coin(qr.Policy):
        def choose(self, state):
            return state.rng.integers(2, size=state.runs)

    parts = [
        qr.study([TWO, TWO], ["ucb1", Coin], horizon=9, runs=runs, first_run=first)
        for first, runs in ((0, 5_000), (5_000, 7), (0, 5_007))
    ]
    assert qr.merge(parts[:2]) == parts[2]


def regrets_in(study):
    return np.array([[result.at().value for result in point.values()] for _, point in study])


def test_the_printed_summary(study):
    regrets = regrets_in(study)
    title, header, own, *rows = (re.split(r"\s\s+", line) for line in str(study).splitlines())
    assert "7 problems with 21 runs each, and 95% intervals over the problems" in title[0]
    assert header == [
        "policy",
        "mean",
        "scout ÷ baseline",
        "scout wins",
        "worst ratio",
        "on problem",
    ]
    assert float(own[1].split()[0]) == pytest.approx(stats.gmean(regrets[:, 0]), abs=0.5)
    baselines = {
        "thompson": regrets[:, 1],
        "ucb-ue": regrets[:, 2],
        "best baseline": regrets[:, 1:].min(1),
    }
    for (name, baseline), row in zip(baselines.items(), rows, strict=True):
        ratios = regrets[:, 0] / baseline
        ends = np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval())
        shown = [float(number) for number in re.findall(r"[\d.]+", row[-4])]
        assert shown == pytest.approx([stats.gmean(ratios), *ends], abs=0.0051)
        assert [row[0], row[-3], row[-1]] == [
            name,
            f"{sum(ratios < 1)} of 7",
            [*MIXED][ratios.argmax()],
        ]
    assert study.ratio("scout").value == pytest.approx(stats.gmean(ratios))
    study.summary_to_csv(text := io.StringIO())
    assert f"scout,best rival,7,21,{sum(ratios < 1)}," in text.getvalue()


def test_the_interval_of_a_ratio_covers():
    """With λ = 1 the queue is never empty after slot 0, so a fixed server's regret is known.

    It is (μ* - μ) (T - 1)(T - 2)/2. The ratio of the two policies' gaps is log-uniform from 1/4
    to 1, so its geometric mean is 1/2.
    """
    covered = {"problems": 0, "runs": 0}
    for seed in range(200):
        fractions = 4 ** -np.random.default_rng(seed).random(8)
        problems = [qr.Problem(1, [0.9 - 0.8 * fraction, 0.1, 0.9]) for fraction in fractions]
        sizes = {"horizon": 8, "runs": 100, "seed": 8 * seed, "progress": False}
        study = qr.study(problems, {"a": "fixed(0)", "b": "fixed(1)"}, **sizes)
        for over, truth in (("problems", 0.5), ("runs", stats.gmean(fractions))):
            low, high = study.ratio("a", "b", over=over).interval()
            covered[over] += low <= truth <= high
    print(covered)
    assert all(180 <= count <= 198 for count in covered.values())  # 190 ± 3 standard deviations


def test_a_win_one_way_round_is_a_loss_the_other_way_round(study):
    one_way, back = study.ratio("scout", "thompson"), study.ratio("thompson", "scout")
    assert one_way.interval() == pytest.approx(1 / np.array(back.interval()[::-1]))
    assert (100 / back).interval() == pytest.approx((100 * one_way).interval())
    assert (100 * one_way).interval()[0] == pytest.approx(100 * one_way.interval()[0])


def test_a_problem_without_regret_gives_no_mean():
    study = qr.study([TWO, qr.Problem(0.4, (0.5, 0.5))], ["ucb1", "fixed"], **SIZES)
    shows = [study.summary, study.to_latex, lambda: qr.plots.study(study)]
    for show in [*shows, lambda: study.ratio("ucb1", "fixed")]:
        with pytest.warns(UserWarning, match=r"for (ucb1|fixed) is 0 on problem 1\."):
            shown = show()
    assert np.isnan(shown.value)


def test_only_the_policy_without_regret_is_named():
    study = qr.study([TWO, TWO], ["ucb1", "scout", "fixed(server=1)"], **SIZES)
    with pytest.warns(UserWarning) as caught:
        study.ratio("ucb1")
    assert [str(warning.message) for warning in caught if "geometric" in str(warning.message)] == [
        "The geometric mean is undefined, because the estimate for fixed(server=1) is 0 on "
        "problems 0, 1."
    ]


@pytest.mark.parametrize("key", ["best rival", "best baseline"])
def test_either_name_labels_the_best_baseline(study, key):
    assert "\nOracle & " in study.to_latex(labels={key: "Oracle"})
    (ax,) = qr.plots.study(study, labels={key: "Oracle"}).axes
    assert ax.get_yticklabels()[-1].get_text() == "Oracle"


def test_the_error_bar_of_a_ratio_is_its_asymmetric_interval(study):
    ratio = study.ratio("scout", "thompson")
    ax = Figure().add_subplot()
    qr.plots.points(ax, [1], [ratio])
    (bar,) = ax.collections[0].get_segments()
    assert tuple(bar[:, 1]) == pytest.approx(ratio.interval())


def test_other_problems_in_a_block_hide_no_warning():
    class Unseeded(qr.channels.Channels):
        servers = 2

        def rates(self, t):
            return np.random.rand(2)  # noqa: NPY002

    with pytest.warns(UserWarning, match="UCB1, or its channels, uses np.random"):
        qr.study([TWO, qr.Problem(0.4, Unseeded())], ["ucb1"], **SIZES)
    problems = [qr.Problem(rate, (0.5, 0.9), "busy") for rate in (0.02, 0.02, 0.02, 0.02, 0.4)]
    with pytest.warns(qr.AssumptionWarning, match="never sampled a second server"):
        qr.study(problems, [lambda state: state.leader], horizon=400, runs=20)


def test_each_kind_of_warning_comes_once(recwarn):
    qr.study(qr.random_problems(6), ["pi1", "scout"], horizon=300, runs=30)
    assert [warning.category for warning in recwarn] == [qr.AssumptionWarning, qr.HeavyTailWarning]
    assert "of 6 problems: Assumption 1" in str(recwarn[0].message)


def test_the_random_problems_are_those_of_scouts_study():
    titles = [row["problem"] for row in rows_of(ROOT / "docs/evidence/random.csv")]
    assert [*map(str, qr.random_problems(30))] == titles
    for problem in qr.random_problems(20, servers=3, best_rate=0.8, load=(1, 1.2), gap=0.5):
        assert sorted(problem.service_rates)[1:] == [0.4, 0.8]
        assert 0.8 <= problem.arrival_rate <= 0.96


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: qr.study([], ["ucb1"]), "Give a list or a dict of problems"),
        (lambda _: qr.study([(0.4, [0.5, 0.6])], ["ucb1"]), "Give a Problem"),
        (lambda study: study.ratio("scout", "tompson"), "Did you mean 'thompson'"),
        (lambda study: study.ratio("scout", over="run"), "Did you mean 'runs'"),
        (lambda _: qr.random_problems(3, load=(0.9, 0.3)), r"Give \(lowest, highest\)"),
        (lambda _: qr.random_problems(3, load=2), "times best_rate"),
    ],
)
def test_mistakes(call, message, study):
    with pytest.raises(qr.InputError, match=message):
        call(study)


@pytest.mark.parametrize("ranges", [{"gap": (0.001, 0.01)}, {"load": (0.99, 0.999)}, {}])
def test_rounding_leaves_random_problems_within_their_ranges(ranges):
    wanted = {"best_rate": (0.3, 0.95), "load": (0.3, 0.95), "gap": (0.03, 0.5)} | ranges
    problems = qr.random_problems(1_000, **ranges)
    for problem in problems:
        second, best = sorted(problem.service_rates)[-2:]
        found = {"best_rate": best, "load": problem.arrival_rate / best, "gap": 1 - second / best}
        assert all(low - 1e-8 <= found[key] <= high + 1e-8 for key, (low, high) in wanted.items())
    if not ranges:
        assert sum(p.arrival_rate == round(p.arrival_rate, 3) for p in problems) > 990


def test_a_single_value_keeps_three_decimals_unless_they_miss_it_by_much():
    assert all(
        p.arrival_rate == round(p.arrival_rate, 3)
        for p in qr.random_problems(99, load=0.5, gap=0.2)
    )
    loads = [p.arrival_rate / p.best_rate for p in qr.random_problems(99, load=0.999)]
    assert loads == pytest.approx([0.999] * 99, abs=0.00005)
