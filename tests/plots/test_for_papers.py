"""The figures of tails and of studies, and labels with mathematics."""

import io

import numpy as np
import pandas as pd
import pytest
from support import TWO

import queue_regret as qr
from queue_regret import plots
from queue_regret._cli.main import main

SIZES = {"horizon": 200, "runs": 100}
LABELS = {"eps": r"$\epsilon$-greedy"}
POLICIES = {"eps": "ucb-le", "$5": "ucb1", "scout": "scout"}


def test_tails_show_each_policy_and_the_genie():
    found = {name: qr.tails(TWO, policy, **SIZES) for name, policy in POLICIES.items()}
    figure = plots.tails(found, labels=LABELS)
    shown = [text.get_text() for text in figure.legends[0].texts]
    assert shown == [LABELS["eps"], r"\$5", "scout", "genie"]
    for ax, kind in zip(figure.axes, ("delay", "backlog"), strict=True):
        assert (ax.get_yscale(), ax.get_xlabel().split()[0].lower()) == ("log", kind)
        tails = [getattr(each, kind) for each in found.values()]
        for line, tail in zip(
            ax.lines, [*tails, getattr(found["eps"], f"genie_{kind}")], strict=True
        ):
            assert line.get_xydata().tolist() == [
                [k, tail.above(k).value] for k in range(tail.largest)
            ]
    other = qr.tails(qr.Problem(0.2, (0.3, 0.7)), "ucb1", **SIZES)
    assert len(plots.tails([found["eps"], other]).axes[0].lines) == 2  # they have no one genie


def test_the_command_gives_the_tables_the_fractions_and_the_figure(tmp_path, capsys):
    flags = (
        "tails --arrival-rate 0.4 --service-rates 0.3,0.7 --horizon 200 --runs 100 --policy ucb1"
    )
    tails = qr.tails(TWO, "ucb1", **SIZES)
    assert main([*flags.split(), f"--plot={tmp_path}/a.png"]) == 0
    assert capsys.readouterr().out == f"{TWO}; runs 100, warmup 0, seed 1\n{tails}\n"
    plots.save(plots.tails(tails), tmp_path / "b.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    assert main([*flags.split(), "--csv=-"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=[0, 1, 2])
    fraction = tails.genie_backlog.above(2)
    assert table.loc["genie", "backlog", 2].tolist() == pytest.approx(
        [fraction.value, fraction.stderr]
    )


def test_a_study_shows_each_ratio_and_their_mean():
    study = qr.study(qr.random_problems(5, servers=3), POLICIES, **SIZES)
    (ax,) = plots.study(study, labels=LABELS).axes
    assert [text.get_text() for text in ax.get_yticklabels()] == [r"\$5", "scout", "best baseline"]
    assert LABELS["eps"] in ax.get_xlabel()
    for row, baseline in enumerate(["$5", "scout"]):
        dots, mean = ax.lines[2 * row : 2 * row + 2]
        each = [point["eps"].at().value / point[baseline].at().value for _, point in study]
        assert dots.get_xdata() == pytest.approx(each)
        assert np.rint(dots.get_ydata()).tolist() == [row] * 5
        ratio = study.ratio("eps", baseline)
        assert mean.get_xdata()[1:] == pytest.approx([ratio.value, ratio.interval()[1]])


def test_every_plot_takes_labels_and_refuses_bad_ones():
    results = qr.compare(TWO, POLICIES, **SIZES)
    swept = qr.sweep(TWO, POLICIES, {"load": [0.3, 0.5]}, **SIZES)
    for draw in (
        lambda labels: plots.regret(results, labels=labels).get_legend(),
        lambda labels: plots.panels({"a": results}, labels=labels).legends[0],
        lambda labels: plots.sweep(swept, labels=labels).legends[0],
    ):
        assert [text.get_text() for text in draw(LABELS).texts] == [LABELS["eps"], r"\$5", "scout"]
        with pytest.raises(qr.InputError, match="cannot render its mathematics"):
            draw({"eps": r"$\nosuch$"})


def test_plots_take_the_labels_of_their_tables():
    swept = qr.sweep(TWO, POLICIES, {"load": [0.3, 0.5]}, **SIZES)
    assert plots.sweep(swept, labels={"load": r"$\rho$"}).axes[0].get_xlabel() == r"$\rho$"
    study = qr.study({"a": TWO, "b": TWO}, POLICIES, **SIZES)
    (ax,) = plots.study(study, labels={"a": "$a$", "best rival": "best"}).axes
    assert ax.get_yticklabels()[-1].get_text() == "best"
