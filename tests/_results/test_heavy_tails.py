"""A call gives one warning about heavy tails, and every warning points at the user's own line."""

import io
import warnings

import numpy as np
import pytest
from support import FIGURE_10A, TWO

import queue_regret as qr
from queue_regret._results.heavy_tails import warn_of_heavy_tails

FIGURE_10B = qr.Problem(0.5, FIGURE_10A.service_rates)
FEW = {"horizon": 1_000, "runs": 100, "warmup": 4}


def warnings_of(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work()
    return caught


def test_a_comparison_names_all_its_policies_in_one_warning():
    (warning,) = warnings_of(lambda: qr.compare(FIGURE_10B, ["scout", "fixed", "rover"], **FEW))
    assert str(warning.message).startswith("scout: the worst 5 of 100 runs")
    assert "That holds for 2 policies, also rover." in str(warning.message)


def test_a_batch_says_how_many_problems_it_concerns():
    problems = [qr.Problem(0.5, [0.6] * 4), FIGURE_10B, FIGURE_10B]
    (warning,) = warnings_of(lambda: qr.batch_regrets(problems, "scout", **FEW))
    assert warning.category is qr.HeavyTailWarning
    assert "That holds for 2 of the 3 problems, also problem 2." in str(warning.message)
    assert not warnings_of(lambda: qr.batch_regrets(problems, "fixed", **FEW))


class Sharing(qr.Policy):
    def choose(self, state):
        return np.full(state.runs, state.rng.integers(2))


@pytest.mark.parametrize(
    "work",
    [
        lambda: qr.sweep(FIGURE_10B, "scout", {"load": [0.7]}, **FEW),
        lambda: qr.simulate(TWO, Sharing, horizon=9, runs=9),
        lambda: qr.choices(qr.Problem(0.2, [0.5, 0.6], "busy"), "pi1", horizon=9, runs=9),
        lambda: qr.arrivals.Recorded.read(io.StringIO("time\n0\n0\n3\n3\n5\n8\n9\n"), 0.1),
    ],
)
def test_warnings_point_at_the_users_line(work):
    caught = warnings_of(work)
    assert {(w.filename, w.lineno) for w in caught} == {(__file__, work.__code__.co_firstlineno)}


def test_the_warning_counts_no_more_runs_than_there_are():
    with pytest.warns(qr.HeavyTailWarning, match="the worst 4 of 4 runs carry 100%"):
        warn_of_heavy_tails([("mine", np.array([0, 0, 0, 9]))], "policies")
