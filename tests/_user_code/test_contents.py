"""Fingerprints distinguish users' policies and channels by their contents and code."""

import sys
import threading

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from own_objects import HIDEOUTS, SIZES, TWO_BLOCKS, Bold, Hidden, alone, regrets
from support import GREEDY, ROOT, TWO, run

import queue_regret as qr
from queue_regret._user_code.contents import fingerprint
from queue_regret._workflow.plan import Plan

hideouts = st.sampled_from(list(HIDEOUTS))
pairs = st.lists(st.sampled_from([0.1, 0.25, 0.5]), min_size=2, max_size=2, unique=True)


@settings(max_examples=20)
@given(hideouts, hideouts, pairs, pairs)
def test_sweeps_and_comparisons_have_the_numbers_of_simulate(way, other_way, lows, cs):
    problems = [qr.Problem(0.4, Hidden(low, way)) for low in lows]
    policies = {f"c = {c}": Bold(c, other_way) for c in cs}
    by_problem = qr.sweep(TWO, policies, {"problem": problems}, **SIZES)
    by_argument = qr.sweep(problems[1], Bold(9, other_way), {"low": lows, "c": cs}, **SIZES)
    for low, problem, (_, point) in zip(lows, problems, by_problem, strict=True):
        compared = qr.compare(problem, policies, **SIZES)
        for c, name in zip(cs, policies, strict=True):
            wanted = alone(qr.Problem(0.4, [low, 0.7]), Bold(c))
            assert regrets(point[name]) == regrets(compared[name]) == wanted
            assert regrets(by_argument.at(low=low, c=c)["Bold"]) == wanted


@pytest.mark.filterwarnings("error:.*one job")
@settings(max_examples=2, phases=[Phase.generate])  # each example starts workers
@given(st.permutations(list(HIDEOUTS)), hideouts)
def test_two_jobs_have_the_numbers_of_one(ways, way):
    problem = qr.Problem(0.4, Hidden(0.25, way))
    policies = {way: Bold(n / 4, way) for n, way in enumerate(ways)}
    for name, result in qr.compare(problem, policies, jobs=2, **SIZES).items():
        assert regrets(result) == alone(problem, policies[name])


def parts(problems, policies):
    sizes = [{"runs": 5_000}, {"runs": 3, "first_run": 5_000}]
    cases = zip(problems, policies, sizes, strict=True)
    return [qr.simulate(problem, policy, horizon=5, **size) for problem, policy, size in cases]


@pytest.mark.parametrize("way", HIDEOUTS)
def test_only_like_parts_merge(way, tmp_path):
    low, same, high = (qr.Problem(0.4, Hidden(x, way)) for x in (0.1, 0.1, 0.5))
    first, second = parts([low, same], [Bold(1, way), Bold(1, way)])
    first.save(tmp_path / "first.npz")
    first = qr.load(tmp_path / "first.npz")
    assert qr.merge([first, second]).runs == 5_003
    with pytest.raises(qr.InputError, match="its channels had other code or other values"):
        qr.merge([first, parts([high, high], [Bold(1, way)] * 2)[1]])
    with pytest.raises(qr.InputError, match="its policy had other code or other values"):
        qr.merge([first, parts([low, low], [Bold(2, way)] * 2)[1]])


def test_a_fingerprint_is_the_same_in_another_process():
    script = (
        "from own_objects import HIDEOUTS, Hidden\n"
        "from queue_regret._user_code.contents import fingerprint\n"
        "print([fingerprint(Hidden(0.1, way)) for way in HIDEOUTS])"
    )
    printed = run([sys.executable, "-c", script], cwd=ROOT / "tests", env={"PYTHONHASHSEED": "7"})
    assert printed == f"{[fingerprint(Hidden(0.1, way)) for way in HIDEOUTS]}\n"


def test_an_object_that_is_changed_between_two_parts_is_not_the_same():
    channels = Hidden(0.1)
    first = qr.simulate(qr.Problem(0.4, channels), "ucb1", horizon=5, runs=5_000)
    channels._held = 0.5
    second = qr.simulate(qr.Problem(0.4, channels), "ucb1", horizon=5, runs=3, first_run=5_000)
    assert first.problem != second.problem
    with pytest.raises(qr.InputError, match="its channels had other"):
        qr.merge([first, second])
    with pytest.raises(qr.InputError, match=r"low cannot be varied.*was changed after"):
        qr.sweep(qr.Problem(0.4, channels), "ucb1", {"low": [0.1, 0.2]}, **SIZES)


NAMED = "bonus.txt"


class ByGlobal(Bold):
    def start(self, state):
        self._held = np.loadtxt(NAMED)


class ByClass(Bold):
    files = ("bonus.txt",)

    def start(self, state):
        self._held = np.loadtxt(self.files[0])


@pytest.mark.parametrize("policy", [ByGlobal, ByClass])
def test_parts_that_read_different_data_do_not_merge(policy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / NAMED).write_text("1")
    first, same = parts([TWO, TWO], [policy, policy])
    assert qr.merge([first, same]).runs == 5_003
    (tmp_path / NAMED).write_text("2")
    with pytest.raises(qr.InputError, match="a file that has changed"):
        qr.merge([first, parts([TWO, TWO], [policy, policy])[1]])


@pytest.mark.filterwarnings("error:.*changes a class")
def test_a_file_that_a_policy_only_writes_is_no_part_of_it(tmp_path, monkeypatch):
    class Logging(Bold):
        def start(self, state):
            with open("debug.txt", "a") as file:  # noqa: PTH123
                file.write("started")

    monkeypatch.chdir(tmp_path)
    assert qr.merge(parts([TWO, TWO], [Logging, Logging])).runs == 5_003


def test_the_workflow_follows_what_a_policy_reads_on_import(tmp_path, monkeypatch):
    def settings_with(server):
        (tmp_path / "w.txt").write_text(server)
        panel = {"arrival_rate": 0.4, "service_rates": [0.5, 0.6], "policies": ["mine.py:pick"]}
        config = {"runs": 1, "horizon": 1, "seed": 1, "shard_runs": 1, "outdir": "."}
        return Plan(config | {"policies": [], "panels": {"a": panel}})["a"]

    monkeypatch.chdir(tmp_path)
    (tmp_path / "log").write_text("It is no input, though the policy has that name in its code.")
    source = "import numpy as np\nW = np.loadtxt('w.txt')\ndef pick(state): return int(np.log(W))"
    (tmp_path / "mine.py").write_text(source)
    assert settings_with("1") == settings_with("1") != settings_with("3")
    assert settings_with("1").files == ["mine.py"]


LOCK = threading.Lock()


class Locking(Bold):
    def choose(self, state):
        with LOCK:
            return super().choose(state)


def test_what_cannot_be_looked_into_is_never_taken_for_the_same():
    with pytest.raises(qr.InputError, match="cannot be compared"):
        qr.merge(parts([TWO, TWO], [Locking, Locking]))
    with pytest.warns(UserWarning, match="so one job is used"):
        assert alone(TWO, Locking, jobs=2, **TWO_BLOCKS) == alone(TWO, Bold, **TWO_BLOCKS)


def test_parts_that_an_earlier_release_saved_still_merge():
    saved = [qr.load(ROOT / f"tests/data/part-{n}-of-1.1.npz") for n in (1, 2)]
    assert regrets(qr.merge(saved)) == regrets(saved[0]) + regrets(saved[1])


@pytest.mark.filterwarnings("error:.*one job")
def test_a_slice_that_two_methods_share_is_the_same_in_a_worker(tmp_path):
    """From Python 3.14 on, the slice is one shared constant, of which a worker gets two copies."""
    (tmp_path / "mine.py").write_text(
        GREEDY.replace("state.means +", "state.means[:, :] +")
        + "\n    def start(self, state):\n        self.first = state.means[:, :]\n"
    )
    policy = f"{tmp_path}/mine.py:Greedy"
    assert alone(TWO, policy, jobs=2, **TWO_BLOCKS) == alone(TWO, policy, **TWO_BLOCKS)


def column(file, name):
    return float(np.genfromtxt(file, names=True)[name])


@pytest.mark.parametrize("name", ["x", "a", "w", "y"])
def test_a_column_is_not_taken_for_a_mode_of_open(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = f"from {__name__} import column\ndef pick(s): return int(column('plan.csv', '{name}'))"
    (tmp_path / "mine.py").write_text(source)
    panel = {"arrival_rate": 0.4, "service_rates": [0.5, 0.6], "policies": ["mine.py:pick"]}
    config = {"runs": 1, "horizon": 1, "seed": 1, "shard_runs": 1, "outdir": ".", "policies": []}
    found = []
    for first_run, runs, server in ((0, 5_000, 0), (5_000, 3, 1)):
        (tmp_path / "plan.csv").write_text(f"{name}\n{server}\n")
        found.append(qr.simulate(TWO, "mine.py:pick", horizon=2, runs=runs, first_run=first_run))
    with pytest.raises(qr.InputError, match="a file that has changed"):
        qr.merge(found)
    assert "plan.csv" in Plan(config | {"panels": {"a": panel}})["a"].files


class Derived(qr.policies.UCBLE):
    pass


@pytest.mark.parametrize("policy", [*qr.policies.names(), Derived])
def test_built_in_policies_name_no_files(policy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = fingerprint(qr.policies.make(policy))
    for name in qr.policies.names():
        (tmp_path / name).touch()
    assert fingerprint(qr.policies.make(policy)) == before
