"""What users stored with a release opens in this one. Never regenerate the files in data/."""

import pickle
import runpy
import sys

import pytest
from support import FIGURE_10A, ROOT, replay

import queue_regret as qr

DATA = ROOT / "tests/data"


def unpickled(name):
    return pickle.loads((DATA / name).read_bytes())


@pytest.mark.parametrize(("release", "problems"), [("1.0", 1), ("1.1", 4), ("1.2", 7), ("1.3", 8)])
def test_pickled_results_problems_and_policies_open(release, problems):
    stored = unpickled(f"objects-of-{release}.pickle")
    assert len(stored["comparisons"]) == problems
    for comparison in stored["comparisons"]:
        for name, result in comparison.items():
            again = qr.simulate(result.problem, name, horizon=20, runs=3)
            assert result.regret.tolist() == again.regret.tolist()
            assert result.problem == again.problem
    for policy in stored["policies"]:
        path = qr.trace(FIGURE_10A, policy, horizon=20)
        assert path.server.tolist() == qr.trace(FIGURE_10A, path.policy, horizon=20).server.tolist()
    assert stored["trace"].problem == FIGURE_10A
    assert isinstance(stored["error"], qr.InputError)
    if release != "1.0":
        assert str(stored["loaded"].problem) == "λ = 0.4, Own channels"


def test_the_research_tools_pickled_by_release_1_3_still_work():
    stored = unpickled("objects-of-1.3.pickle")
    two = qr.Problem(0.3, (0.5, 0.7))
    size = {"horizon": 100, "runs": 20}
    for name, text in stored["texts"].items():
        assert str(stored[name]) == text

    study = qr.study([FIGURE_10A, two], ["ucb1", "ucb-le"], progress=False, **size)
    assert stored["study"].summary() == study.summary()
    assert (stored["ratio"] * 2).interval() == (study.ratio("ucb-le", "ucb1") * 2).interval()
    assert str(stored["tails"]) == str(qr.tails(two, "ucb1", **size))
    assert (
        stored["sweep"].table()
        == qr.sweep(two, ["ucb1"], {"load": [0.3, 0.5]}, horizon=20, runs=3).table()
    )
    tuned = qr.tune([two], "ucb-we", {"b": (0.01, 1)}, trials=4, progress=False, **size)
    assert str(stored["tuned"]) == str(tuned)
    bayes = qr.policies.BayesOptimal(two)
    assert (
        qr.simulate(two, stored["bayes"], **size).at().value
        == qr.simulate(two, bayes, **size).at().value
    )
    assert stored["check"].verdict == "inconclusive"
    assert stored["choices"].counts.sum() == 60
    assert stored["periods"].length.shape == (3, 3)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_schedulers_of_built_in_policies_resume(version):
    saved = unpickled(f"schedulers-v{version}.pickle")
    assert len(saved) >= 12
    for name, scheduler in saved.items():
        path = qr.trace(FIGURE_10A, name, horizon=200)
        assert replay(scheduler, path, range(50, 200)) == path.server[50:].tolist()


@pytest.mark.parametrize(
    ("name", "slot"),
    [
        ("Restless", 50),
        ("Holding", 1),
        ("Holding", 50),
        ("Restarting", 50),
        ("greedy", 50),
        ("counting", 50),
    ],
)
@pytest.mark.parametrize("version", [2, 3])
def test_schedulers_of_a_users_own_policies_resume(name, slot, version):
    """Releases 1.2 and 1.3 pickled them under Python 3.11, from a file that is gone."""
    pickled = unpickled(f"own-schedulers-v{version}.pickle")[name, slot]
    if sys.version_info[:2] != (3, 11):
        with pytest.raises(qr.InputError, match=r"code for Python 3\.11"):
            pickle.loads(pickled)
        return
    path = qr.trace(FIGURE_10A, f"{DATA}/own_policies.py:{name}", horizon=200)
    scheduler = pickle.loads(pickled)
    chosen = replay(scheduler, path, range(slot, 70))
    chosen += replay(pickle.loads(pickle.dumps(scheduler)), path, range(70, 200))
    assert chosen == path.server[slot:].tolist()


@pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="code has a fingerprint for each Python"
)
@pytest.mark.filterwarnings("ignore:Twice brought")
def test_a_result_on_a_users_own_sources_can_stand_beside_a_new_one():
    problem = runpy.run_path(DATA / "own_sources.py")["PROBLEM"]
    old = qr.load(DATA / "own-sources-of-1.2.npz")
    both = qr.Comparison({"old": old, "new": qr.simulate(problem, "ucb1", horizon=20, runs=3)})
    assert both.difference("old", "new").value == 0
