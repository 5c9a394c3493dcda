import io
import warnings
from functools import partial

import numpy as np
import pytest
from support import FIGURE_10A, GREEDY, TWO

import queue_regret as qr
from queue_regret._cli.main import main

SIZES = {"horizon": 40, "runs": 30, "seed": 3, "warmup": 1}
FLAGS = ["sweep", *(f"--{key}={value}" for key, value in SIZES.items())]


def test_each_point_is_the_comparison_that_it_names():
    vary = {"load": [0.5, 0.9], "gap": np.arange(1, 3) / 10, "b": [0.1, 3]}
    results = qr.sweep(qr.Problem(0.1, (0.5, 0.8, 0.1)), ["ucb-we", "ucb1"], vary, **SIZES)
    assert (len(results), results.varied) == (8, ["load", "gap", "b"])
    direct = qr.compare(qr.Problem(0.72, (0.6, 0.8, 0.4)), ["ucb-we(b=3)", "ucb1"], **SIZES)
    point = results.at(load=0.9, gap=0.2, b=3)
    assert [r.regret.tolist() for r in point.values()] == [
        r.regret.tolist() for r in direct.values()
    ]
    frame = results.to_pandas()
    assert list(frame)[:8] == ["policy", "load", "gap", "b", "horizon", "regret", "stderr", "runs"]
    assert frame.iloc[7, :6].tolist() == [
        "ucb-we",
        0.9,
        0.2,
        3,
        40,
        direct["ucb-we(b=3.0)"].regret[-1],
    ]
    assert len(results.to_pandas(every_checkpoint=True)) == 16 * 40


@pytest.mark.parametrize(
    ("text", "vary"),
    [
        ("arrival-rate=0.2,0.3", {"arrival_rate": [0.2, 0.3]}),
        ("Load = 0.2 0.3", {"load": [0.2, 0.3]}),
        ("gap=[0.1; 0.2]", {"gap": [0.1, 0.2]}),
        (
            "service_rates=[0.5,0.6],[0.1, 0.2, 0.9]",
            {"service_rates": [(0.5, 0.6), (0.1, 0.2, 0.9)]},
        ),
        ("bonus=1e-3,2", {"bonus": [0.001, 2]}),
    ],
)
def test_the_command_gives_the_librarys_table(text, vary, tmp_path, capsys):
    (tmp_path / "mine.py").write_text(GREEDY)
    policies = [f"{tmp_path}/mine.py:Greedy", "ucb1"]
    flags = ["--arrival-rate=0.4", "--service-rates=0.3,0.7", "--policy", *policies, "--vary", text]
    assert main([*FLAGS, *flags, "--csv", "-", "--plot", f"{tmp_path}/a.png"]) == 0
    qr.sweep(TWO, policies, vary, **SIZES).to_csv(table := io.StringIO())
    assert capsys.readouterr().out == table.getvalue()
    assert (tmp_path / "a.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("policy", "vary", "message"),
    [
        ("ucb1", {"b": [1, 2]}, "setting to vary cannot be 'b'"),
        ("ucb1", {"laod": [0.5]}, "Did you mean 'load'"),
        ("ucb1", {"load": [0.5], "arrival_rate": [0.2]}, "Vary one of them"),
        ("ucb1", {"load": []}, "Give a list"),
        ("ucb1", {"load": [0.5, 0.5]}, "each value once"),
        ("ucb1", {"load": "0,3 0,5"}, "point"),
        ("ucb1", {"load": [2]}, "load cannot be 2"),
        ("ucb1", {"gap": [0.3]}, "from 0 to 0.233"),
        ("ucb1", {"service_rates": [0.5, 0.6]}, "two servers"),
        ("ucb1", [0.3, 0.5], "vary cannot be"),
        ("ucb-we(b=2)", {"b": [1, 3]}, "given b twice"),
    ],
)
def test_mistakes(policy, vary, message):
    with pytest.raises(qr.InputError, match=message):
        qr.sweep(FIGURE_10A, policy, vary, **SIZES)


def test_rare_runs_are_warned_of_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        qr.sweep(FIGURE_10A, "scout", {"load": [0.5, 0.6, 0.7]}, horizon=300, runs=60)
    (warning,) = caught
    assert str(warning.message).startswith("scout at load = 0.5: the worst 5 of 60")
    assert "That holds for 3 rows of the table" in str(warning.message)


def test_a_list_for_a_number_points_to_sweeps(tmp_path):
    (tmp_path / "mine.py").write_text(GREEDY)
    with pytest.raises(qr.PolicyError, match=r"bonus is a list.* use a sweep"):
        qr.simulate(TWO, f"{tmp_path}/mine.py:Greedy(bonus=[0.1, 0.2])", **SIZES)


def test_every_line_can_be_told_apart_and_named():
    twins = [qr.simulate(TWO, "ucb1", horizon=20, runs=5, seed=seed) for seed in (1, 2, 3, 4, 5, 5)]
    ax = qr.plots.regret(twins)
    names = [text.get_text() for text in ax.get_legend().texts]
    assert (names[0], names[-1], len(set(names))) == ("ucb1, seed 1", "ucb1, seed 5, no. 6", 6)
    assert (
        len(
            {
                (
                    line.get_color(),
                    line._unscaled_dash_pattern[1] and tuple(line._unscaled_dash_pattern[1]),
                )
                for line in ax.lines
            }
        )
        == 6
    )

    long = {
        f"AdventurousPolicy(exploration={n}, patience=0.00125, decay=0.5)": twins[0]
        for n in range(6)
    }
    figure = qr.plots.panels({"title": long})
    figure.draw_without_rendering()
    box = figure.legends[0].get_window_extent()
    assert figure.bbox.contains(*box.min)
    assert figure.bbox.contains(*box.max)


def test_load_and_gap_vary_on_shuffled_servers():
    shuffled = qr.Problem(0.1, qr.channels.Shuffled((0.5, 0.8, 0.1)))
    ((_, point),) = qr.sweep(shuffled, "ucb1", {"load": [0.9], "gap": [0.2]}, **SIZES)
    direct = qr.Problem(0.72, qr.channels.Shuffled((0.6, 0.8, 0.4)))
    assert point["ucb1"] == qr.simulate(direct, "ucb1", **SIZES)


def test_a_recipe_is_varied_without_being_made_twice():
    class Dated(qr.policies.UCBWE):
        made = iter(range(100))

        def __init__(self, b=0.1, fallback="ucb1"):
            super().__init__(b, fallback)
            self._number = next(self.made)

    recipe = partial(qr.policies.make, Dated, fallback="thompson")
    ((_, point),) = qr.sweep(TWO, {"own": recipe}, {"b": [2]}, **SIZES)
    assert point["own"].parameters == {"b": 2, "fallback": "thompson"}


VARY = {"service_rates": [(0.5, 0.6), (0.1, 0.9)], "schedule": [2, lambda j: 2**j]}


@pytest.mark.parametrize("experiment", [qr.compare, partial(qr.sweep, vary=VARY)])
def test_parts_are_saved_loaded_and_merged_into_the_whole(experiment, tmp_path):
    def part(policies=None, **sizes):
        policies = policies or {"mine": "pi3", "theirs": "ucb1"}
        experiment(TWO, policies, horizon=9, **sizes).save(tmp_path / "part.npz")
        return qr.load(tmp_path / "part.npz")

    first, second = part(runs=5_000), part(runs=7, first_run=5_000)
    whole = experiment(TWO, {"mine": "pi3", "theirs": "ucb1"}, horizon=9, runs=5_007)
    merged = qr.merge([first, second])
    assert merged == whole != first
    assert merged.to_pandas().equals(whole.to_pandas())
    for other, message in (
        (first, "range of runs"),
        (part(runs=7, first_run=5_000, seed=2), "another seed"),
        (part(["pi3"], runs=7, first_run=5_000), "other policies"),
        (qr.simulate(TWO, "ucb1", horizon=9, runs=7), "a list of results"),
    ):
        with pytest.raises(qr.InputError, match=message):
            qr.merge([first, other])


@pytest.mark.parametrize("fixed", [qr.policies.DUCB(discount=0.999), qr.policies.DUCB(0.999)])
def test_a_baseline_that_is_varied_too_is_warned_of(fixed):
    with pytest.warns(UserWarning, match="fixed was given its own discount.*'TS.discount'"):
        qr.sweep(TWO, {"TS": "d-thompson", "fixed": fixed}, {"discount": [0.8, 0.9]}, **SIZES)


@pytest.mark.filterwarnings("error:.*its own discount")
@pytest.mark.parametrize("fixed", [qr.policies.DUCB(discount=0.9), "d-ucb(0.9)"])
def test_one_policy_alone_can_be_varied(fixed):
    swept = qr.sweep(
        TWO, {"TS": "d-thompson", "fixed": fixed}, {"TS.discount": [0.5, 0.7]}, **SIZES
    )
    for values, point in swept:
        alone = {"TS": f"d-thompson({values['TS.discount']})", "fixed": fixed}
        assert point == qr.compare(TWO, alone, **SIZES)
    qr.sweep(TWO, [qr.policies.DUCB(0.9), "ucb1"], {"discount": [0.5]}, **SIZES)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"d-tompson.discount": [0.5]}, "Did you mean 'd-thompson'"),
        ({"ucb1.discount": [0.5]}, "ucb1 has no such parameter"),
        ({"D_UCB.discount": [0.5], "discount": [0.6]}, "varied twice in d-ucb"),
    ],
)
def test_a_mistake_in_naming_the_policy(vary, message):
    with pytest.raises(qr.InputError, match=message):
        qr.sweep(TWO, ["d-thompson", "d-ucb", "ucb1"], vary, **SIZES)


def test_the_command_can_name_a_baseline(capsys):
    flags = ["--arrival-rate=0.4", "--service-rates=0.3,0.7", "--vary=d-ucb.discount=0.5,0.7"]
    assert main([*FLAGS, *flags, "--policy", "d-ucb", "my base=d-ucb(discount=0.999)"]) == 0
    policies = {"d-ucb": "d-ucb", "my base": "d-ucb"}
    swept = qr.sweep(TWO, policies, {"d-ucb.discount": [0.5, 0.7]}, **SIZES)
    assert swept.table() in capsys.readouterr().out
