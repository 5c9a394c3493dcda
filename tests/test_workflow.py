import shlex
import sys

import pytest
import yaml
from support import ACTIVATED, PROJECT, ROOT, SNAKEMAKE, copy_of, outputs_in, rows_of, run

import queue_regret as qr
from queue_regret._workflow.contents import NOTEBOOKS


def jobs_to_do(folder, *flags, **options):
    """The number of jobs of each rule, by a dry run."""
    printed = run([*SNAKEMAKE, "--dry-run", *flags], cwd=folder, **options)
    rows = (line.split() for line in printed.splitlines())
    counts = {row[0]: int(row[1]) for row in rows if len(row) == 2 and row[1].isdigit()}
    return {rule: count for rule, count in counts.items() if rule not in ("all", "total")}


def test_a_miniature_of_the_whole_workflow(tmp_path):
    clone = copy_of(tmp_path / "clone é", *PROJECT, "figures")
    committed = outputs_in(clone), [f.read_bytes() for f in sorted(clone.glob("notebooks/*.ipynb"))]
    assert jobs_to_do(clone)["simulate"] > 100  # although the figures are there
    # Another kernel named python3 must not be picked up.
    kernel = tmp_path / "jupyter/kernels/python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "x", "language": "x"}')
    small = ["--config", "runs=20", "horizon=100", "outdir=my trial"]
    run([*SNAKEMAKE, *small], cwd=clone, env={"JUPYTER_PATH": str(kernel.parent.parent)})

    out = clone / "my trial"
    assert {f.name for f in out.glob("figures/*")} == {f.name for f in ROOT.glob("figures/*")}
    assert len([*out.glob("results/notebooks/*.html")]) == len(NOTEBOOKS)
    claims = {row["claim"]: row["verdict"] for row in rows_of(out / "results/claims.csv")}
    numbered = [f"Theorem {n}" for n in range(1, 6)] + [f"Lemma {n}" for n in range(1, 11)]
    assert {*numbered} <= claims.keys()
    assert set(claims.values()) == {"inconclusive"}
    direct = qr.simulate(qr.Problem(0.4, (0.5, 0.6)), "ucb-we", horizon=100, runs=20, warmup=2)
    assert float(rows_of(out / "results/fig11a.csv")[-1]["regret"]) == direct.regret[-1]

    assert jobs_to_do(clone, *small) == {}
    assert outputs_in(clone) == committed[0]
    assert [f.read_bytes() for f in sorted(clone.glob("notebooks/*.ipynb"))] == committed[1]
    run([*SNAKEMAKE, "--report", "report.html", *small], cwd=clone)
    assert "Four servers under a rising load" in (clone / "report.html").read_text()


def test_only_what_an_edit_touches_is_redone(project):
    (project / "helper.py").write_text("BONUS = 1\n")
    (project / "mine.py").write_text("import helper\n" + (project / "mine.py").read_text())
    title = r"$(touch ran) `touch ran` $\bad{$ {x} 'q"
    extra = {"panels": {"small": {"title": title}}, "runs": 5_000}
    extra["policies"] = ["ucb1", {"policy": "mine.py:Greedy", "bonus": "0.5", "name": "mine"}]
    (project / "extra.yaml").write_text(yaml.safe_dump(extra))
    flags = ["--configfile", "extra.yaml"]
    source = {"env": {"PYTHONPATH": str(copy_of(project, "src") / "src")}}
    run([*SNAKEMAKE, *flags], cwd=project, **source)
    assert not (project / "ran").exists()
    assert {row["policy"] for row in rows_of(project / "results/small.csv")} == {"ucb1", "mine"}

    def after_editing(name):
        before = (project / name).read_text()
        (project / name).write_text(before + "# edited\n")
        jobs = jobs_to_do(project, *flags, **source)
        (project / name).write_text(before)
        return jobs

    assert after_editing("src/queue_regret/plots/_curves.py") == {"plot": 1}
    assert after_editing("src/queue_regret/policies/_heuristics.py")["simulate"] == 2
    assert after_editing("mine.py")["simulate"] == after_editing("helper.py")["simulate"] == 1
    assert jobs_to_do(project, *flags, "--config", "runs=1e4", **source)["simulate"] == 2
    assert jobs_to_do(project, *flags, "--config", "seed=2", **source)["simulate"] == 2


def test_a_damaged_or_foreign_shard_is_named(project):
    run(SNAKEMAKE, cwd=project)
    before = outputs_in(project)
    other, shard = sorted(project.glob("results/shards/*/*.npz"))
    for content in (shard.read_bytes()[:-40], other.read_bytes()):
        shard.write_bytes(content)
        (project / "results/small.csv").unlink(missing_ok=True)
        assert f"error: 'results/shards/{shard.parent.name}" in run(
            SNAKEMAKE, cwd=project, ok=False
        )
    shard.unlink()
    run(SNAKEMAKE, cwd=project)
    assert outputs_in(project) == before


def test_bad_settings_end_in_one_line(project):
    printed = run([*SNAKEMAKE, "--config", "run=5"], cwd=project, ok=False)
    assert "error: A key of the config cannot be 'run'. Did you mean 'runs'?" in printed
    assert not (project / "results").exists()


def test_the_slurm_profile_is_accepted(project):
    assert jobs_to_do(project, "--profile", "profiles/slurm")["simulate"] == 2


def test_remote_jobs_give_the_same_bytes_and_are_retried(project):
    """The runs per shard and the number of cores differ too."""
    sizes = ["--config", "runs=5100", "policies=[ucb-we]"]
    run([*SNAKEMAKE, "--cores", "1", *sizes, "outdir=local", "shard_runs=1e6"], cwd=project)
    profile = yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text())
    submit = shlex.join([sys.executable, str(ROOT / "tests/submit_locally.py")])
    profile |= {"executor": "cluster-generic", "cluster-generic-submit-cmd": submit, "jobs": 2}
    (project / "profiles/slurm/config.yaml").write_text(yaml.safe_dump(profile))
    remote = ["--profile", "profiles/slurm", "--seconds-between-status-checks", "1"]
    printed = run([*SNAKEMAKE, *remote, *sizes, "outdir=remote"], cwd=project, env=ACTIVATED)
    assert (project / "died-once").exists()
    assert "Trying to restart" in printed
    assert len([*project.glob("remote/results/shards/*/*.npz")]) == 2
    assert outputs_in(project / "remote") == outputs_in(project / "local") != {}


@pytest.mark.slow
def test_studies(tmp_path):
    clone = copy_of(tmp_path, *PROJECT)
    studies = "studies={policies: [scout, ucb-le], panels: [fig10a], random_problems: 2}"
    targets = [f"study_{name}" for name in ("panels", "random", "long", "tails")]
    run([*SNAKEMAKE, *targets, "--config", "runs=200", "horizon=100", studies], cwd=clone)
    (row,) = rows_of(clone / "results/studies/long.csv")
    problem = qr.Problem(0.4, (0.1, 0.3, 0.5, 0.7))
    ours, rival = qr.compare(
        problem, ["scout", "ucb-le"], horizon=1_000, runs=200, warmup=4
    ).values()
    ratio = ours.at() / rival.at()
    assert [float(row["ratio"]), float(row["ratio_stderr"])] == pytest.approx(
        [ratio.value, ratio.stderr]
    )
    assert float(row["share_of_worst_run"]) == pytest.approx(ours.share_of_worst())
    assert len(rows_of(clone / "results/studies/random.csv")) == 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_at_full_size_claims_hold_and_controls_fail(seed, tmp_path):
    clone = copy_of(tmp_path, *PROJECT)
    run([*SNAKEMAKE, "--config", "only=notebooks", f"seed={seed}"], cwd=clone)
    for table, verdict in (("claims", "holds"), ("controls", "fails")):
        assert [r for r in rows_of(clone / f"results/{table}.csv") if r["verdict"] != verdict] == []
