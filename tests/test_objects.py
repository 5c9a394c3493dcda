"""Users' policies and channels: told apart, rebuilt and copied to workers without a guess."""

import io
import multiprocessing
import pickle
import sys
import threading
import types
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import stats
from support import GREEDY, ROOT, TWO, Wrapper, run

import queue_regret as qr
from queue_regret._cli.main import main
from queue_regret._user_code.contents import fingerprint
from queue_regret._workflow.plan import Plan
from queue_regret.channels import Channels, Table
from queue_regret.policies import DUCB

SIZES = {"horizon": 40, "runs": 20}
TWO_BLOCKS = {"horizon": 12, "runs": 5_020}

# Each hides a number in an object, and finds it there again.
HIDEOUTS = {
    "plain": (lambda x: x, lambda held: held),
    "closure": (lambda x: lambda: x, lambda held: held()),
    "default": (lambda x: lambda y=x: y, lambda held: held()),
    "code": (lambda x: eval(f"lambda: {x}"), lambda held: held()),
    "global": (lambda x: eval("lambda: y", {"y": x}), lambda held: held()),
    "pandas": (lambda x: pd.Series([x]), lambda held: held.iloc[0]),
    "scipy": (lambda x: stats.norm(x), lambda held: held.args[0]),
    "array": (lambda x: np.where(np.arange(2_000) == 999, x, 0), lambda held: held[999]),
    "nested": (lambda x: {"a": [types.SimpleNamespace(b={x})]}, lambda h: max(h["a"][0].b)),
    "class": (lambda x: type("Box", (), {"x": x})(), lambda held: held.x),
}


class Hidden(Channels):
    servers = 2

    def __init__(self, low, way="plain"):
        hide, self._find = HIDEOUTS[way]
        self._held = hide(low)

    def rates(self, t):
        return [self._find(self._held), 0.7]


class Bold(qr.Policy):
    def __init__(self, c=1.0, way="plain"):
        hide, self._find = HIDEOUTS[way]
        self._held = hide(c)

    def choose(self, state):
        return (state.means + self._find(self._held) / state.samples).argmax(axis=0)


def regrets(result):
    return result.run_regrets().tolist()


def alone(problem, policy, **sizes):
    return regrets(qr.simulate(problem, policy, **SIZES | sizes))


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
    listing = "[t.fingerprint(t.Hidden(0.1, way)) for way in t.HIDEOUTS]"
    script = f"import test_objects as t; print({listing})"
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
    with pytest.raises(qr.InputError, match=r"low cannot be varied.*was changed since"):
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


class Swap(Table):
    def __init__(self, slots_per_row, low=0.4):
        super().__init__([[low, 0.8], [0.8, low]], slots_per_row)


@pytest.mark.parametrize("way", ["directly", "through another", "by default"])
def test_a_lambda_on_self_reads_the_copy_that_is_run(way):
    class Closing(qr.Policy):
        samples_each_server_first = False

        def __init__(self):
            def pick(state):
                return np.full(state.runs, self.server)

            self.server = 0
            self.pick = {
                "directly": pick,
                "through another": lambda state: pick(state),
                "by default": lambda state, me=self: np.full(state.runs, me.server),
            }[way]

        def start(self, state):
            self.server = 1

        def choose(self, state):
            return self.pick(state)

    assert alone(TWO, Closing()) == alone(TWO, "fixed(1)")
    viewing = Bold()
    viewing.whole = np.zeros((2, 2))
    viewing.row = viewing.whole[0]
    with pytest.warns(UserWarning, match="row is a view"):
        alone(TWO, viewing)


def test_a_sweep_keeps_the_arguments_that_an_object_was_made_with():
    swept = qr.sweep(qr.Problem(0.4, Swap(5, low=0.1)), "ucb1", {"slots_per_row": [7, 9]}, runs=20)
    for slots in (7, 9):
        direct = qr.simulate(qr.Problem(0.4, Swap(slots, low=0.1)), "ucb1", runs=20)
        assert swept.at(slots_per_row=slots)["ucb1"] == direct
    lines = swept.table().splitlines()
    assert "each point's own T" in lines[0]
    assert [line.split()[:2] for line in lines[2:]] == [["7", "14"], ["9", "18"]]


def test_the_command_gives_each_point_its_own_horizon(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("a,b\n0.2,0.8\n0.9,0.1\n")
    flags = ["--arrival-rate=0.4", "--policy=ucb1", "--runs=9", "--vary=slots_per_row=10,50"]
    assert main(["sweep", f"--channels={tmp_path}/a.csv", *flags, "--csv=-"]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["horizon"].tolist() == [20, 100]


class Gapped(Bold):
    def __init__(self, gap=1.0):
        super().__init__(gap)


def test_a_name_that_could_mean_two_things_is_refused():
    with pytest.raises(qr.InputError, match=r"Vary problem\.gap or policy\.gap"):
        qr.sweep(TWO, Gapped, {"gap": [0.1, 0.2]}, **SIZES)
    ((_, point),) = qr.sweep(TWO, Gapped, {"problem.gap": [0.1], "policy.gap": [3]}, **SIZES)
    assert regrets(point["Gapped"]) == alone(qr.Problem(0.4, [0.6, 0.7]), Bold(3))


class Passes(DUCB):
    def __init__(self, **keywords):
        super().__init__(**keywords)


class Drops(DUCB):
    def __init__(self, **keywords):
        super().__init__()


def test_a_parameter_reaches_a_parent_through_keywords_or_is_warned_of():
    with pytest.warns(UserWarning, match="Drops is the same at every value of discount"):
        swept = qr.sweep(TWO, ["d-ucb", Passes, Drops], {"discount": [0.5, 0.9]}, **SIZES)
    for _, point in swept:
        assert regrets(point["Passes"]) == regrets(point["d-ucb"])


def test_two_lambdas_are_two_values():
    schedules = [lambda j: j * j, lambda j: 2**j]
    swept = qr.sweep(TWO, "pi3", {"schedule": schedules}, **SIZES)
    for (_, point), schedule in zip(swept, schedules, strict=True):
        assert regrets(point["pi3"]) == alone(TWO, qr.policies.Pi3(schedule))


MINE = """
import queue_regret as qr
{top}
class Mine(qr.Policy):
    c = 1

    def choose(self, state):
        {inside}
        return (state.means + self.c * settings.C / state.samples).argmax(axis=0)
"""
AT_THE_TOP = MINE.format(top="import settings", inside="")
INSIDE = MINE.format(top="", inside="import settings")
BY_NAME = MINE.format(
    top="import importlib", inside="settings = importlib.import_module('settings')"
)


def lab(folder, c, source=AT_THE_TOP):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(source)
    (folder / "settings.py").write_text(f"C = {c}\n")
    return f"{folder}/mine.py:Mine"


@pytest.mark.filterwarnings("error:.*one job")
@pytest.mark.parametrize("source", [AT_THE_TOP, INSIDE, BY_NAME])
def test_each_file_has_its_own_current_helpers(source, tmp_path):
    policies = {"old": lab(tmp_path / "old", 0, source), "new": lab(tmp_path / "new", 8, source)}
    results = qr.compare(TWO, policies, jobs=2, **SIZES)
    assert [regrets(r) for r in results.values()] == [alone(TWO, Bold(c)) for c in (0, 8)]
    assert alone(TWO, lab(tmp_path / "old", 3, source)) == alone(TWO, Bold(3))
    assert "settings" not in sys.modules


@pytest.fixture
def imported(tmp_path, monkeypatch):
    lab(tmp_path, 1)
    monkeypatch.syspath_prepend(tmp_path)
    yield __import__("mine")
    del sys.modules["mine"], sys.modules["settings"]


@pytest.mark.filterwarnings("error:.*one job")
def test_workers_have_a_users_modules_as_they_are_now(imported, tmp_path):
    imported.Mine.c, imported.settings.C = 4, 2
    (tmp_path / "mine.py").write_text("raise SystemExit")
    assert alone(TWO, imported.Mine, jobs=2, **TWO_BLOCKS) == alone(TWO, Bold(8), **TWO_BLOCKS)


def test_a_helper_that_the_program_has_changed_is_asked_about(imported, tmp_path):
    imported.settings.C = 2
    with pytest.raises(qr.InputError, match="Your program's module settings differs"):
        qr.policies.make(f"{tmp_path}/mine.py:Mine")


def test_a_changed_built_in_class_gives_the_same_numbers_with_two_jobs(monkeypatch):
    monkeypatch.setattr(qr.policies.UCBLE, "fallback", "kl-ucb", raising=False)
    with pytest.warns(UserWarning, match="would not be the same in another process"):
        assert alone(TWO, "ucb-le", jobs=2, **TWO_BLOCKS) == alone(TWO, "ucb-le", **TWO_BLOCKS)


def test_a_memory_in_the_class_is_warned_of():
    class Counting(Bold):
        blocks = 0

        def start(self, state):
            type(self).blocks += 1

    with pytest.warns(UserWarning, match="Counting changes a class"):
        alone(TWO, Counting)


def test_a_process_that_may_have_no_children_uses_one_job(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert alone(TWO, "ucb1", jobs=2, **TWO_BLOCKS) == alone(TWO, "ucb1", **TWO_BLOCKS)


def test_the_warnings_of_workers_reach_the_caller():
    with pytest.warns(UserWarning, match="not one for each run"):
        alone(TWO, drawing(lambda rng, s: rng.random()), jobs=2, **TWO_BLOCKS)


def drawing(draw):
    class Drawing(qr.Policy):
        def choose(self, state):
            draw(state.rng, state)
            return state.leader

    return Drawing


def drawn(start):
    class Drawn(Channels):
        servers = 2

        def start(self, runs, rng):
            self._rates = start(self, runs, rng)

        def rates(self, t):
            return self._rates

    return qr.Problem(0.4, Drawn())


def own_generator(self, runs, _):
    self._rng = np.random.default_rng(0)
    return self._rng.random((2, runs))


@pytest.mark.parametrize(
    ("problem", "policy", "message"),
    [
        (TWO, drawing(lambda rng, s: rng.normal(size=(s.servers, 1))), "not one for each run"),
        (TWO, drawing(lambda r, s: [r.random() for _ in range(1 + s.t % 2)]), "not one for each"),
        (TWO, drawing(lambda rng, s: rng.permutation(2)), "not one for each run"),
        (TWO, drawing(lambda rng, s: rng.shuffle([0, 1])), "not one for each run"),
        (TWO, drawing(lambda rng, s: stats.norm.rvs(random_state=rng)), "not one for each run"),
        (TWO, drawing(lambda rng, s: np.random.default_rng()), "a generator of its own"),
        (drawn(lambda _, runs, rng: rng.random(2)), "ucb1", "Drawn draws numbers"),
        (drawn(lambda _, runs, rng: rng.random((2, runs))[:, 0]), "ucb1", "Drawn draws numbers"),
        (drawn(lambda _, n, rng: rng.random((2, 1)) * np.ones(n)), "ucb1", "Drawn draws numbers"),
        (drawn(own_generator), "ucb1", "Drawn uses a generator of its own"),
    ],
)
def test_draws_that_spoil_a_result_are_warned_of(problem, policy, message):
    with pytest.warns(UserWarning, match=message):
        alone(problem, policy)


@pytest.mark.filterwarnings("error:.*(for each run|seed)")
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, s: rng.beta(s.successes + 1, s.samples + 1),
        lambda rng, s: rng.integers(2, size=s.empty.sum()),
        lambda rng, s: [rng.random() for _ in range(s.runs)],
        lambda rng, s: rng.spawn(1)[0].choice(2, size=s.runs, p=[0.2, 0.8]),
    ],
)
def test_draws_for_each_run_are_not(draw):
    assert alone(TWO, drawing(draw)) == alone(TWO, Bold(0))


def test_any_global_bit_generator_will_do():
    usual = np.random.get_bit_generator()
    np.random.set_bit_generator(np.random.PCG64(1))
    try:
        assert alone(TWO, "ucb1")
    finally:
        np.random.set_bit_generator(usual)


class Late(Wrapper):
    def observe(self, state, server, offered):
        if state.t > 1:
            self.inner.observe(state, *self.earlier)
        self.earlier = server, offered


class Fewer(Wrapper):
    def observe(self, state, server, offered):
        if state.t < 10:
            self.inner.observe(state, server, offered)


class Noisy(qr.policies.Rover):
    def observe(self, state, server, offered):
        super().observe(state, server, ~offered)


class Blinkered(Wrapper):
    def choose(self, state):
        class StandIn:
            def __getattr__(self, name):
                return getattr(state, name)

        return self.inner.choose(StandIn())


@pytest.mark.parametrize("policy", [Late("rover"), Fewer("ucb1"), Noisy, Blinkered("ucb1")])
def test_observations_that_are_not_used_are_warned_of(policy):
    with pytest.warns(UserWarning, match="but does not use them"):
        alone(TWO, policy)


@pytest.mark.filterwarnings("error:.*does not use them")
def test_a_faithful_wrapper_is_not():
    assert alone(TWO, Wrapper(Wrapper("rover"))) == alone(TWO, "rover")


@pytest.mark.parametrize("rates", [[0.3, 0.5], Table([[0.3, 0.5]])])
def test_a_delay_that_grows_with_the_horizon_is_warned_of(rates):
    with pytest.warns(qr.AssumptionWarning, match="even the genie cannot keep up"):
        qr.simulate(qr.Problem(0.7, rates), "ucb1", horizon=500, runs=50).at(measure="mean_delay")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*genie")
        qr.simulate(qr.Problem(0.45, rates), "ucb1", horizon=500, runs=50).curve("mean_backlog")


def test_an_estimate_without_single_runs_says_so():
    result = qr.simulate(TWO, "ucb1", horizon=1_000, runs=5)
    with pytest.raises(qr.InputError, match="no single runs to pair"):
        result.at(500) - result.at(200)


def test_a_scheduler_takes_numpy_and_refuses_what_is_missing():
    scheduler = qr.Scheduler("ucb1", 2)
    assert scheduler.choose(np.float32(2)) == 0
    with pytest.raises(qr.InputError, match="offered cannot be <NA>"):
        scheduler.report(pd.NA)


@pytest.mark.parametrize("source", [AT_THE_TOP, INSIDE])
def test_a_pickled_scheduler_brings_its_helpers(source, tmp_path):
    scheduler = qr.Scheduler(lab(tmp_path / "lab", 8, source), 2)
    (tmp_path / "saved").write_bytes(pickle.dumps(scheduler))
    go_on = "[(s.choose(1), s.report(t % 3 == 0))[0] for t in range(30)]"
    script = f"import pickle; s = pickle.load(open('saved', 'rb')); print({go_on})"
    expected = eval(go_on, {"s": scheduler})
    assert run([sys.executable, "-c", script], cwd=tmp_path) == f"{expected}\n"


def test_a_scheduler_with_code_for_another_python_is_refused(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(GREEDY)
    own = pickle.dumps(qr.Scheduler(f"{tmp_path}/mine.py:Greedy", 2))
    built_in = pickle.dumps(qr.Scheduler("rover", 2))
    monkeypatch.setattr("queue_regret._user_code.pickling._PYTHON", "3.99")
    assert pickle.loads(built_in).choose(0) == 0
    with pytest.raises(qr.InputError, match=r"this is Python 3\.99"):
        pickle.loads(own)


def test_a_scheduler_of_release_1_1_works_or_says_why_not(tmp_path, monkeypatch):
    """Python 3.11 pickled it, from lab/mine.py with lab/settings.py."""
    pickled = (ROOT / "tests/data/own-scheduler-v1.pickle").read_bytes()
    if sys.version_info[:2] != (3, 11):
        lab(tmp_path, 8)
        monkeypatch.syspath_prepend(tmp_path)
        with pytest.raises(qr.InputError, match="another version of Python"):
            pickle.loads(pickled)
        return
    with pytest.raises(qr.InputError, match=r"module 'settings'.*which was 'lab'"):
        pickle.loads(pickled)
    monkeypatch.setitem(sys.modules, "settings", types.SimpleNamespace(C=8))
    scheduler = pickle.loads(pickled)
    assert [(scheduler.choose(1), scheduler.report(True))[0] for _ in range(4)] == [0, 1, 0, 1]
