"""Ctrl-C, kill -9, two runs at once, and the cache of compiled code."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from support import (
    COMMAND,
    GREEDY,
    SNAKEMAKE,
    copy_of,
    outputs_in,
    run,
    still_running,
    wait_for,
)

SIMULATE = [*COMMAND, "simulate", "--arrival-rate", "0.4", "--service-rates", "0.3,0.7"]
SMALL = [*SIMULATE, "--policy", "ucb1", "--horizon", "200", "--runs", "50", "--csv", "-"]

# Stalls for as long as a file says so, which lets a test stop it at a known point.
STALLING = GREEDY.replace(
    "        noise =",
    """        import pathlib, time
        while pathlib.Path("stall").exists():
            pathlib.Path("stalled").touch()
            time.sleep(0.05)
        noise =""",
)

stops = pytest.mark.parametrize(
    "stop",
    [
        pytest.param(
            lambda p: os.killpg(p.pid, signal.SIGINT), id="ctrl-c", marks=pytest.mark.slow
        ),
        pytest.param(
            lambda p: p.send_signal(signal.SIGINT),
            id="ctrl-c-misses-the-jobs",
            marks=pytest.mark.slow,
        ),
        pytest.param(lambda p: p.kill(), id="kill-parent"),
        pytest.param(
            lambda p: os.killpg(p.pid, signal.SIGKILL), id="kill-all", marks=pytest.mark.slow
        ),
    ],
)


def stop_and_see_all_end(process, stop):
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    assert len(family) > 1
    stop(process)
    wait_for(lambda: not still_running(family), patience=20)
    assert process.wait() != 0


def stalled(launch, project, command):
    (project / "mine.py").write_text(STALLING)
    (project / "stall").touch()
    process = launch(command, cwd=project)
    wait_for((project / "stalled").exists)
    return process


@stops
def test_the_command_leaves_no_workers(stop, launch, project):
    command = [*SIMULATE, "--policy", "mine.py:Greedy", "--jobs", "2", "--csv", "out.csv"]
    stop_and_see_all_end(stalled(launch, project, command), stop)
    assert not (project / "out.csv").exists()
    assert "Traceback" not in (project.parent / "printed.txt").read_text()


@pytest.mark.slow
@stops
def test_a_stopped_workflow_resumes(stop, launch, project):
    own = "{arrival_rate: 0.4, service_rates: [0.5, 0.6], policies: ['mine.py:Greedy']}"
    command = [*SNAKEMAKE, "--config", f"panels={{own: {own}}}", "only=small,own"]
    process = stalled(launch, project, command)
    wait_for((project / "results/small.csv").exists)
    (shard,) = project.glob("results/shards/*/*.npz")
    made = shard.stat().st_mtime_ns
    assert "another run is writing" in run(command, cwd=project, ok=False)

    stop_and_see_all_end(process, stop)
    (project / "stall").unlink()
    run(command, cwd=project)
    assert shard.stat().st_mtime_ns == made
    run([*command, "outdir=unbroken"], cwd=project)
    assert outputs_in(project) == outputs_in(project / "unbroken") != {}


@pytest.mark.slow
@stops
def test_a_stopped_notebook_leaves_no_kernel(stop, launch, project):
    process = launch([*SNAKEMAKE, "notebook_theorem1", "--config", "horizon=1e4"], cwd=project)

    def kernel_is_busy():
        children = psutil.Process(process.pid).children(recursive=True)
        with suppress(psutil.NoSuchProcess):  # a short-lived child may end while it is looked at
            return any(
                "ipykernel_launcher" in c.cmdline() and c.cpu_times().user > 2 for c in children
            )

    wait_for(kernel_is_busy)
    stop_and_see_all_end(process, stop)


@pytest.mark.slow
def test_compiled_code_is_neither_corrupted_nor_stale(tmp_path):
    env = {"PYTHONPATH": str(copy_of(tmp_path, "src") / "src"), "NUMBA_CACHE_DIR": str(tmp_path)}
    starts = [
        subprocess.Popen(SMALL, env=os.environ | env, stdout=subprocess.PIPE, text=True)
        for _ in range(3)
    ]
    (table,) = {process.communicate()[0] for process in starts}
    assert table.startswith("policy,")
    assert table in run(SMALL, env=env)
    assert [*tmp_path.glob("queue-regret/*/*/*advance*.nbc")]

    helper = tmp_path / "src/queue_regret/rules/_arithmetic.py"  # inlined into another file
    helper.write_text(helper.read_text().replace("score > best_score", "score >= best_score"))
    assert table not in run(SMALL, env=env)


def test_a_queue_py_in_the_current_folder_does_not_reach_the_workers(tmp_path):
    (tmp_path / "queue.py").write_text("raise SystemExit")
    command = [sys.executable, "-P", *SMALL[1:], "--policy", "ucb-le", "--jobs", "2"]
    assert "\nucb-le,200," in run(command, cwd=tmp_path)


def test_no_cache_folder_is_needed():
    script = (
        "from queue_regret._system import compilation as c; c._cache_roots = list\n"
        "from queue_regret._engine.moments import sum_and_sum_of_squares as f\n"
        "import numpy; print(f(numpy.arange(4)))"
    )
    assert run([sys.executable, "-c", script]) == "(6, 14)\n"


MOMENTS = "from queue_regret._engine.moments import sum_and_sum_of_squares as f\n"
MOMENTS += "import numpy; print(f(numpy.arange(4)))"


@pytest.mark.slow
def test_a_damaged_or_full_cache_is_no_obstacle(tmp_path):
    command, env = [sys.executable, "-c", MOMENTS], {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert run(["bash", "-c", 'ulimit -f 8; exec "$@"', "-", *command], env=env) == "(6, 14)\n"
    assert run(command, env=env) == "(6, 14)\n"
    for ending in ("nbi", "nbc"):
        (file,) = tmp_path.rglob(f"*.{ending}")
        file.write_bytes(b"")
        assert run(command, env=env) == run(command, env=env) == "(6, 14)\n"
        assert file.stat().st_size > 0


@pytest.mark.slow
@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS"])
def test_a_file_system_without_locks(code, project):
    """Only the project's folder lacks them, and it has lock files from a time when they worked."""
    (project / "site").mkdir()
    (project / "site/sitecustomize.py").write_text(f"""
import errno, fcntl, os
working = fcntl.flock
def flock(file, how):
    number = file if isinstance(file, int) else file.fileno()
    if os.readlink(f"/proc/self/fd/{{number}}").startswith({str(project)!r}):
        raise OSError(errno.{code}, "No locks")
    working(file, how)
fcntl.flock = flock
""")
    (project / "results").mkdir()
    (project / "results/.lock").touch()
    env = {"PYTHONPATH": str(project / "site"), "NUMBA_CACHE_DIR": str(project / "cache")}
    assert "\nucb1,200," in run(SMALL, env=env)
    assert run(SNAKEMAKE, cwd=project, env=env).count("cannot be locked") == 1
    assert (project / "figures/small.png").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    ["study(problems, 'mine.py:Greedy'", "tune(problems, 'mine.py:Greedy', {'bonus': (1, 9)}"],
)
def test_ctrl_c_ends_a_study_or_a_tuning_with_its_workers(call, launch, project):
    script = f"import queue_regret as qr; problems = qr.random_problems(6); qr.{call}, jobs=2)"
    process = stalled(launch, project, [sys.executable, "-c", script])
    stop_and_see_all_end(process, lambda p: os.killpg(p.pid, signal.SIGINT))
    printed = (project.parent / "printed.txt").read_text()
    assert " slots/s" in printed  # the progress
    assert printed.count("Traceback") == printed.count("KeyboardInterrupt") == 1
