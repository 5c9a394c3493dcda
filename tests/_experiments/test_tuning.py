"""`tune`: the search, its budget of trials, and its warnings and errors."""

import math

import numpy as np
import pytest
from support import GREEDY, TWO

import queue_regret as qr

SIZES = {"horizon": 40, "runs": 200, "progress": False}


class Erring(qr.Policy):
    """A policy that picks the slow server less often as (x, y, k) nears (0.2, -1, 7)."""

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
        ({"b": (0.1, None)}, r"Give \(lowest, highest\)"),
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

    with pytest.raises(
        qr.PolicyError, match=r"If window must be an integer, tune it in range\(2, 10"
    ):
        qr.tune([TWO], windowed, {"window": (2, 9)}, **SIZES)


def test_a_problem_without_regret_is_named():
    with pytest.warns(UserWarning, match="for ucb-we.* is 0 on problem 1"):
        qr.tune([TWO, qr.Problem(0.4, (0.5, 0.5))], "ucb-we", {"b": (0.01, 9)}, trials=1, **SIZES)


def test_a_crash_names_the_parameters():
    def band(state, low=0.2, high=0.3):
        return int(math.log(high - low))

    with pytest.raises(qr.PolicyError) as caught:
        qr.simulate(TWO, qr.policies.make(band, low=0.8), horizon=9, runs=2)
    assert str(caught.value).startswith(
        "Policy band(low=0.8, high=0.3) raised ValueError in slot 2"
    )


def test_a_crash_names_the_given_value_of_a_parameter_that_the_policy_changes():
    class Decaying(qr.Policy):
        def __init__(self, rate=1.0):
            self.rate = rate

        def choose(self, state):
            self.rate /= 2
            raise ValueError("no choice")

    with pytest.raises(qr.PolicyError, match=r"^Policy Decaying\(rate=0.5\) raised"):
        qr.simulate(TWO, Decaying(0.5), horizon=9, runs=2)


def test_another_crash_gets_no_such_hint():
    with pytest.raises(qr.PolicyError, match=r"\. No trial had finished\.$") as caught:
        qr.tune([TWO], lambda state, c=1: 1 // 0, {"c": (0.1, 9)}, **SIZES)
    assert "tune it in" not in str(caught.value)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


TEN = qr.Problem(0.4, (0.45, 0.5, 0.9, 0.55, 0.6, 0.5, 0.65, 0.7, 0.6, 0.5))


def tried(tuned):
    return [tuple(parameters.values()) for parameters, _ in tuned.trials]


@pytest.mark.filterwarnings("ignore:The geometric mean is undefined.* on problem 0")
@pytest.mark.parametrize("seed", range(3))
def test_if_all_values_fit_the_budget_each_is_tried_once(seed):
    tuned = qr.tune(TEN, "fixed", {"server": range(10)}, seed=seed, **SIZES)
    assert sorted(tried(tuned)) == [(server,) for server in range(10)]
    assert tuned.parameters == {"server": 2}


@pytest.mark.parametrize("ranges", [{"k": range(1, 41)}, {"k": range(3, 9), "y": range(-3, 4)}])
def test_otherwise_a_repeat_does_not_use_up_the_budget(ranges):
    tuned = qr.tune(TWO, Erring, ranges, trials=39, **SIZES)
    assert len(tried(tuned)) == len(set(tried(tuned))) == 39
    assert tuned.parameters["k"] == 7
    assert "with k=7" in str(tuned)


def test_a_search_ends_when_a_narrow_range_has_no_new_value():
    tuned = qr.tune(TWO, Erring, {"x": (1000, 1000.05), "k": range(2)}, **SIZES)
    assert len(set(tried(tuned))) == len(tuned.trials) == 12


def test_a_search_over_real_ranges_has_the_numbers_of_release_1_3():
    tuned = qr.tune([TWO], Erring, {"x": (0.5, 30), "y": (-2, 3)}, trials=60, **SIZES)
    assert (tuned.parameters, len(tuned.trials)) == ({"x": 0.5, "y": -0.993537}, 60)
    assert str(tuned.regret) == "7.69 ± 0.64"


@pytest.mark.filterwarnings("error:.*edge")
def test_a_list_of_names_is_a_set_of_choices():
    problem, sizes = qr.Problem(0.6, (0.1, 0.3, 0.5, 0.7)), SIZES | {"horizon": 300}
    tuned = qr.tune(problem, "ucb-le", {"fallback": ["kl-ucb", "ucb1", "thompson"]}, **sizes)
    assert tried(tuned) == [("ucb1",), ("kl-ucb",), ("thompson",)]
    regrets = {
        name: qr.simulate(problem, qr.policies.UCBLE(name), **sizes).at()
        for (name,) in tried(tuned)
    }
    assert tuned.policy.fallback == tuned.parameters["fallback"] == min(regrets, key=regrets.get)
    with pytest.raises(qr.InputError, match="Did you mean 'thompson'"):
        qr.tune(TWO, "ucb-le", {"fallback": ["ucb1", "tompson", "kl-ucb"]}, horizon=10**9)


def test_choices_of_any_kind_mix_with_ranges():
    def policy(state, where=None, x=1.0):
        return 1 if where == [1, 2] and state.t > 10 * abs(math.log(x / 2)) else 0

    ranges = {"where": [None, True, [1, 2], "far"], "x": (0.1, 30)}
    tuned = qr.tune(TWO, policy, ranges, **SIZES | {"runs": 20})
    assert tuned.parameters == {"where": [1, 2], "x": pytest.approx(2, rel=0.3)}


@pytest.mark.parametrize("values", [range(1, 8, 2), range(7, 0, -2)])
def test_a_range_may_have_a_step(values):
    assert sorted(tried(qr.tune(TWO, Erring, {"k": values}, **SIZES))) == [(1,), (3,), (5,), (7,)]
    searched = tried(qr.tune(TWO, Erring(k=8), {"k": range(1, 99, 3)}, trials=20, **SIZES))
    assert {k % 3 for (k,) in searched} == {1}


def test_an_array_is_a_range_too():
    one, other = (
        qr.tune(TWO, Erring, {"x": ends}, trials=7, **SIZES)
        for ends in (np.array([0.01, 3]), (0.01, 3))
    )
    assert one.trials == other.trials


@pytest.mark.parametrize("arrivals", [0.4, qr.arrivals.Poisson(0.4)])
@pytest.mark.parametrize(
    "measure", ["regret", "mean_backlog", "mean_delay", "queue_regret", "bandit_regret"]
)
def test_any_measure_is_the_one_of_simulate(measure, arrivals):
    problem, sizes = qr.Problem(arrivals, (0.3, 0.7)), SIZES | {"warmup": 3}
    tuned = qr.tune(problem, Erring, {"k": range(5, 10)}, measure=measure, **sizes)
    seen, fresh = (qr.simulate(problem, tuned.policy, seed=s, **sizes) for s in (1, 1 + 2**32))
    best = min(loss for _, loss in tuned.trials)
    assert best == pytest.approx(math.log1p(seen.at(measure=measure).value))
    assert f": {measure} {fresh.at(measure=measure)} on fresh runs" in str(tuned)
    assert str(tuned.regret) == str(fresh.at())


def test_the_measure_decides_the_winner():
    """A policy that idles while the queue is empty loses services, but no packet waits for it."""

    def policy(state, idles=True):
        return (qr.IDLE if state.empty else 1) if idles else int(state.t % 9 > 0)

    for measure, idles in (("regret", True), ("bandit_regret", False)):
        tuned = qr.tune(TWO, policy, {"idles": [True, False]}, measure=measure, **SIZES)
        assert tuned.parameters == {"idles": idles}


def test_a_failing_trial_is_named_with_the_best_so_far():
    def policy(state, k=0):
        return int(state.t >= 10 * abs(k - 2)) // (k != 4)

    with pytest.raises(qr.PolicyError) as caught:
        qr.tune(TWO, policy, {"k": range(9)}, **SIZES)
    assert str(caught.value).startswith("The trial with k=4 failed. ")
    assert str(caught.value).endswith("The best finished trial, of 4, had k=2.")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_ctrl_c_tells_the_best_so_far(capsys):
    def policy(state, k=0):
        if k == 8:
            raise KeyboardInterrupt
        return int(state.t >= 10 * abs(k - 2))

    with pytest.raises(KeyboardInterrupt):
        qr.tune(TWO, policy, {"k": range(9)}, **SIZES)
    assert "The best finished trial, of 6, had k=2." in capsys.readouterr().err
