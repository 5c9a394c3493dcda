"""Rates that change, through the library, the command and saved results."""

import io
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIGURE_10A, ROOT, TWO, rows_of, z_score

import queue_regret as qr
from queue_regret._cli.main import main
from queue_regret.channels import Channels, GilbertElliott, Shuffled, Table

SWAP = Table([[0.2, 0.8], [0.9, 0.1]], slots_per_row=30, names=["=a", "$b$"])
MARKOV = GilbertElliott((0.9, 0.8, 0.6), (0.1, 0.2, 0.4), to_bad=0.01, to_good=0.02)
SIZES = {"horizon": 100, "runs": 30}


class FromAPrior(Channels):
    servers = 3

    def start(self, runs, rng):
        self._rates = rng.random((runs, 3)).T

    def rates(self, t):
        return self._rates


KINDS = [SWAP, MARKOV, Shuffled((0.1, 0.5, 0.7)), FromAPrior()]


def reference_cases():
    """Values from a separate simulator of the same model."""
    rows = rows_of(ROOT / "tests/data/reference-changing.csv")
    for case, group in groupby(rows, lambda row: list(row.values())[:9]):
        yield pytest.param(list(group), id="-".join(case[:4]))


@pytest.mark.parametrize("rows", [*reference_cases()])
def test_regret_agrees_with_the_reference(rows):
    case = rows[0]
    if case["kind"] == "table":
        channels = Table([row.split() for row in case["rates"].split(";")], case["slots_per_row"])
    elif case["kind"] == "markov":
        channels = GilbertElliott(
            *(case[key] for key in ("rates", "bad_rates", "to_bad", "to_good"))
        )
    else:
        channels = Shuffled(case["rates"])
    problem, policy = (
        qr.Problem(case["arrival_rate"], channels),
        f"{case['policy']}({case['parameter']})",
    )
    result = qr.simulate(problem, policy, horizon=1_000, runs=20_000)
    scores = [
        z_score(result.at(r["horizon"]), float(r["regret"]), float(r["stderr"]) or 1e-9)
        for r in rows
    ]
    assert max(map(abs, scores)) < 4


@pytest.mark.parametrize("name", qr.policies.names())
def test_unchanging_channels_give_the_numbers_of_constant_rates(name):
    def table(rates):
        return qr.simulate(qr.Problem(0.4, rates), name, warmup=3, **SIZES).to_pandas()

    rates = FIGURE_10A.service_rates
    assert table(Table([rates])).equals(table(rates))
    assert table(GilbertElliott(rates, rates, 0.3, 0.3)).equals(table(rates))


@given(st.sampled_from(KINDS), st.sampled_from(qr.policies.names()), st.integers(0, 99))
def test_a_trace_is_run_0_and_never_ahead_of_the_genie(channels, policy, seed):
    problem = qr.Problem(0.5, channels)
    path = qr.trace(problem, policy, horizon=80, seed=seed)
    assert (path.backlog >= path.genie_backlog).all()
    assert (
        path.genie_backlog == qr.trace(problem, "fixed", horizon=80, seed=seed).genie_backlog
    ).all()
    first = qr.simulate(problem, policy, horizon=80, runs=19, seed=seed).run_regrets()[0]
    assert first == (path.backlog - path.genie_backlog).sum()


def test_a_recording_is_replayed_and_sets_the_horizon():
    recording = qr.Problem(1, Table([[1, 0], [0, 0], [0, 1]], slots_per_row=2))
    assert qr.trace(recording, "fixed(1)").offered.tolist() == [0, 0, 0, 0, 1, 1]
    assert qr.trace(recording, "fixed", horizon=8).offered.tolist() == [1, 1, 0, 0, 0, 0, 1, 1]
    assert qr.simulate(recording, "fixed", runs=2).at(measure="bandit_regret").value == 2


def test_a_subclass_that_changes_more_often_is_asked_in_every_slot():
    class Blinking(Table):
        def rates(self, t):
            return super().rates(t) * (t % 2)

    path = qr.trace(qr.Problem(1, Blinking([[1, 1]], slots_per_row=6)), "fixed")
    assert path.offered.tolist() == [0, 1] * 3


def own(rates, **more):
    return type("Mine", (Channels,), {"servers": 2, "rates": lambda self, t: rates(t), **more})()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: own(lambda t: [0.5, 0.2 * t]),
            "Mine, in slot 6, gave a rate that is not from 0 to 1",
        ),
        (lambda: own(lambda t: np.full((2, 30), np.nan)), "not from 0 to 1"),
        (lambda: own(lambda t: np.ones((30, 2))), r"shape \(30, 2\).*\(2, 30\)"),
        (lambda: own(lambda t: 1 / 0), "Mine, in slot 0, raised ZeroDivisionError"),
        (lambda: own(lambda t: [1], servers=1), "servers of Mine"),
        (lambda: Channels(), "incomplete"),
        (lambda: Table([[0.5, 0.6], [0.5]]), "one length"),
        (lambda: Table([[0.5, 60]]), r"rows\[0\]\[1\] cannot be 60"),
        (lambda: Table("file.csv"), "Table.read"),
        (lambda: GilbertElliott((1, 1), (0,), 0.1, 0.1), "one for each server"),
        (lambda: GilbertElliott((1, 1), (0, 0), 0, 0), "both be 0"),
    ],
)
def test_faulty_channels_are_named(make, message):
    with pytest.raises(qr.InputError, match=message):
        qr.simulate(qr.Problem(0.4, make()), "ucb1", **SIZES)


def test_randomness_that_the_seed_does_not_fix_is_warned_of():
    with pytest.warns(UserWarning, match="or its channels"):
        qr.trace(qr.Problem(0.4, own(lambda t: np.random.random(2))), "ucb1", horizon=5)  # noqa: NPY002


@pytest.mark.parametrize("name", [n for n in qr.theory.__all__ if "busy_period" not in n])
def test_theory_refuses_them_by_name(name):
    function = getattr(qr.theory, name)
    if function.__code__.co_varnames[0] == "problem":
        needed = function.__code__.co_argcount - len(function.__defaults__ or ()) - 1
        arguments = {
            "lemma8_tail": [[0, 9], 5, 1],
            "lemma9_tail": [[0, 9], 5, 0.5],
            "lemma10_tail": [[0, 9], 5, 0.5, 1],
        }
        with pytest.raises(qr.InputError, match="constant rates, not GilbertElliott"):
            function(qr.Problem(0.4, MARKOV), *arguments.get(name, [1] * needed))


@pytest.mark.parametrize("channels", [*KINDS, Table(np.random.default_rng(1).random((60_000, 2)))])
def test_results_are_saved_merged_and_shared_out(channels, tmp_path):
    problem, sizes = qr.Problem(0.4, channels), {"horizon": 9, "runs": 5_003}
    result = qr.simulate(problem, "ucb1", **sizes)
    result.save(tmp_path / "a.npz")
    loaded = qr.load(tmp_path / "a.npz")
    assert loaded == result
    assert (str(loaded), repr(loaded.problem)) == (str(result), repr(problem))
    assert loaded.problem != qr.Problem(0.4, Table([[0.2, 0.8], [0.9, 0.2]], 30, SWAP.names))
    if channels in KINDS[:3]:
        assert qr.simulate(loaded.problem, "ucb1", jobs=1 + (channels is MARKOV), **sizes) == result
    else:
        with pytest.raises(qr.InputError, match="keeps only the name"):
            qr.trace(loaded.problem, "ucb1", horizon=3)


def test_problems_that_share_a_block_keep_their_own_distributions():
    problems = [qr.Problem(0.5, SWAP), TWO, qr.Problem(0.2, Shuffled((0.3, 0.6)))] * 2
    regrets = qr.batch_regrets(problems, "ucb-le", horizon=100, runs=1_500)
    for problem, runs in zip(problems, regrets, strict=True):
        alone = qr.simulate(problem, "ucb-le", horizon=100, runs=5_000, seed=2).at()
        assert abs(z_score(qr.mean(runs), alone.value, alone.stderr)) < 4
    assert np.array_equal(
        regrets[0], qr.simulate(problems[0], "ucb-le", horizon=100, runs=1_500).run_regrets()
    )
    assert not np.array_equal(regrets[0], regrets[3])


@pytest.mark.parametrize(
    ("flags", "channels"),
    [
        ("--service-rates 0.1,0.5,0.7 --shuffle", KINDS[2]),
        ("--channels a.csv --slots-per-row 30", SWAP),
        (
            "--service-rates 0.9 0.8 0.6 --bad-rates 0.1,0.2,0.4 --to-bad 0.01 --to-good 0.02",
            MARKOV,
        ),
    ],
)
def test_the_command_makes_the_same_channels(flags, channels, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("slot,a,b\n0,0.2,0.8\n30,0.9,0.1\n")
    common = ["--arrival-rate=0.4", "--policy=rover", "--runs=3", "--csv=-", *flags.split()]
    assert main(["simulate", *common]) == 0
    qr.compare(qr.Problem(0.4, channels), ["rover"], runs=3).to_csv(table := io.StringIO())
    printed = capsys.readouterr()
    assert printed.out == table.getvalue()
    assert ("2 rows of 2 servers (a, b) from 'a.csv'. Left out: 'slot'." in printed.err) == (
        channels is SWAP
    )


def test_sweeps_vary_the_channels_own_settings():
    results = qr.sweep(
        qr.Problem(0.4, MARKOV), "ucb1", {"to_bad": [0.01, 0.2], "arrival_rate": [0.3]}, **SIZES
    )
    assert results.at(to_bad=0.01, arrival_rate=0.3)["ucb1"] == qr.simulate(
        qr.Problem(0.3, MARKOV), "ucb1", **SIZES
    )
    longer = qr.sweep(qr.Problem(0.4, SWAP), "ucb1", {"slots_per_row": [5, 50]}, runs=3)
    assert longer.to_pandas()["horizon"].tolist() == [10, 100]
    for problem, key in ((qr.Problem(0.4, SWAP), "load"), (TWO, "to_bad")):
        with pytest.raises(qr.InputError, match=f"{key} cannot be varied"):
            qr.sweep(problem, "ucb1", {key: [0.5]})


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "service_rates is missing"),
        ("--channels a.csv --service-rates 0.5,0.6", "service_rates cannot be used with channels"),
        ("--service-rates 0.5,0.6 --slots-per-row 3", "channels is missing"),
        ("--service-rates 0.5,0.6 --to-bad 0.1", "bad_rates is missing"),
        ("--channels absent.csv", "cannot be read"),
    ],
)
def test_flags_that_do_not_fit_together(flags, message, capsys):
    assert main(["simulate", "--arrival-rate=0.4", "--policy=ucb1", *flags.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("names", [["a", "b", "c"], None])
def test_a_table_can_be_cut_to_fewer_servers_as_in_release_1_1(names, tmp_path):
    table = Table([[0.5, 0.7, 0.9]])
    table.rows, table.servers, table.names = table.rows[:, :2], 2, names
    cut, made = (
        qr.simulate(qr.Problem(0.3, channels), "ucb1", horizon=50, runs=20)
        for channels in (table, Table([[0.5, 0.7]]))
    )
    assert cut.run_regrets().tolist() == made.run_regrets().tolist()
    cut.save(tmp_path / "cut.npz")
    assert qr.load(tmp_path / "cut.npz").problem.channels.rows.tolist() == [[0.5, 0.7]]
