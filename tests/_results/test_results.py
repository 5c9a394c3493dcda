import io
import json
import warnings
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import FIGURE_10A, ROOT, TWO, rows_of

import queue_regret as qr
from queue_regret._experiments.setups import prepare
from queue_regret._results.result import checkpoints
from queue_regret._system.files import write_atomically
from queue_regret.channels import Table


@pytest.fixture(scope="module")
def results():
    return qr.compare(
        TWO, ["ucb1", qr.policies.UCBWE(0.5)], horizon=250, runs=400, seed=9, warmup=2
    )


@given(st.integers(1, 10**9))
def test_checkpoints(horizon):
    points = checkpoints(horizon)
    assert points == sorted(set(points))
    assert {10**k for k in range(10) if 10**k <= horizon} <= set(points)
    assert points[-1] == horizon
    assert len(points) < 350
    assert np.diff([0, *points]).max() <= horizon / 100 + 1


def test_differences_are_paired(results):
    (a, first), (b, second) = results.items()
    expected = stats.ttest_rel(first.run_regrets(100), second.run_regrets(100))
    assert results.difference(a, b, 100).interval() == pytest.approx(expected.confidence_interval())
    with pytest.raises(qr.InputError, match="cannot be compared"):
        qr.Comparison([first, replace(second, seed=1)])


def test_a_ratio_has_the_spread_that_it_claims():
    rng = np.random.default_rng(1)
    shared = rng.exponential(size=(2_000, 300))
    ratios = [qr.mean(x + rng.random(300)) / qr.mean(x + 1) for x in shared]
    claimed = np.mean([ratio.stderr for ratio in ratios])
    assert np.std([ratio.value for ratio in ratios]) == pytest.approx(claimed, rel=0.07)


def test_quantiles(results):
    ucb1 = results["ucb1"]
    assert ucb1.quantiles([0.5, 1]).tolist() == [
        np.median(ucb1.run_regrets()),
        ucb1.run_regrets().max(),
    ]


def test_only_a_heavy_tail_is_warned_of():
    with pytest.warns(qr.HeavyTailWarning, match="worst 5 of 2,000 runs"):
        qr.simulate(FIGURE_10A, "pi3", horizon=50_000, runs=2_000)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        qr.compare(FIGURE_10A, ["ucb1", "ucb-le"], horizon=1_000, warmup=4)


def test_saving_keeps_everything(results, tmp_path):
    result, file = results["ucb-we(b=0.5)"], tmp_path / "new folder/result.npz"
    result.save(file)
    loaded = qr.load(file)
    assert loaded == result
    assert (loaded.problem, loaded.parameters, loaded.seed) == (TWO, {"b": 0.5}, 9)
    assert loaded.versions["numpy"] == np.__version__
    with np.load(file, allow_pickle=False) as archive:
        assert json.loads(archive["result.json"])["format_version"] == 2
        assert np.array_equal(archive["run_regrets"][-1], result.run_regrets())


def test_a_file_of_format_version_1_opens():
    # Never regenerate this file: it stands for what users have stored.
    result = qr.load(ROOT / "tests/data/result-v1.npz")
    assert (result.policy, result.parameters) == ("ucb-we(b=0.5)", {"b": 0.5})
    assert (result.problem, result.seed, result.warmup, result.runs) == (TWO, 9, 2, 5)
    assert result.run_regrets().tolist() == [37, 0, 0, 0, 67]
    assert result.regret[-1] == np.mean(result.run_regrets())


def test_damage_anywhere_is_named_or_harmless(results, tmp_path):
    result, file = results["ucb1"], tmp_path / "result.npz"
    result.save(file)
    whole, refusals = file.read_bytes(), []
    for place in range(0, len(whole), 13):
        flipped = whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :]
        for content in (flipped, whole[:place]):
            file.write_bytes(content)
            try:
                assert qr.load(file) == result
            except qr.InputError as error:
                refusals.append(str(error))
    assert len(refusals) > len(whole) / 13
    assert all("result.npz' is damaged" in message for message in refusals)


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.npz", "w") as archive:
        archive.writestr("result.json", '{"format": "queue-regret result", "format_version": 5}')
    with pytest.raises(qr.InputError, match="Upgrade"):
        qr.load(tmp_path / "new.npz")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "table.csv", "old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(qr.InputError, match="No space left"):
        write_atomically(tmp_path / "table.csv", "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_name_stays_text(tmp_path):
    names = ["=1+1", "@x", "-2+3", "_hidden", r"$\bad{$"]
    odd = qr.compare(TWO, dict.fromkeys(names, "ucb1"), horizon=20, runs=3)
    odd.to_csv(tmp_path / "odd.csv")
    written = dict.fromkeys(row["policy"] for row in rows_of(tmp_path / "odd.csv"))
    assert list(written) == ["'=1+1", "'@x", "'-2+3", *names[3:]]
    ax = qr.plots.regret(odd)
    qr.plots.save(ax.figure, tmp_path / "odd.png")
    assert len(ax.get_legend().texts) == len({line.get_color() for line in ax.lines}) == 5


def test_names_and_plots_take_what_users_expect(results, tmp_path):
    assert results["UCB1"] is results["ucb1"]
    assert results["ucb1"].at(50).value > 0
    with pytest.raises(KeyError, match="Did you mean 'ucb1'"):
        results["ucb2"]
    ax = qr.plots.regret({"one": results["ucb1"], "two": results["ucb1"]})
    assert [text.get_text() for text in ax.get_legend().texts] == ["one", "two"]
    qr.plots.save(ax, tmp_path / "axes.svg")
    for slip in (
        lambda: qr.plots.regret(results, "log"),
        lambda: qr.plots.regret([]),
        lambda: qr.plots.trace(results["ucb1"]),
        lambda: qr.plots.save(results, tmp_path / "x.png"),
    ):
        with pytest.raises(qr.InputError):
            slip()


def test_estimates_act_as_numbers():
    low, high = qr.mean([1.0, 2.0]), qr.mean([1000.0, 4000.0])
    assert (float(low), round(high), min(high, low), sorted([high, low])) == (
        1.5,
        2500,
        low,
        [low, high],
    )
    assert low < 2 <= high
    assert [f"{low:.1f}", f"{high:,.0f}", f"{low}"] == ["1.5 ± 0.5", "2,500 ± 1,500", "1.50 ± 0.50"]
    assert [f"{low:11.1f}", f"{low:<13}", f"{qr.mean([1]):.2f}"] == [
        "  1.5 ± 0.5",
        "1.50 ± 0.50  ",
        "1.00",
    ]
    assert [str(e) for e in (-low, abs(-low), 3 / low)] == [
        "-1.50 ± 0.50",
        "1.50 ± 0.50",
        "2.00 ± 0.67",
    ]


def test_a_table_goes_to_a_stream_as_to_a_file(results, tmp_path):
    results.to_csv(stream := io.StringIO())
    results.to_csv(tmp_path / "a.csv")
    assert stream.getvalue() == (tmp_path / "a.csv").read_text()
    with pytest.raises(qr.InputError, match="opened for text"):
        results.to_csv(io.BytesIO())


def test_an_old_file_says_what_it_lacks(tmp_path):
    old, new = (qr.load(ROOT / f"tests/data/result-v{n}.npz") for n in (1, 2))
    lacking = ["mean_backlog", "mean_delay", "queue_regret", "bandit_regret"]
    assert (old.missing_measures, new.missing_measures) == (lacking, [])
    assert str(old).endswith(f"(saved without {', '.join(lacking)})")
    with pytest.raises(qr.InputError, match=r"saved without mean_backlog.*Simulate it again"):
        old.at(measure="mean_delay")
    assert old.to_pandas()["mean_delay"].isna().all()
    old.save(tmp_path / "again.npz")
    assert qr.load(tmp_path / "again.npz").missing_measures == lacking
    assert qr.load(tmp_path / "again.npz") == old


def test_a_file_of_format_version_2_opens():
    # Never regenerate this file either.
    stored = qr.load(ROOT / "tests/data/result-v2.npz")
    fresh = qr.simulate(TWO, "ucb-we(b=0.5)", horizon=250, runs=5, seed=9, warmup=2)
    assert stored.to_pandas().equals(fresh.to_pandas())
    assert stored.at(100, "bandit_regret").value == fresh.at(100, "bandit_regret").value > 0


def test_the_table_has_the_old_columns_first(results, tmp_path, monkeypatch):
    results.to_csv(tmp_path / "a.csv")
    frame, last = results.to_pandas(), rows_of(tmp_path / "a.csv")[-1]
    assert list(frame) == list(last)
    assert list(last)[:7] == [
        *("policy", "horizon", "regret", "stderr", "runs", "mean_backlog", "mean_backlog_stderr")
    ]
    delay = results["ucb-we(b=0.5)"].at(measure="mean_delay")
    assert float(last["mean_delay_stderr"]) == pytest.approx(delay.stderr)
    assert frame["mean_delay"].iloc[-1] == pytest.approx(delay.value)


def test_any_measure_can_be_drawn_and_paired(results):
    ax = qr.plots.regret(results, measure="bandit_regret")
    assert ax.lines[0].get_ydata()[-1] == results["ucb1"].at(measure="bandit_regret").value
    assert "Bandit" in ax.get_ylabel()
    backlog, regret = (results.difference(*results, measure=m) for m in ("mean_backlog", "regret"))
    assert (backlog * 250).interval() == pytest.approx(regret.interval())


def test_a_comparison_and_a_sweep_of_format_version_1_open():
    # Never regenerate these files either.
    policies, sizes = ["ucb-we", "ucb1"], {"horizon": 20, "runs": 5, "seed": 9}
    fresh = {
        "comparison": qr.compare(TWO, policies, **sizes),
        "sweep": qr.sweep(TWO, policies, {"b": [0.1, 2]}, **sizes),
    }
    for kind, results in fresh.items():
        stored = qr.load(ROOT / f"tests/data/{kind}-v1.npz")
        assert type(stored) is type(results)
        assert stored.to_pandas().equals(results.to_pandas())


@pytest.mark.parametrize("rates", [[0.3, 0.5], Table([[0.3, 0.5]])])
def test_a_delay_that_grows_with_the_horizon_is_warned_of(rates):
    with pytest.warns(qr.AssumptionWarning, match="even the genie's queue is unstable"):
        qr.simulate(qr.Problem(0.7, rates), "ucb1", horizon=500, runs=50).at(measure="mean_delay")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*genie")
        qr.simulate(qr.Problem(0.45, rates), "ucb1", horizon=500, runs=50).curve("mean_backlog")


def test_an_estimate_without_individual_runs_says_so():
    result = qr.simulate(TWO, "ucb1", horizon=1_000, runs=5)
    with pytest.raises(qr.InputError, match="lacks the values of individual runs"):
        result.at(500) - result.at(200)


@pytest.mark.parametrize(
    "function",
    [
        np.log,
        np.log1p,
        np.log2,
        np.log10,
        np.exp,
        np.sqrt,
        lambda x: x**-0.5,
        lambda x: 2**x,
        lambda x: x**x,
    ],
)
def test_a_function_of_an_estimate_has_the_spread_that_it_claims(function):
    samples = np.random.default_rng(1).normal(3, 0.5, (2_000, 100))
    found = function(qr.mean(samples[0]))
    assert found.value == pytest.approx(function(samples[0].mean()))
    claimed = np.mean([function(qr.mean(row)).stderr for row in samples[:200]])
    assert claimed == pytest.approx(function(samples.mean(axis=1)).std(), rel=0.07)
    assert (found - found).stderr == 0  # it is still paired with its runs


def test_an_estimate_without_individual_runs_has_a_logarithm_too():
    assert np.log(qr.Estimate(10, 0.5, 9)).stderr == pytest.approx(0.05)


def test_a_constant_needs_no_pairing():
    problem = qr.Problem(0.4, (0.3, 0.7))
    loose, kept = (qr.simulate(problem, "ucb1", horizon=T, runs=99).at(50) for T in (200, 50))
    for formula in (lambda x: x / 50, lambda x: 2 * x - 1, lambda x: 3 - x, lambda x: 7 / x, abs):
        assert str(formula(loose)) == str(formula(kept))
    with pytest.raises(qr.InputError, match="lacks the values of individual runs"):
        loose - kept


@pytest.mark.parametrize(
    ("policy", "horizon", "is_warned"),
    [
        ("ucb1", 10**7 + 1, True),
        ("kl-ucb", 10**8, True),
        ("ucb1", 10**7, False),
        ("pi3", 10**8, False),
    ],
)
def test_single_precision_is_warned_of_past_ten_million_slots(policy, horizon, is_warned, recwarn):
    prepare(qr.Problem(0.4, (0.3, 0.7)), policy, horizon, seed=1, warmup=0)
    assert ["single precision" in str(w.message) for w in recwarn] == [True] * is_warned
