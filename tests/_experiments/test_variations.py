"""Sweeps over users' own objects, which are constructed again from their arguments."""

import io

import pandas as pd
import pytest
from own_objects import SIZES, Bold, alone, regrets
from support import TWO

import queue_regret as qr
from queue_regret._cli.main import main
from queue_regret.channels import Table
from queue_regret.policies import DUCB


class Swap(Table):
    def __init__(self, slots_per_row, low=0.4):
        super().__init__([[low, 0.8], [0.8, low]], slots_per_row)


def test_a_sweep_keeps_the_arguments_that_an_object_was_made_with():
    swept = qr.sweep(qr.Problem(0.4, Swap(5, low=0.1)), "ucb1", {"slots_per_row": [7, 9]}, runs=20)
    for slots in (7, 9):
        direct = qr.simulate(qr.Problem(0.4, Swap(slots, low=0.1)), "ucb1", runs=20)
        assert swept.at(slots_per_row=slots)["ucb1"] == direct
    lines = swept.table().splitlines()
    assert "each point's own T" in lines[0]
    assert [line.split()[:2] for line in lines[2:]] == [["7", "14"], ["9", "18"]]


def test_the_command_gives_each_point_its_own_horizon(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("a,b\n0.2,0.8\n0.9,0.1\n")
    flags = ["--arrival-rate=0.4", "--policy=ucb1", "--runs=9", "--vary=slots_per_row=10,50"]
    assert main(["sweep", f"--channels={tmp_path}/a.csv", *flags, "--csv=-"]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["horizon"].tolist() == [20, 100]


class Gapped(Bold):
    def __init__(self, gap=1.0):
        super().__init__(gap)


def test_a_name_that_could_mean_two_things_is_refused():
    with pytest.raises(qr.InputError, match=r"Vary problem\.gap or policy\.gap"):
        qr.sweep(TWO, Gapped, {"gap": [0.1, 0.2]}, **SIZES)
    ((_, point),) = qr.sweep(TWO, Gapped, {"problem.gap": [0.1], "policy.gap": [3]}, **SIZES)
    assert regrets(point["Gapped"]) == alone(qr.Problem(0.4, [0.6, 0.7]), Bold(3))


class Passes(DUCB):
    def __init__(self, **keywords):
        super().__init__(**keywords)


class Drops(DUCB):
    def __init__(self, **keywords):
        super().__init__()


def test_a_parameter_reaches_a_parent_through_keywords_or_is_warned_of():
    with pytest.warns(UserWarning, match="Drops is the same at every value of discount"):
        swept = qr.sweep(TWO, ["d-ucb", Passes, Drops], {"discount": [0.5, 0.9]}, **SIZES)
    for _, point in swept:
        assert regrets(point["Passes"]) == regrets(point["d-ucb"])


def test_two_lambdas_are_two_values():
    schedules = [lambda j: j * j, lambda j: 2**j]
    swept = qr.sweep(TWO, "pi3", {"schedule": schedules}, **SIZES)
    for (_, point), schedule in zip(swept, schedules, strict=True):
        assert regrets(point["pi3"]) == alone(TWO, qr.policies.Pi3(schedule))
