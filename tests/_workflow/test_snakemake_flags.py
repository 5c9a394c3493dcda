"""Snakemake's own flags do what its help says."""

import shutil
import subprocess
import sys

import pytest
from support import (
    GREEDY,
    PROJECT,
    SMALL_CONFIG,
    SNAKEMAKE,
    copy_of,
    jobs_to_do,
    outputs_in,
    rows_of,
    run,
)

# It leaves a mark whenever it is really simulated.
MARKING = GREEDY.replace(
    "        noise =", "        open('simulated', 'w').close()\n        noise ="
)
SHARD = "results/shards/small/0-300.npz"
WRITTEN = {SHARD, "results/small.npz", "results/small.csv", "results/small.summary.csv"}
WRITTEN |= {"figures/small.png", "figures/small.pdf"}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = copy_of(tmp_path_factory.mktemp("first"), *PROJECT)
    (folder / "config/config.yaml").write_text(SMALL_CONFIG.replace("ucb-le", "'mine.py:Greedy'"))
    (folder / "mine.py").write_text(MARKING)
    run(SNAKEMAKE, cwd=folder)
    (folder / "simulated").unlink()
    return folder


@pytest.fixture
def finished(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "copy")


def dates_in(folder):
    """Of all files but the settings, which the Snakefile writes, and its lock."""
    files = [*folder.glob("results/**/[!.]*.*"), *folder.glob("figures/*")]
    files = [file for file in files if "settings" not in file.parts]
    return {str(file.relative_to(folder)): file.stat().st_mtime_ns for file in files}


def renewed_by(folder, *flags):
    before = dates_in(folder)
    run([*SNAKEMAKE, *flags], cwd=folder)
    return {name for name, date in dates_in(folder).items() if date != before[name]}


def test_forceall_simulates_anew(finished):
    before = outputs_in(finished)
    assert renewed_by(finished, "--forceall") == WRITTEN
    assert (finished / "simulated").exists()
    assert outputs_in(finished) == before


def test_forcerun_starts_at_its_rule(finished):
    assert renewed_by(finished, "--forcerun", "merge") == WRITTEN - {SHARD}
    assert not (finished / "simulated").exists()
    assert jobs_to_do(finished, "--forcerun", "simulate") == {"simulate": 1, "merge": 1, "plot": 1}


def test_summary_lists_and_delete_all_output_deletes_all_that_jobs_wrote(finished):
    rows = [line.split("\t") for line in run([*SNAKEMAKE, "--summary"], cwd=finished).splitlines()]
    listed = {row[0]: row[-2:] for row in rows if row[0].startswith(("results", "figures"))}
    assert listed == {name: ["ok", "no update"] for name in WRITTEN}
    assert set(dates_in(finished)) == WRITTEN
    run([*SNAKEMAKE, "--delete-all-output"], cwd=finished)
    assert dates_in(finished) == {}


def test_touch_accepts_the_outputs_as_they_are(finished):
    before = outputs_in(finished)
    (finished / "mine.py").write_text(MARKING + "# only a comment\n")
    assert renewed_by(finished, "--touch") == WRITTEN
    assert jobs_to_do(finished) == {}
    assert outputs_in(finished) == before
    assert not (finished / "simulated").exists()


def test_a_dry_run_changes_nothing(finished):
    def everything():
        return {file: file.stat().st_mtime_ns for file in finished.glob("results/**/*")}

    before = everything()
    assert jobs_to_do(finished, "--config", "seed=2") == {"simulate": 1, "merge": 1, "plot": 1}
    assert everything() == before
    assert jobs_to_do(finished) == {}


@pytest.mark.slow
def test_keep_going_finishes_the_other_panels(project):
    (project / "mine.py").write_text(GREEDY.replace("noise =", "noise = 1 / 0 +"))
    broken = "{arrival_rate: 0.4, service_rates: [0.5, 0.6], policies: ['mine.py:Greedy']}"
    flags = ["results/broken.csv", "results/small.csv", "--cores", "1", "--keep-going"]
    flags += ["--prioritize", "results/broken.csv", "--config", f"panels={{broken: {broken}}}"]
    printed = run([*SNAKEMAKE, *flags], cwd=project, ok=False)
    assert printed.index("ZeroDivisionError") < printed.index("Simulating small")
    assert rows_of(project / "results/small.csv")[-1]["runs"] == "300"
    assert not (project / "results/broken.csv").exists()


@pytest.mark.slow
def test_latency_wait_waits_for_a_late_shard(project):
    """As on a shared file system, the shard shows some seconds after its job has ended."""
    show = f"import os, time; time.sleep(3); os.rename('late', {SHARD!r})"
    with (project / "workflow/scripts/simulate.py").open("a") as script:
        script.write(
            "import subprocess\ngiven.shard.rename('late')\n"
            f"subprocess.Popen([{sys.executable!r}, '-c', {show!r}], stderr={subprocess.DEVNULL})\n"
        )
    printed = run([*SNAKEMAKE, "results/small.csv", "--latency-wait", "30"], cwd=project)
    assert "Waiting at most 30 seconds" in printed
    assert rows_of(project / "results/small.csv")[-1]["runs"] == "300"


@pytest.mark.slow
def test_prune_deletes_only_the_shards_of_other_sizes(finished):
    shutil.copy(finished / SHARD, finished / "results/shards/small/0-20.npz")
    assert "Deleted 1 old shards" in run([*SNAKEMAKE, "prune"], cwd=finished)
    assert set(dates_in(finished)) == WRITTEN
