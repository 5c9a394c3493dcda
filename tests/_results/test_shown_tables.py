"""Tables and summaries are compared, cell by cell, with runs of an independent simulator."""

import csv
import io
import re
from itertools import product

import numpy as np
import pytest
from replay import MEASURES, assert_cells, assert_summary, reach, replay, stderr
from support import rows_of

import queue_regret as qr
from queue_regret._cli.main import main
from queue_regret._workflow import progress

# Nothing is in sorted order, so that a table which sorts only its labels is caught.
POLICIES = ["ucb1", "fixed", "ucb-le"]
RATES, LOADS, GAPS = (0.3, 0.8, 0.55), [0.75, 0.4, 0.6], [0.25, 0.1]
POINTS = [(load, gap) for gap in GAPS for load in LOADS]
SIZES = {"horizon": 70, "runs": 30, "seed": 7, "warmup": 3}
CHECKED = (2, 10, 37, 70)  # in the warm-up, at a power of ten, between two, and at the end
FLAGS = ["--arrival-rate", "0.45", "--service-rates", "0.3,0.8,0.55"]
FLAGS += [f"--{key}={value}" for key, value in SIZES.items()]
FLAGS += [f"--policy={policy}" for policy in POLICIES]
VARY = ["--vary", "load=0.75,0.4,0.6", "--vary", "gap=0.25,0.1"]
REPLAYS = {policy: replay(0.45, RATES, policy, **SIZES) for policy in POLICIES}


def replay_at(policy, load, gap):
    return replay(0.8 * load, (0.8 - 2 * gap, 0.8, 0.8 - gap), policy, **SIZES)


@pytest.fixture(scope="module")
def compared():
    return qr.compare(qr.Problem(0.45, RATES), POLICIES, **SIZES)


@pytest.fixture(scope="module")
def swept():
    return qr.sweep(qr.Problem(0.45, RATES), POLICIES, {"load": LOADS, "gap": GAPS}, **SIZES)


def cells_of(text):
    return [re.split(r" {2,}", line.strip()) for line in text.splitlines()]


def written(write, **options):
    text = io.StringIO()
    write(text, **options)
    return list(csv.DictReader(text.getvalue().splitlines()))


def assert_rounds_to(text, value):
    places = len(text.partition(".")[2])
    assert abs(float(text.replace(",", "")) - value) <= 0.5001 * 10**-places, (text, value)


def assert_interval(mean, half_width, values):
    assert_rounds_to(mean, values.mean())
    assert_rounds_to(half_width, reach(values))
    assert float(half_width.replace(",", "")) == pytest.approx(reach(values), rel=0.05)
    assert len(mean.partition(".")[2]) == len(half_width.partition(".")[2])


def assert_comparison(cells, measure):
    header, *rows = cells
    title = "R(70)" if measure == "regret" else f"{measure}(70)"
    spread = ["median", "90%", "99%", "max"]
    if measure.startswith("mean_"):  # a bare 99% would be read as a quantile over packets
        spread = ["median run", "90% of runs", "99% of runs", "worst run"]
    assert header == ["policy", title, "± 95%", *spread, "minus ucb1", "± 95%"]
    assert [row[0] for row in rows] == POLICIES
    assert len({row[1] for row in rows}) == len(rows)
    for policy, *numbers in rows:
        values = REPLAYS[policy].each(measure)
        assert_interval(*numbers[:2], values)
        for text, level in zip(numbers[2:6], (50, 90, 99, 100), strict=True):
            assert_rounds_to(text, np.percentile(values, level))
        if policy == "ucb1":
            assert not any(numbers[6:])
        else:
            assert_interval(*numbers[6:], values - REPLAYS["ucb1"].each(measure))


def assert_sweep(text, measure):
    (title,), header, *rows = cells_of(text)
    assert title == f"{measure} at T = 70, ± 95%"
    assert header == ["load", "gap", *POLICIES]
    points = [(float(row[0]), float(row[1])) for row in rows]
    assert points == POINTS
    assert len({tuple(row[2:]) for row in rows}) == len(rows)
    for point, row in zip(points, rows, strict=True):
        for policy, cell in zip(POLICIES, row[2:], strict=True):
            assert_interval(*cell.split(" ± "), replay_at(policy, *point).each(measure))


def assert_curves(rows, policies):
    places = [(row["policy"], int(row["horizon"])) for row in rows]
    assert places == list(product(policies, range(1, 71)))
    for (policy, horizon), row in zip(places, rows, strict=True):
        if horizon in CHECKED:
            assert_cells(row, REPLAYS[policy].columns(horizon) | {"runs": 30})


def assert_sweep_rows(rows, horizons):
    places = [(r["policy"], (float(r["load"]), float(r["gap"])), int(r["horizon"])) for r in rows]
    assert places == list(product(POLICIES, POINTS, horizons))
    for (policy, (load, gap), horizon), row in zip(places, rows, strict=True):
        if horizon in CHECKED:
            runs = replay_at(policy, load, gap)
            assert_cells(row, runs.columns(horizon) | {"runs": 30})
            assert str(row["heavy_tailed"]) == str(runs.heavy_tailed)
    assert len({row["heavy_tailed"] for row in rows}) == 2


@pytest.mark.parametrize("measure", MEASURES)
def test_the_table_that_simulate_prints(measure, capsys):
    assert main(["simulate", *FLAGS, "--measure", measure]) == 0
    heading, _, table = capsys.readouterr().out.partition("\n")
    assert heading == "λ = 0.45, μ = (0.3, 0.8, 0.55); runs 30, warmup 3, seed 7"
    assert_comparison(cells_of(table), measure)


@pytest.mark.parametrize("measure", MEASURES)
def test_the_table_that_sweep_prints(measure, capsys):
    assert main(["sweep", *FLAGS, *VARY, "--measure", measure]) == 0
    heading, _, table = capsys.readouterr().out.partition("\n")
    assert heading == "runs 30, warmup 3, seed 7"
    assert_sweep(table, measure)


def test_the_files_that_the_command_writes(tmp_path):
    main(["simulate", *FLAGS, "--csv", str(tmp_path / "curves.csv")])
    assert_curves(rows_of(tmp_path / "curves.csv"), POLICIES)
    main(["sweep", *FLAGS, *VARY, "--csv", str(tmp_path / "sweep.csv")])
    assert_sweep_rows(rows_of(tmp_path / "sweep.csv"), [70])


def test_results_as_text_and_as_markdown(compared, swept):
    assert_comparison(cells_of(str(compared)), "regret")
    assert_sweep(str(swept), "regret")
    cells = []
    for line in compared._repr_markdown_().splitlines():
        cells.append([cell.strip() for cell in line.split("|")[1:-1]])
    assert cells.pop(1) == ["---"] * 9
    assert_comparison(cells, "regret")
    for policy, runs in REPLAYS.items():
        words, _, numbers = str(compared[policy]).rpartition(" = ")
        assert words == f"{policy} on λ = 0.45, μ = (0.3, 0.8, 0.55): R(70)"
        mean, error = numbers.split(" ± ")
        assert_rounds_to(mean, runs.each("regret").mean())
        assert_rounds_to(error, stderr(runs.each("regret")))


def test_curves_in_csv_and_pandas(compared):
    for results, policies in ((compared, POLICIES), (compared["ucb-le"], ["ucb-le"])):
        assert_curves(written(results.to_csv), policies)
        assert_curves(results.to_pandas().to_dict("records"), policies)


def test_the_summary_in_csv(compared):
    rows = written(compared.summary_to_csv)
    assert [row["policy"] for row in rows] == POLICIES
    assert len({row["heavy_tailed"] for row in rows}) == 2
    assert_summary(rows, REPLAYS)


@pytest.mark.parametrize("every_checkpoint", [False, True])
def test_a_sweep_in_csv_and_pandas(swept, every_checkpoint):
    horizons = range(1, 71) if every_checkpoint else [70]
    assert_sweep_rows(written(swept.to_csv, every_checkpoint=every_checkpoint), horizons)
    frame = swept.to_pandas(every_checkpoint=every_checkpoint)
    assert_sweep_rows(frame.to_dict("records"), horizons)


def test_the_summary_at_the_end_of_a_run(tmp_path, capsys):
    header = "claim,verdict,in_words"
    tables = {
        "notebooks/01.claims.csv": [
            header,
            '"Figure 10, the lead",holds,It holds.',
            "Theorem 3,fails,It FAILS. Its periods are too short.",
            '"Theorem 3, on four servers",inconclusive,Inconclusive: too few runs.',
            "Theorem 1,holds,It holds too.",
        ],
        "notebooks/02.claims.csv": [
            header,
            "E,inconclusive,Inconclusive: too noisy to tell.",
            '"Theorem 2, in the other order",inconclusive,Inconclusive: the horizon is too short.',
            "Theorem 2,holds,So does this.",
        ],
        "notebooks/01.controls.csv": [header, "H,fails,x", "I,holds,NOT caught.", "J,fails,y"],
        "claims.csv": [header, "B,fails,This is counted in its notebook."],
        "one.summary.csv": ["policy,heavy_tailed", "a,True", "b,False", "c,True"],
        "map.csv": ["policy,heavy_tailed", "d,False", "e,True", "f,True", "g,False"],
    }
    results = tmp_path / "results"
    (results / "notebooks").mkdir(parents=True)
    for name, lines in tables.items():
        (results / name).write_text("\n".join(lines) + "\n")
    progress.summarise(tmp_path, [str(results / name) for name in [*tables, "map.png"]])
    assert capsys.readouterr().err.splitlines() == [
        f"The figures are in {tmp_path}/figures/, and their tables in {tmp_path}/results/.",
        "Rare runs dominate 4 of the means; see the column heavy_tailed.",
        "Verdicts from simulation:",
        "  Theorem 1: holds",
        "  Theorem 2: inconclusive",
        "  Theorem 3: fails",
        "  Figure 10: holds",
        "3 of 7 claims hold. For 2, the run was too small to tell.",
        "  Theorem 3: It FAILS. Its periods are too short.",
        "  E: Inconclusive: too noisy to tell.",
        "2 of 3 negative controls fail, as they should.",
        "  I: NOT caught.",
    ]
    progress.summarise(tmp_path, [str(results / "claims.csv")])
    assert capsys.readouterr().err == f"The tables are in {tmp_path}/results/.\n"
