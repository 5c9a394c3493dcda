"""The command's flags and what it prints."""

import csv
import io

import pytest
from support import COMMAND, GREEDY, ROOT, SMALL_CONFIG, plan_from, run

import queue_regret as qr
from queue_regret._cli.main import main
from queue_regret.policies._registry import label_of, policy_list

SMALL = ["simulate", "--arrival-rate", "0.4", "--service-rates", "0.3", "0.7", "--horizon", "20"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--csv", "."], "is a folder"),
        (["--csv", f"{ROOT}/README.md/x.csv"], "not a folder"),
        (["--plot", "x.txt"], ".png"),
        (["--csv", "x.png", "--plot", "x.png"], "in use"),
        (["--horizn", "5"], "Did you mean '--horizon'"),
        (["--jobs", "0"], "jobs"),
        (["--measure", "backlog"], "Did you mean 'mean_backlog'"),
    ],
)
def test_faulty_flags_are_refused_before_any_work(flags, message, capsys):
    assert main([*SMALL[:-2], "--policy", "ucb1", "--horizon", "1e9", *flags]) == 2
    assert message in capsys.readouterr().err


def test_the_table_and_the_files(tmp_path, capsys):
    files = ["--csv", f"{tmp_path}/a/b.csv", "--plot", f"{tmp_path}/c.pdf"]
    assert main([*SMALL, "--policy", "ucb1", "--policy", "scout", *files]) == 0
    assert "minus ucb1" in capsys.readouterr().out
    assert main([*SMALL, "--policy", "ucb1", "--measure", "mean-delay", *files]) == 0
    assert "mean_delay(20)" in capsys.readouterr().out
    assert (tmp_path / "a/b.csv").read_text().startswith("policy,horizon,regret,stderr")
    pdf = (tmp_path / "c.pdf").read_bytes()
    assert b"FontFile2" in pdf
    assert b"Type3" not in pdf
    assert b"CreationDate" not in pdf


def test_standard_output_holds_only_csv(tmp_path, capfd):
    (tmp_path / "loud.py").write_text(GREEDY.replace("noise =", "print('hi'); noise ="))
    flags = ["--policy", f"{tmp_path}/loud.py:Greedy", "pi1", "--runs", "1", "--csv", "-"]
    assert main([*SMALL, *flags, "--jobs", "2"]) == 0
    rows = list(csv.DictReader(io.StringIO(capfd.readouterr().out)))
    assert {(row["policy"], row["stderr"]) for row in rows} == {("Greedy", ""), ("pi1", "")}


def test_every_policy_is_listed(capsys):
    assert main(["policies"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == qr.policies.names()


def test_help_loads_nothing_heavy():
    printed = run([*COMMAND, "simulate", "--help"], env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "--arrival-rate" in printed
    assert "numpy" not in printed


ANY = "class Any(Greedy):\n    def __init__(self, a=None, b=None): self.a, self.b = a, b\n"


@pytest.mark.parametrize(
    "value",
    [0.05, -3, 1e-12, True, "fast", "kl-ucb", "ucb-we(b=0.5)", [0.3, 0.7], [], {"k": "a, b"}],
)
def test_a_label_makes_the_policy_that_it_names(value, tmp_path):
    file = tmp_path / "it's (my) copy, a=1/mine.py"
    file.parent.mkdir()
    file.write_text(GREEDY + ANY)
    label = label_of(qr.policies.make(f"{file}:Any", a=value, b=1))
    (text,) = policy_list(f"{file}:{label}")
    assert vars(qr.policies.make(text)) == {"a": value, "b": 1}


def test_a_repeated_flag_is_warned_of():
    with pytest.warns(UserWarning, match="--arrival-rate is given twice.*sweep"):
        assert main([*SMALL, "--policy", "ucb1", "--runs", "2", "--arrival-rate", "0.3"]) == 0


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_without_greek_gets_it_spelt_out(encoding):
    command = [*COMMAND, *SMALL, "--policy", "ucb1", "--runs", "9"]
    printed = run(command, env={"PYTHONIOENCODING": encoding}, encoding=encoding)
    assert "lambda = 0.4, mu = (0.3, 0.7)" in printed
    assert "?" not in printed


def test_parameters_in_lists_of_policies(tmp_path, capsys):
    listed = "pi2(alpha=[0.25, 0.75]), ucb-we(b=0.5)"
    assert main([*SMALL, "--policy", listed, "--runs", "5"]) == 0
    assert "\npi2(alpha=[0.25, 0.75]) " in capsys.readouterr().out
    (tmp_path / "mine.py").write_text(GREEDY + ANY)
    config = SMALL_CONFIG.replace("ucb1,", f"{tmp_path}/mine.py:Any(a=1, b=2), ucb-we(b=0.5),")
    labels = list(plan_from(config, tmp_path)["small"].settings["policies"])
    assert labels == ["Any(a=1, b=2)", "ucb-we(b=0.5)", "ucb-le"]
