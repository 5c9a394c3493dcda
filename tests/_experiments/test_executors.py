"""Any `concurrent.futures.Executor` gives the results of jobs=1, or a clear error."""

import multiprocessing
import os
import random
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from own_objects import TWO_BLOCKS, Bold, alone
from support import GREEDY, TWO, wait_for

import queue_regret as qr
from queue_regret._experiments import executors, tasks

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*(to be trusted|the edge)")

SIZES = {"horizon": 60, "runs": 40, "progress": False}
PROBLEMS = qr.random_problems(4, servers=(2, 3), load=(0.3, 0.5))
FORMS = f"""{GREEDY}
import queue_regret as qr
from helper import SHIFT

def plain(state, bonus=1.0):
    return int((state.means + SHIFT * bonus / state.samples).argmax())

@qr.compiled
def fast(state, bonus=1.0):
    return state.samples.argmin() if state.rng.random() < bonus / state.t else state.leader

class Restless(qr.OneRunPolicy):
    def start(self, state):
        self.server = 0

    def choose(self, state):
        return self.server

    def observe(self, state, server, offered):
        self.server = (server + (not offered)) % state.servers
"""


def without_their_files(folder, *names):
    """Load policies from a file that imports a helper module, and then delete both files."""
    (folder / "helper.py").write_text("SHIFT = 2")
    (folder / "mine.py").write_text(FORMS)
    policies = [qr.policies.make(f"{folder}/mine.py:{name}") for name in names]
    for name in ("helper.py", "mine.py"):
        (folder / name).unlink()
    return policies


def assert_all_tools_have_the_numbers_of_one_job(executor, policies):
    def outputs(jobs):
        study = qr.study(PROBLEMS, ["ucb-le", *policies], jobs=jobs, **SIZES)
        tuned = qr.tune(PROBLEMS, policies[0], {"bonus": (0.1, 9)}, trials=8, jobs=jobs, **SIZES)
        tails = qr.tails(TWO, ["ucb1", policies[0]], jobs=jobs, **SIZES | {"runs": 5_003})
        swept = qr.sweep(TWO, "ucb-we", {"b": [0.1, 1]}, jobs=jobs, **SIZES)
        return study, tuned.trials, str(tuned), str(tails), swept

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("queue_regret._experiments.tails._MOST_UNFINISHED", 1)
        assert outputs(executor) == outputs(1)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


def test_a_process_pool_has_the_numbers_of_one_job(processes, tmp_path):
    policies = without_their_files(tmp_path, "Greedy", "plain", "Restless")
    assert_all_tools_have_the_numbers_of_one_job(processes, policies)


def test_even_one_block_goes_to_the_executor_and_its_warnings_come_back(processes):
    here = os.getpid()

    class Elsewhere(Bold):
        def choose(self, state):
            assert os.getpid() != here
            state.rng.random()
            return super().choose(state)

    with pytest.warns(UserWarning, match="Elsewhere draws numbers that are not one for each run"):
        alone(TWO, Elsewhere, jobs=processes)


def test_progress_is_shown(processes, capsys):
    qr.simulate(TWO, "ucb1", jobs=processes, horizon=2_000, runs=20_000, progress=True)
    assert "/40.0M" in capsys.readouterr().err


def test_threads_leave_a_users_class_as_it_was():
    """Unpickling a class in the process that defined it would detach it from its globals."""
    scope = {"__name__": "__main__", "BONUS": 0.0}
    exec(GREEDY.replace("self.bonus * noise", "BONUS * noise"), scope)
    with ThreadPoolExecutor(3) as threads:
        found = alone(TWO, scope["Greedy"], jobs=threads, **TWO_BLOCKS)
        with pytest.raises(qr.PolicyError):  # this leaves started tasks waiting for the lock
            qr.compare(TWO, [lambda state: 1 // 0, "ucb1", scope["Greedy"]], runs=500, jobs=threads)
    assert found == alone(TWO, scope["Greedy"], **TWO_BLOCKS)
    scope["BONUS"] = 5.0
    assert found != alone(TWO, scope["Greedy"], **TWO_BLOCKS)


LOCK = threading.Lock()


class Locking(Bold):
    def choose(self, state):
        with LOCK:
            return super().choose(state)


class Unseeded(qr.Policy):
    def choose(self, state):
        return np.random.randint(2, size=state.runs)  # noqa: NPY002


class Late(Unseeded):
    def choose(self, state):
        return super().choose(state) if state.t > 600 else state.leader


@pytest.mark.parametrize(
    ("policy", "reason"), [(Locking, "cannot be copied"), (Unseeded, "the seed does not fix")]
)
def test_work_that_cannot_go_there_is_refused(policy, reason, processes):
    with pytest.raises(qr.InputError, match=f"cannot run on the executor: .*{reason}"):
        alone(TWO, policy, jobs=processes)


def test_a_data_file_that_the_workers_lack_is_refused(processes, tmp_path, monkeypatch):
    processes.submit(int).result()  # so that the worker has started in another folder
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bonus.txt").write_text("1")
    with pytest.raises(qr.InputError, match=r"<lambda> or its .* have the same 'bonus.txt'"):
        alone(TWO, lambda state: int(np.loadtxt("bonus.txt")), jobs=processes)


@pytest.mark.parametrize("failure", [qr.PolicyError, KeyboardInterrupt])
def test_an_error_or_ctrl_c_cancels_what_waits_and_leaves_the_executor(failure, monkeypatch):
    submitted, release = [], threading.Event()

    class Recording(ThreadPoolExecutor):
        def submit(self, *arguments):
            submitted.append(super().submit(*arguments))
            if len(submitted) == 1:
                super().submit(release.wait)  # this blocks the remaining tasks
            return submitted[-1]

    def interrupted(_):
        raise KeyboardInterrupt

    if failure is KeyboardInterrupt:
        monkeypatch.setattr(executors, "as_completed", interrupted)
    with Recording(1) as pool:
        try:
            with pytest.raises(failure):
                qr.simulate(TWO, lambda state: 1 // 0, horizon=9, runs=20_000, jobs=pool)
        finally:
            release.set()
        assert [future.cancelled() for future in submitted[1:]] == [True] * 3
        monkeypatch.undo()
        assert alone(TWO, "ucb1", jobs=pool) == alone(TWO, "ucb1")


@pytest.mark.parametrize("name", ["queue-regret", "NumPy", "Python"])
def test_a_worker_with_another_version_is_named(name, processes, monkeypatch):
    monkeypatch.setattr(tasks, "installation", lambda own=tasks.installation: own() | {name: "0.1"})
    with pytest.raises(qr.InputError, match=rf"A worker has {name} \d.*this process has 0.1"):
        alone(TWO, "ucb1", jobs=processes)


def test_a_worker_without_the_package_is_named_and_stays_usable():
    hide = "import sys; sys.modules['queue_regret'] = None"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), exec, (hide,)) as pool:
        with pytest.raises(qr.InputError, match="A worker cannot import this version"):
            alone(TWO, "ucb1", jobs=pool)
        assert pool.submit(abs, -1).result() == 1
    with pytest.raises(qr.InputError, match="The executor accepts no tasks"):
        alone(TWO, "ucb1", jobs=pool)


@pytest.fixture
def another_thread_draws():
    stop = threading.Event()

    def draw():
        while not stop.wait(0.0002):
            random.random(), np.random.random(), np.random.default_rng()  # noqa: NPY002

    (thread := threading.Thread(target=draw)).start()
    yield
    stop.set()
    thread.join()


@pytest.mark.usefixtures("another_thread_draws")
def test_a_policy_is_not_blamed_for_the_draws_of_another_thread():
    for policy in ("ucb1", Bold):
        alone(TWO, policy, horizon=3_000, runs=500)
    with pytest.warns(UserWarning, match="Unseeded uses np.random or random"):
        alone(TWO, Unseeded)
    with pytest.warns(UserWarning, match="Late uses np.random or random"):
        alone(TWO, Late, horizon=700)


def test_a_policy_that_seeds_a_global_generator_is_seen_beside_an_idle_thread():
    class Seeding(Unseeded):
        def start(self, state):
            np.random.seed(0)  # noqa: NPY002

    with ThreadPoolExecutor(1) as idle, pytest.warns(UserWarning, match="Seeding uses np.random"):
        idle.submit(int)
        alone(TWO, Seeding)


@pytest.mark.slow
def test_our_own_workers_see_a_late_draw():
    with pytest.warns(UserWarning) as caught:
        alone(TWO, Late, jobs=2, horizon=700, runs=5_002)
    assert str(caught[0].message).startswith("Late or its problem draws random numbers")


@pytest.mark.slow
def test_a_trial_that_kills_its_worker_is_not_repeated():
    def policy(state, k=0):
        return os._exit(9) if k == 3 else 1

    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, pytest.raises(qr.InputError, match=r"has stopped.*k=2; k=3; .*of 1, had k=0\.$"):
        qr.tune(TWO, policy, {"k": range(6)}, jobs=pool, **SIZES)


@pytest.fixture(scope="module")
def dask_client():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=3, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.slow
def test_a_dask_cluster_has_the_numbers_of_one_job(dask_client, tmp_path):
    policies = without_their_files(tmp_path, "fast", "Greedy", "plain", "Restless")
    assert_all_tools_have_the_numbers_of_one_job(dask_client.get_executor(), policies)
    sizes = {"horizon": 3_000, "runs": 60_000}  # long enough for Dask's own threads to draw
    found = alone(TWO, policies[1], jobs=dask_client.get_executor(), **sizes)
    assert found == alone(TWO, policies[1], **sizes)
    with pytest.raises(qr.InputError, match=r"Give client\.get_executor"):
        alone(TWO, "ucb1", jobs=dask_client)


@pytest.mark.slow
def test_after_an_error_dask_has_none_of_our_work_left(dask_client):
    policies = [lambda state: 1 // 0, "ucb1"]
    with pytest.raises(qr.PolicyError, match="ZeroDivisionError"):
        qr.compare(TWO, policies, runs=1_000_000, jobs=dask_client.get_executor())

    def states():
        return dask_client.run_on_scheduler(
            lambda dask_scheduler: [task.state for task in dask_scheduler.tasks.values()]
        )

    wait_for(lambda: not set(states()) & {"waiting", "queued", "processing"})
    assert states().count("memory") < 100  # of UCB1's 200 tasks
    assert alone(TWO, "ucb1", jobs=dask_client.get_executor()) == alone(TWO, "ucb1")


def test_without_other_threads_any_global_draw_is_seen_and_tuning_loads_no_pyplot():
    script = """
import random, sys
import queue_regret as qr
late = lambda state, c=1: int(state.t == 700 and random.random() < 0)
qr.tune(qr.Problem(0.1, (0.5, 0.6)), late, {"c": (1, 2)}, trials=2, horizon=800, runs=2)
figure = qr.plots.panels({"a": qr.compare(qr.Problem(0.1, (0.5, 0.6)), ["ucb1"], horizon=9)})
print("matplotlib.pyplot" in sys.modules, figure.canvas.manager)
import matplotlib.pyplot
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "uses np.random or random" in done.stderr
    assert done.stdout == "False None\n"
