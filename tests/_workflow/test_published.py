"""The published numbers, the targets that select what to make, and the comparison of the two."""

import copy
import json
import re
import shutil

import pytest
import yaml
from support import (
    COMMAND,
    LECTURES,
    NOTEBOOKS,
    PROJECT,
    ROOT,
    SMALL_CONFIG,
    SNAKEMAKE,
    copy_of,
    jobs_to_do,
    plan_from,
    rows_of,
    run,
)

import queue_regret as qr
from queue_regret._workflow import agreement, manifest

PUBLISHED = ROOT / "published"
MANIFEST = json.loads((PUBLISHED / "manifest.json").read_text("utf-8"))


def compared(tables, change=lambda _: None):
    """The outcome and its lines, for a run whose manifest is the published one with a change."""
    changed = copy.deepcopy(MANIFEST)
    change(changed)
    found = agreement.compare(tables, changed, PUBLISHED)
    assert found.confirms == (found.outcome in ("identical", "consistent"))
    assert found.lines[0].lower().startswith(found.outcome)
    return found.outcome, "\n".join(found.lines)


def with_sizes(**sizes):
    def change(changed):
        for entry in (*changed["tables"].values(), *changed["notebooks"].values()):
            entry["sizes"] |= sizes

    return change


def figure_10a(factor=1):
    """The published rows, with UCB1's last regret scaled."""
    rows = rows_of(PUBLISHED / "fig10a.csv")
    row = [row for row in rows if row["policy"] == "ucb1"][-1]
    row["regret"] = str(float(row["regret"]) * factor)
    return {"fig10a": rows}


def claims_of(stem, name, /, **cells):
    """A notebook's published claims, of which one has other cells."""
    own = MANIFEST["notebooks"][stem]["claims"]
    rows = [row for row in rows_of(PUBLISHED / "claims.csv") if row["claim"] in own]
    return {f"notebooks/{stem}.claims": [r | cells if r["claim"] == name else r for r in rows]}


def theorem_2(name="Theorem 2", /, **cells):
    return claims_of("02-theorem2", name, **cells)


def test_the_same_numbers_are_identical():
    tables = figure_10a() | theorem_2() | {"map": rows_of(PUBLISHED / "map.csv")}
    wanted = "Identical to the published numbers: 6 curves and 9 verdicts."
    assert compared(tables) == ("identical", wanted)


def test_with_the_published_seed_and_versions_the_smallest_change_is_different():
    outcome, text = compared(figure_10a(1.000001))
    assert outcome == "different"
    assert "in fig10a, the regret of ucb1 at T = 10,000 is 590.9" in text
    assert text.endswith("yet 1 curve is not identical. No version differs.")


def test_another_python_excuses_nothing_but_another_numpy_excuses_noise():
    def version(name):
        return lambda changed: changed["versions"].update({name: "9.9"})

    for harmless in ("python", "cma"):
        assert compared(figure_10a(1.001), version(harmless))[0] == "different"
    outcome, text = compared(figure_10a(1.001), version("numpy"))
    assert outcome == "consistent"
    assert "not identical. These versions differ: numpy is 9.9 here, and was 2.4.6." in text
    assert compared(figure_10a(1.05), version("numpy"))[0] == "different"
    assert compared(figure_10a(), version("numpy"))[0] == "identical"


def test_with_another_seed_z_decides():
    """The regret is 590.9 ± 1.473, so 1% is 5.909 / (1.473 √2) = 2.8 standard errors."""
    outcome, text = compared(figure_10a(1.01), with_sizes(seed=2))
    assert outcome == "consistent"
    assert "The largest |z| is 2.8," in text
    outcome, text = compared(figure_10a(1.05), with_sizes(seed=2))
    assert outcome == "different"
    assert "1 curve, of 4. The worst: in fig10a, the regret of ucb1 at T = 10,000 is 620." in text
    assert text.endswith("(|z| = 14.2).")


def test_the_limit_rises_with_the_number_of_comparisons():
    texts = [compared(tables, with_sizes(seed=2))[1] for tables in (theorem_2(), figure_10a())]
    one, many = (float(re.search(r"tests? is (\d\.\d)", text)[1]) for text in texts)
    assert (one, many) == (4.3, 5.6)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_smaller_honest_run_is_consistent(seed, tmp_path):
    problem, sizes = qr.Problem(0.4, (0.1, 0.3, 0.5, 0.7)), {"runs": 1_000, "horizon": 700}
    qr.compare(problem, ["ucb1", "ucb-le"], warmup=4, seed=seed, **sizes).to_csv(tmp_path / "a.csv")
    outcome, text = compared(
        {"fig10a": rows_of(tmp_path / "a.csv")}, with_sizes(seed=seed, **sizes)
    )
    assert outcome == "consistent"
    assert text.endswith("so the two samples are not independent.") == (seed == 1)
    assert 1 < float(re.search(r"\|z\| is (\d\.\d)", text)[1]) < 4.5


TOO_NOISY = {"verdict": "inconclusive", "in_words": "Inconclusive: too noisy to tell."}
NOT_CONVERGED = {"verdict": "inconclusive", "in_words": "Inconclusive: not converged yet."}


@pytest.mark.parametrize(
    ("cells", "sizes", "outcome", "words"),
    [
        ({"verdict": "fails"}, {"seed": 2}, "different", "'Theorem 2' is 'fails', and was"),
        ({"verdict": "inconclusive"}, {}, "different", "'Theorem 2' is 'inconclusive', and was"),
        ({"estimate": "70"}, {"seed": 2}, "different", "the estimate for 'Theorem 2' is 70.0 ±"),
        ({"estimate": "58"}, {"seed": 2}, "consistent", "9 verdicts. The largest |z| is 0.3,"),
        ({"estimate": "70", "measured": "another"}, {"seed": 2}, "consistent", "|z| is 0.0"),
        ({"measured": "another"}, {}, "different", "shows 'another', and was published with"),
        (TOO_NOISY, {"seed": 2}, "consistent", "cannot decide: 'Theorem 2'."),
        ({"verdict": "fails"}, {"horizon": 100}, "different", "'Theorem 2' is 'fails', and was"),
        ({"criterion": "58"}, {}, "different", "the verdict on 'Theorem 2' reads"),
        (NOT_CONVERGED, {"seed": 2}, "different", "'Theorem 2' is 'inconclusive', and was"),
        (NOT_CONVERGED, {"runs": 2_000}, "consistent", "cannot decide: 'Theorem 2'."),
        ({"claim": "Mine"}, {"runs": 5_000}, "different", "check 'Theorem 2' was not made"),
        ({}, {"runs": 999}, "not compared", "too few runs"),
    ],
)
def test_a_verdict_is_compared_with_its_estimate(cells, sizes, outcome, words):
    found, text = compared(theorem_2(**cells), with_sizes(**sizes))
    assert found == outcome
    assert words in text


def test_under_another_seed_an_exact_value_must_stay_but_a_count_may_change():
    exact = theorem_2("π1's exact limit", estimate="57.96")
    assert compared(exact, with_sizes(seed=2))[0] == "different"
    assert compared(exact, with_sizes(horizon=100))[0] == "different"
    assert compared(theorem_2("Lemma 1", estimate="3"), with_sizes(seed=2))[0] == "consistent"


def test_an_estimate_inside_a_quantitys_name_does_not_hide_it():
    ((_, rows),) = claims_of("09b-constant", "").items()
    (row,) = (row for row in rows if row["claim"] == "π3's constant")
    measured = re.sub(r"[\d,]+ ± [\d,]+", "(1.23 ± 0.04) × 10⁵", row["measured"])
    assert measured != row["measured"]
    doubled = claims_of("09b-constant", "π3's constant", measured=measured, estimate="80")
    outcome, text = compared(doubled, with_sizes(seed=2))
    assert outcome == "different"
    assert "the estimate for 'π3's constant' is 80" in text


def test_identical_covers_the_quantiles_too():
    summary = rows_of(PUBLISHED / "fig10a.summary.csv")
    assert compared(figure_10a() | {"fig10a.summary": summary})[0] == "identical"
    summary[1]["q99"] = "9"
    outcome, text = compared(figure_10a() | {"fig10a.summary": summary})
    assert outcome == "different"
    assert "in fig10a.summary, the q99 of ucb-le is 9, and was published as 453" in text


def test_what_the_user_changed_is_left_out_and_said():
    def another_policy(changed):
        changed["tables"]["fig10a"]["policies"]["ucb1"] = ["ucb-we", {}]

    def other_problems(changed):
        changed["tables"]["fig10a"]["problem"]["warmup"] = 0
        changed["notebooks"]["02-theorem2"]["problem"].append("ARRIVAL_RATE = 0.1")

    outcome, text = compared(figure_10a(2), another_policy)
    assert outcome == "identical"
    assert (
        "3 curves.\nNot compared: 1 curve of fig10a, because the problem or the policy is" in text
    )
    outcome, text = compared(figure_10a(2) | theorem_2(verdict="fails"), other_problems)
    assert outcome == "not compared"
    assert "4 curves of fig10a, because the problem" in text
    assert "9 verdicts of 02-theorem2, because the first cell differs" in text


def test_damaged_published_numbers_confirm_nothing(tmp_path):
    folder = copy_of(tmp_path, "published") / "published"
    (folder / "fig10a.csv").write_bytes((PUBLISHED / "fig10a.csv").read_bytes()[:500])
    for damaged in (folder, tmp_path / "missing"):
        found = agreement.compare(figure_10a(), MANIFEST, damaged)
        assert not found.confirms
        assert found.lines[0].endswith("is incomplete or damaged. Restore it.")


def test_the_manifest_describes_the_committed_config_notebooks_and_pins(tmp_path):
    """If this fails, run `make publish`."""
    plan = plan_from((ROOT / "config/config.yaml").read_text("utf-8"), tmp_path)
    cells = {}
    for file in NOTEBOOKS:
        listed = json.loads(file.read_text("utf-8"))["cells"]
        cells[file.stem] = [[cell["source"], cell["metadata"]] for cell in listed]
    now = manifest.manifest(plan.panels, cells, {"seed": 1, "runs": 10_000, "horizon": 10_000})
    assert now["notebooks"].keys() == MANIFEST["notebooks"].keys()
    for stem, entry in now["notebooks"].items():
        assert entry.items() <= MANIFEST["notebooks"][stem].items()
    assert now["tables"] | {"map": MANIFEST["tables"]["map"]} == MANIFEST["tables"]
    assert MANIFEST["versions"]["queue-regret"] == qr.__version__
    pins = (ROOT / "requirements.txt").read_text()
    for package in manifest.PINNED:
        assert re.search(rf"(?m)^{package}==(\S+)", pins)[1] == MANIFEST["versions"][package]


def test_the_published_verdicts_are_those_of_the_committed_page():
    page = re.sub(r"\\(.)", r"\1", (ROOT / "figures/verdicts.md").read_text("utf-8"))
    rows = rows_of(PUBLISHED / "claims.csv") + rows_of(PUBLISHED / "controls.csv")
    assert len(rows) == page.count("](../notebooks/")
    for row in rows:
        assert f"| {row['statement']} | {row['in_words']} |" in page


def test_the_six_panels_at_full_size_are_the_published_ones(tmp_path):
    """If this fails although the change of numbers is intended, run `make publish`."""
    clone = copy_of(tmp_path, *PROJECT)
    printed = run([*SNAKEMAKE, "verify", "--config", "only=[fig10,fig11]"], cwd=clone)
    assert printed.endswith("\nIdentical to the published numbers: 24 curves.\n")
    for table in clone.glob("results/fig*.csv"):
        assert table.read_bytes() == (PUBLISHED / table.name).read_bytes()

    table = clone / "published/fig11b.csv"
    table.write_text(table.read_text().replace("\nucb-le,10000,", "\nucb-le,10000,1"))
    printed = run([*SNAKEMAKE, "verify", "--config", "only=[fig10,fig11]"], cwd=clone, ok=False)
    assert "Simulating" not in printed
    assert "in fig11b, the regret of ucb-le at T = 10,000" in printed.splitlines()[-1]


def test_the_paper_and_the_extensions_divide_the_work(tmp_path):
    clone = copy_of(tmp_path, *PROJECT)
    lectures = {f"notebook_{file.stem.partition('-')[2]}": 1 for file in LECTURES}
    wanted = {"simulate": 6, "merge": 6, "plot": 8, "illustrate": 1, **lectures}
    assert jobs_to_do(clone, "paper") == wanted | {"paper": 1}
    rest = jobs_to_do(clone, "--config", "only=extensions")
    assert sum(name.startswith("notebook_") for name in rest) == len(NOTEBOOKS) - len(LECTURES)
    assert (rest["simulate"], rest["plot"], rest.keys() & lectures.keys()) == (7, 2, set())


@pytest.mark.slow
def test_only_takes_groups_and_notebooks_but_a_users_panel_comes_first(project):
    assert jobs_to_do(project, "--config", "only=theorem2,08-scout") == {
        "notebook_theorem2": 1,
        "notebook_scout": 1,
    }
    assert "notebook_lemma6" in jobs_to_do(project, "--config", "only=paper")
    for name in ("paper", "extensions", "02-theorem2"):
        (project / "config/config.yaml").write_text(SMALL_CONFIG.replace("small", name))
        assert jobs_to_do(project) == {"simulate": 1, "merge": 1, "plot": 1}


@pytest.mark.slow
def test_verify_fails_if_nothing_can_be_compared_and_a_default_run_does_not(project):
    words = "Not compared with the published numbers: 2 curves of small, because the problem"
    assert words in run(SNAKEMAKE, cwd=project)
    assert words in run([*SNAKEMAKE, "verify"], cwd=project, ok=False)


@pytest.mark.slow
def test_reproduce_verifies_and_keeps_its_results_either_way(tmp_path):
    command = [*COMMAND, "reproduce", tmp_path, "--verify", "--only"]
    printed = run([*command, "fig11a", "theorem5"])
    assert "\nVerdicts from simulation:\n  Theorem 5: holds\n" in printed
    assert re.search(
        r"\nIdentical to the published numbers: 4 curves and \d+ verdicts.\n$", printed
    )
    assert "too few runs to tell" in run([*command, "fig11b", "--runs", "50"], ok=False)
    assert (tmp_path / "figures/fig11b.png").exists()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_bug_that_adds_5_percent_to_ucb1s_regret_is_different(seed, tmp_path):
    clone = copy_of(tmp_path, *PROJECT, "src")
    file = clone / "src/queue_regret/rules/_indexes.py"
    file.write_text(file.read_text().replace("counts, 2 * math.log(", "counts, 2.09 * math.log("))
    env = {"PYTHONPATH": str(clone / "src"), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [*SNAKEMAKE, "verify", "--config", "only=fig10a", f"seed={seed}"]
    printed = run(command, cwd=clone, env=env, ok=False)
    assert re.match("Different from .* in fig10a, the .* of ucb1", printed.splitlines()[-1])
    made, published = (
        rows_of(folder / "fig10a.summary.csv")[0] for folder in (clone / "results", PUBLISHED)
    )
    assert float(made["regret"]) / float(published["regret"]) == pytest.approx(1.05, abs=0.012)


@pytest.mark.slow
def test_publishing_replaces_the_folder_and_nothing_else_writes_there(project):
    gallery = yaml.safe_load((project / "workflow/report/gallery.yaml").read_text("utf-8"))
    gallery["notebooks"] = {"06-theorem5": gallery["notebooks"]["06-theorem5"]}
    (project / "workflow/report/gallery.yaml").write_text(yaml.safe_dump(gallery))
    sizes = ["--config", "runs=1000"]
    run([*SNAKEMAKE, "--forceall", *sizes], cwd=project)
    assert (project / "published/fig10a.csv").read_bytes() == (
        PUBLISHED / "fig10a.csv"
    ).read_bytes()
    run([*SNAKEMAKE, "publish", *sizes], cwd=project)
    names = {file.name for file in project.glob("published/**/*.*")}
    assert names == {
        "small.csv",
        "small.summary.csv",
        "claims.csv",
        "controls.csv",
        "traces.csv",
        "manifest.json",
    }
    shutil.rmtree(project / "results")
    assert "Identical" in run([*SNAKEMAKE, "verify", *sizes], cwd=project)
