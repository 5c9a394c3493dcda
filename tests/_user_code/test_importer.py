"""Policies from files that import modules from their folder, in this process and in pickles."""

import pickle
import sys
import types

import pytest
from own_objects import SIZES, TWO_BLOCKS, Bold, alone, regrets
from support import GREEDY, ROOT, TWO, run

import queue_regret as qr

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
    """The scheduler was pickled under Python 3.11, from lab/mine.py with lab/settings.py."""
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
