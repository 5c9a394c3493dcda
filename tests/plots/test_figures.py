"""What figures show, read from their artists, against numbers that the library did not make."""

import csv
import math
import runpy
from itertools import combinations, groupby, product

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from pictures import (
    backlog_of,
    illustrations,
    lines_by_legend,
    periods_of,
    shades_of,
    texts_of,
    title_of,
)
from replay import reach, replay, stderr
from support import ROOT, TWO

import queue_regret as qr
from queue_regret import plots
from queue_regret._cli.main import main

POLICIES = {"ucb-le": "UCB-LE", "fixed": "fixed", "ucb1": "UCB1"}
RATES, LOADS, GAPS = (0.3, 0.8, 0.55), [0.75, 0.4, 0.6], [0.25, 0.1]
PROBLEM = qr.Problem(0.45, RATES)
SIZES = {"horizon": 40, "runs": 30, "seed": 7, "warmup": 3}
AXES = {
    "regret": "Regret $R(T)$",
    "mean_backlog": "Mean backlog (packets)",
    "mean_delay": "Mean delay (slots)",
    "queue_regret": "Queue regret $E[Q(T) - Q^*(T)]$",
    "bandit_regret": "Bandit regret (services missed)",
}
LOAD = r"Load $\lambda/\mu^*$"
WORDS = {
    "explore": "samples a server",
    "exploit": "serves with the leader",
    "fallback": "after the time-out",
    "idle": "idles",
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def replay_at(policy, load, gap=0.25):
    return replay(0.8 * load, (0.8 - 2 * gap, 0.8, 0.8 - gap), policy, **SIZES)


def assert_curves(ax, legend, arrival_rate, measure):
    lines = lines_by_legend(ax, legend)
    assert list(lines) == list(POLICIES.values())
    assert ax.get_xlabel() == "Horizon $T$ (slots)"
    bands = {tuple(band.get_facecolor()[0][:3]): band for band in ax.collections}
    for policy, label in POLICIES.items():
        runs = replay(arrival_rate, RATES, policy, **SIZES)
        drawn = dict(lines[label].get_xydata())
        outline = bands[to_rgb(lines[label].get_color())].get_paths()[0].vertices
        for horizon in (10, 23, 40):
            values = runs.each(measure, horizon)
            assert drawn[horizon] == pytest.approx(values.mean())
            edges = outline[outline[:, 0] == horizon, 1]
            floor = values.mean() / 10 if ax.get_yscale() == "log" else 0
            assert edges.max() == pytest.approx(values.mean() + reach(values))
            assert edges.min() == pytest.approx(max(values.mean() - reach(values), floor))


@pytest.mark.parametrize(
    ("measure", "scale", "scales"),
    [
        ("regret", "log", ("log", "log")),
        ("mean_backlog", "logx", ("log", "linear")),
        ("mean_delay", "linear", ("linear", "linear")),
        ("queue_regret", "linear", ("linear", "linear")),
        ("bandit_regret", "linear", ("linear", "linear")),
    ],
)
def test_curves_and_their_bands(measure, scale, scales):
    ax = plots.regret(qr.compare(PROBLEM, list(POLICIES), **SIZES), scale=scale, measure=measure)
    assert_curves(ax, ax.get_legend(), 0.45, measure)
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_ylabel()) == (*scales, AXES[measure])
    assert ax.get_xlim()[1] == 40
    assert ax.get_ylim()[1] > max(line.get_ydata()[-1] for line in ax.lines)


def test_each_panel_and_close_up_shows_its_own_problem(tmp_path):
    rates = {"c": 0.6, "a": 0.3, "d": 0.7, "b": 0.45}
    given = {}
    for title, rate in rates.items():
        given[title] = qr.compare(qr.Problem(rate, RATES), list(POLICIES), **SIZES)
    given["a"].to_csv(tmp_path / "a.csv")
    given["a"] = tmp_path / "a.csv"
    figure = plots.panels(given, measure="bandit_regret")
    places = {}
    for ax in figure.axes:
        spec = ax.get_subplotspec()
        places[spec.rowspan.start, spec.colspan.start] = ax
    assert len(places) == 8
    for (row, column), title in zip([(0, 0), (0, 1), (0, 2), (2, 0)], rates, strict=True):
        whole, close_up = places[row, column], places[row + 1, column]
        assert (title_of(whole), title_of(close_up)) == (title, "close-up")
        for ax in (whole, close_up):
            assert_curves(ax, figure.legends[0], rates[title], "bandit_regret")
            assert ax.get_ylabel() == ("" if column else AXES["bandit_regret"])
        heights = sorted(line.get_ydata()[-1] for line in close_up.lines)
        assert close_up.get_ylim()[1] > heights[-2]


def test_one_legend_is_right_for_panels_with_different_policies():
    # Two names that would get the same spare style, were each alone.
    names = [f"mine{n}" for n in range(6)]
    colours = {name: plots.line_style(name)["color"] for name in names}
    first, second = next((a, b) for a, b in combinations(names, 2) if colours[a] == colours[b])
    result = qr.simulate(PROBLEM, "ucb1", **SIZES)
    figure = plots.panels({"both": {first: result, second: result}, "one": {second: result}})
    named = [list(lines_by_legend(ax, figure.legends[0])) for ax in figure.axes]
    assert named == [[first, second], [first, second], [second], [second]]


def test_the_lines_of_a_sweep():
    swept = qr.sweep(PROBLEM, list(POLICIES), {"load": LOADS}, **SIZES)
    figure = plots.sweep(swept, measure="mean_delay")
    (ax,) = figure.axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == (LOAD, "Mean delay (slots) at $T$ = 40")
    lines = lines_by_legend(ax, figure.legends[0])
    bars = {tuple(each.get_color()[0][:3]): each.get_segments() for each in ax.collections}
    for policy, label in POLICIES.items():
        dots, intervals = [], []
        for load in sorted(LOADS):
            delays = replay_at(policy, load).each("mean_delay")
            mean, half = delays.mean(), reach(delays)
            dots.append((load, mean))
            intervals.append([(load, mean - half), (load, mean + half)])
        np.testing.assert_allclose(lines[label].get_xydata(), dots)
        np.testing.assert_allclose(bars[to_rgb(lines[label].get_color())], intervals)


def test_a_sweep_over_lists_names_each_dot():
    rates = [(0.3, 0.8, 0.55), (0.1, 0.5, 0.6), (0.2, 0.9, 0.4)]
    (ax,) = plots.sweep(qr.sweep(PROBLEM, ["ucb1"], {"service_rates": rates}, **SIZES)).axes
    names = dict(zip(ax.get_xticks(), texts_of(ax.get_xticklabels()), strict=True))
    shown = {names[x]: y for x, y in ax.lines[0].get_xydata()}
    for each in rates:
        regret = replay(0.45, each, "ucb1", **SIZES).each("regret").mean()
        assert shown[" ".join(map(str, each))] == pytest.approx(regret)


def maps_of(figure):
    return {title_of(ax): ax for ax in figure.axes if title_of(ax)}


def assert_map(ax, expected):
    """Each cell's number and colour, under the ticks that a reader would follow to it."""
    loads = dict(zip(ax.get_xticks(), texts_of(ax.get_xticklabels()), strict=True))
    gaps = dict(zip(ax.get_yticks(), texts_of(ax.get_yticklabels()), strict=True))
    (mesh,) = ax.collections
    assert (len(ax.texts), ax.get_xlabel()) == (len(expected), LOAD)
    for text in ax.texts:
        x, y = text.get_position()
        value = expected[float(loads[x]), float(gaps[y])]
        assert float(text.get_text()) == pytest.approx(value, abs=0.501 if value >= 10 else 0.0051)
        coloured = np.clip(value, 0.2, 5) if "÷" in title_of(ax) else value
        assert mesh.get_array()[int(y), int(x)] == pytest.approx(coloured)


@pytest.mark.parametrize(
    ("policies", "ratio"),
    [(["ucb-le", "ucb1"], "UCB-LE ÷ UCB1"), (list(POLICIES), "UCB-LE ÷ best baseline")],
)
def test_the_maps_of_a_sweep(policies, ratio, tmp_path):
    swept = qr.sweep(PROBLEM, policies, {"load": LOADS, "gap": GAPS}, **SIZES)
    swept.to_csv(tmp_path / "map.csv", every_checkpoint=True)
    cells, spread = list(product(LOADS, GAPS)), 0
    means = {policy: {} for policy in policies}
    for policy, cell in product(policies, cells):
        regrets = replay_at(policy, *cell).each("regret")
        means[policy][cell] = regrets.mean()
        spread = max(spread, stderr(regrets) / regrets.mean())
    ratios = {}
    for cell in cells:
        ratios[cell] = means["ucb-le"][cell] / min(means[other][cell] for other in policies[1:])
    for source in (swept, tmp_path / "map.csv"):
        figure = plots.sweep(source)
        maps = maps_of(figure)
        assert list(maps) == [*(POLICIES[policy] for policy in policies), ratio]
        assert maps["UCB-LE"].get_ylabel() == "Gap"
        for policy in policies:
            assert_map(maps[POLICIES[policy]], means[policy])
            assert maps[POLICIES[policy]].collections[0].norm is maps["UCB1"].collections[0].norm
        assert_map(maps[ratio], ratios)
        assert maps[ratio].collections[0].norm(1) == pytest.approx(0.5)  # white is a tie
        errors = f"standard errors are at most {math.ceil(100 * spread)}%"
        assert figure.get_suptitle() == f"Regret $R(T)$ at $T$ = 40; {errors}"


@pytest.mark.parametrize("count", [1, 4, 6])
def test_maps_leave_no_holes(count):
    policies = {f"p{n}": "ucb1" for n in range(count)}
    swept = qr.sweep(PROBLEM, policies, {"load": [0.5], "gap": [0.1]}, horizon=20, runs=5)
    maps = maps_of(plots.sweep(swept))
    assert len(maps) == (count + 1 if count > 1 else 1)
    for grid, axes in groupby(maps.values(), lambda ax: ax.get_gridspec()):
        assert len(list(axes)) == grid.nrows * grid.ncols


@pytest.mark.parametrize("command", [["simulate"], ["sweep", "--vary", "load=0.75,0.4"]])
def test_the_command_draws_the_measure_that_was_asked_for(command, monkeypatch, tmp_path):
    saved = []
    monkeypatch.setattr(plots, "save", lambda figure, path: saved.append(figure))
    flags = ["--arrival-rate=0.6", "--service-rates=0.3,0.8,0.55", "--policy=ucb1"]
    flags += [f"--{key}={value}" for key, value in SIZES.items()]
    main([*command, *flags, "--measure=mean_delay", f"--plot={tmp_path / 'a.png'}"])
    ax = saved[0].axes[0]
    assert ax.get_ylabel().startswith("Mean delay")
    delay = replay_at("ucb1", 0.75).each("mean_delay").mean()
    assert ax.lines[0].get_ydata()[-1] == pytest.approx(delay)


def test_points_and_their_intervals():
    samples = {5: [1, 2, 6], 2: [10, 30, 20, 50], 9: [-3, -1]}
    ax = Figure().add_subplot()
    plots.points(ax, list(samples), [qr.mean(values) for values in samples.values()])
    dots, _, (bars,) = ax.containers[0]
    assert dots.get_xydata().tolist() == [[5, 3], [2, 27.5], [9, -2]]
    for (x, values), bar in zip(samples.items(), bars.get_segments(), strict=True):
        mean, half = np.mean(values), reach(values)
        np.testing.assert_allclose(bar, [(x, mean - half), (x, mean + half)])


def test_a_trace_made_up_by_hand():
    backlog = [0, 0, 1, 3, 2, 0, 1, 4]
    period = [1, 1, 1, 1, 1, 2, 2, 2]
    actions = ["explore", "idle", "exploit", "fallback", "fallback", "explore"] + ["exploit"] * 2
    zeros = np.zeros(8, int)
    path = qr.Trace(
        PROBLEM, "pi2", np.array(backlog), zeros, zeros, zeros, np.array(period), np.array(actions)
    )
    shaded, named = plots.trace(path), plots.trace(path, periods=True)
    assert backlog_of(shaded) == backlog_of(named) == backlog
    assert (shaded.get_xlabel(), shaded.get_ylabel()) == ("Slot $t$", "Backlog $Q(t)$")
    assert shades_of(shaded) == [WORDS[action] for action in actions]
    assert periods_of(named) == [
        (0.5, "empty 1"),
        (3, "busy 1, $Z$ = 6"),
        (5, "empty 2"),
        (6.5, "busy 2, $Z$ ≥ 5"),
    ]


def slots_by_the_paper(backlog, times_out):
    """The period of each slot, and what π1 or π2 does in it, from the backlog alone."""
    slots, period = [], 1
    for busy, stretch in groupby(backlog, bool):
        for age, _ in enumerate(stretch):
            if not busy:
                action = "idle" if age else "explore"
            elif times_out and age >= period:
                action = "fallback"
            else:
                action = "exploit"
            slots.append((period, action))
        period += busy
    return slots


def test_figures_1_3_4_and_6_and_their_table():
    figures, table = illustrations(seed=1)
    assert table == (ROOT / "published/traces.csv").read_text("utf-8")
    rows = list(csv.DictReader(table.splitlines()))
    for name, title in (
        ("fig3", "π1 on λ = 0.4, μ = (0.5, 0.6)"),
        ("fig4", "π1 on λ = 0.4, μ = (0.5, 0.6)"),
        ("fig6", "π2 on λ = 0.4, μ = (0.3, 0.7)"),
    ):
        own = [row for row in rows if row["figure"] == name]
        (ax,) = figures[name].axes
        backlog = backlog_of(ax)
        slots = slots_by_the_paper(backlog, times_out=name == "fig6")
        assert figures[name].get_suptitle() == title
        assert [(int(row["t"]), int(row["backlog"])) for row in own] == list(enumerate(backlog))
        assert [(int(row["period"]), row["action"]) for row in own] == slots
        for row in own:
            servers = [qr.IDLE] if row["action"] == "idle" else [0, 1]
            assert int(row["server"]) in servers
        if name == "fig3":
            areas = [sum(stretch) for busy, stretch in groupby(backlog, bool) if busy]
            labels = [words for _, words in periods_of(ax) if words.startswith("busy")]
            assert labels == [f"busy 1, $Z$ = {areas[0]}", f"busy 2, $Z$ = {areas[1]}"]
        else:
            assert shades_of(ax) == [WORDS[action] for _, action in slots]
    assert "after the time-out" in shades_of(figures["fig6"].axes[0])

    (ax,) = figures["fig1"].axes
    places = {text.get_text(): text.get_position() for text in ax.texts}
    flow = [r"rate $\lambda$", "backlog $Q(t)$", "choice\n$u(t)$", r"$\mu_2$", "service $D(t)$"]
    assert sorted(flow, key=lambda words: places[words][0]) == flow
    circles = [tuple(patch.center) for patch in ax.patches if hasattr(patch, "radius")]
    from_the_top = sorted(circles, key=lambda centre: -centre[1])
    assert [places[rf"$\mu_{index}$"] for index in "12N"] == from_the_top


def test_the_figure_of_the_study_on_links(tmp_path):
    regrets = {"rover": [1, 8, 2], "ucb1": [4, 5, 90], "ucb-le": [10, 20, 3]}
    lines = ["policy,held_out,regret_per_slot"]
    for policy, values in regrets.items():
        lines.append(f"{policy},False,1000")
        lines += [f"{policy},True,{value}" for value in values]
    (tmp_path / "links.csv").write_text("\n".join(lines) + "\n")
    links = runpy.run_path(str(ROOT / "notebooks/links.py"))
    left, right = links["draw"](links["held_out"](tmp_path / "links.csv")).axes
    rows = dict(zip(texts_of(left.get_yticklabels()), left.get_yticks(), strict=True))
    assert list(rows) == ["UCB1", "UCB-LE", "rover"]
    for policy, label in (("rover", "rover"), ("ucb1", "UCB1"), ("ucb-le", "UCB-LE")):
        dots, mean = [line for line in left.lines if round(line.get_ydata()[0]) == rows[label]]
        assert list(dots.get_xdata()) == regrets[policy]
        centre = math.prod(regrets[policy]) ** (1 / 3)
        factor = math.exp(1.96 * stderr(np.log(regrets[policy])))
        np.testing.assert_allclose(mean.get_xdata(), [centre / factor, centre, centre * factor])
    assert title_of(right) == "rover / the link's best baseline"
    np.testing.assert_allclose(right.lines[0].get_ydata(), [1 / 4, 2 / 3, 8 / 5])


def test_a_map_shows_small_values_and_says_if_its_horizons_differ(tmp_path):
    (tmp_path / "a.csv").write_text(
        "policy,load,gap,horizon,regret,stderr,runs\n"
        "ucb1,0.1,0.2,200,0.003,0.001,9\n"
        "ucb1,0.3,0.2,1000,0,0,9\n"
    )
    figure = plots.sweep(tmp_path / "a.csv")
    assert texts_of(figure.axes[0].texts) == ["0.003", "0"]
    assert "$T$ = 200 to 1,000, depending on the point" in figure.get_suptitle()


def test_another_spelling_of_a_policy_has_its_look_and_keeps_its_label():
    for name, policy in {"UCB-LE": "ucb-le", "π3": "pi3", "Scout": "scout"}.items():
        assert plots.line_style(name) == plots.line_style(policy) | {"label": name}
    both = qr.compare(TWO, {"ucb1": "ucb1", "UCB1": "ucb-le"}, horizon=9, runs=2)
    assert len({line.get_color() for line in plots.regret(both).lines}) == 2


@pytest.mark.parametrize(("servers", "is_whole"), [(4, True), (10, True), (100, False)])
def test_a_default_title_keeps_its_end(servers, is_whole):
    problem = qr.Problem(qr.arrivals.Poisson(0.4), [0.625] * servers, feedback="busy")
    figure = plots.panels({str(problem): qr.compare(problem, ["fixed"], horizon=9, runs=2)})
    title = figure.axes[0].get_title(loc="left")
    assert title.endswith("\nfeedback only when busy")
    assert (title.replace("\n", " ") == str(problem)) == is_whole
