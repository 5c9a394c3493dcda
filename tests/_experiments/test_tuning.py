"""One optimiser and one budget for any policy."""

import math

import numpy as np
import pytest
from support import GREEDY, TWO

import queue_regret as qr

SIZES = {"horizon": 40, "runs": 200, "progress": False}


class Erring(qr.Policy):
    """It takes the slow server less often as x nears 0.2, y nears -1 and k nears 7."""

    def __init__(self, x=1.0, y=-1.0, k=7):
        self.x, self.y, self.k = x, y, k

    def choose(self, state):
        distance = abs(math.log(self.x / 0.2)) + abs(self.y + 1) + abs(self.k - 7) / 5
        return (state.rng.random(state.runs) > 0.05 + distance / 5).astype(int)


@pytest.mark.filterwarnings("error:.*edge")
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_finds_a_known_optimum(seed):
    tuned = qr.tune([TWO], Erring, {"x": (0.01, 30)}, trials=40, seed=seed, **SIZES)
    assert tuned.parameters["x"] == pytest.approx(0.2, rel=0.15)
    assert (len(tuned.trials), tuned.trials[0][0]) == (40, {"x": 1.0})
    assert tuned.policy.x == tuned.parameters["x"]


def test_also_in_three_parameters_of_three_kinds():
    ranges = {"x": (0.01, 0.9), "y": (-2, 3), "k": range(1, 21)}
    tuned = qr.tune(TWO, Erring(5, 5, 50), ranges, trials=150, **SIZES)
    assert tuned.parameters == pytest.approx({"x": 0.2, "y": -1, "k": 7}, rel=0.15)
    assert type(tuned.parameters["k"]) is int


def test_the_regret_comes_from_runs_that_no_trial_has_seen():
    tuned = qr.tune([TWO], "ucb-we", {"b": (0.01, 10)}, trials=7, **SIZES)
    seen, fresh = (qr.simulate(TWO, tuned.policy, seed=s, **SIZES).at() for s in (1, 1 + 2**32))
    assert min(loss for _, loss in tuned.trials) == pytest.approx(math.log1p(seen.value))
    assert str(tuned.regret) == str(fresh) != str(seen)


@pytest.mark.parametrize(
    ("policy", "ranges", "message"),
    [
        (Erring, {"x": (0.5, 30)}, r"The best x, 0\.5, is on the edge"),
        (lambda state, unused=1: 0, {"unused": (1, 9)}, "Every value of unused gave the same"),
    ],
)
def test_a_doubtful_optimum_is_warned_of(policy, ranges, message):
    with pytest.warns(UserWarning, match=message):
        qr.tune([TWO], policy, ranges, trials=25, horizon=20, runs=50)


@pytest.mark.filterwarnings("error:.*one job")
def test_jobs_change_nothing_and_no_global_generator_is_touched(tmp_path):
    (tmp_path / "mine.py").write_text(GREEDY)
    arguments = (
        qr.random_problems(4, servers=(2, 3)),
        f"{tmp_path}/mine.py:Greedy",
        {"bonus": (0.1, 9)},
    )
    before = np.random.get_state()[1].tolist()  # noqa: NPY002
    one, two = (qr.tune(*arguments, trials=14, jobs=jobs, **SIZES) for jobs in (1, 2))
    assert (one.trials, str(one)) == (two.trials, str(two))
    assert np.random.get_state()[1].tolist() == before  # noqa: NPY002


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"c": (1, 2)}, "A parameter of ucb-we cannot be 'c'"),
        ({"b": [1, 2, 3]}, r"Give \(lowest, highest\)"),
        ({"b": (0, 1)}, "b cannot be 0"),
        ({}, "Give a dict"),
    ],
)
def test_mistakes_show_before_any_work(ranges, message):
    with pytest.raises(qr.InputError, match=message):
        qr.tune([TWO], "ucb-we", ranges, horizon=10**9)


def test_a_text_may_give_the_value_to_start_from():
    tuned = qr.tune([TWO], "ucb-we(b=0.5, fallback=thompson)", {"b": (0.1, 9)}, trials=2, **SIZES)
    assert (tuned.trials[0][0], tuned.policy.fallback) == ({"b": 0.5}, "thompson")


def test_a_pair_for_a_whole_number_gets_a_hint():
    def windowed(state, window=5):
        return len(range(window)) % 2

    with pytest.raises(qr.PolicyError, match=r"If window must be whole, tune it in range\(2, 10"):
        qr.tune([TWO], windowed, {"window": (2, 9)}, **SIZES)


def test_a_problem_without_regret_is_named():
    with pytest.warns(UserWarning, match="On problem 1 a policy costs 0"):
        qr.tune([TWO, qr.Problem(0.4, (0.5, 0.5))], "ucb-we", {"b": (0.01, 9)}, trials=1, **SIZES)


def test_another_crash_gets_no_such_hint():
    with pytest.raises(qr.PolicyError, match=r"Mend its code\.$") as caught:
        qr.tune([TWO], lambda state, c=1: 1 // 0, {"c": (0.1, 9)}, **SIZES)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
