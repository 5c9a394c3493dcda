"""Draws that the runs share, or that the seed does not fix."""

import random
import time

import numpy as np
import pytest
from own_objects import TWO_BLOCKS, Bold, alone
from scipy import stats
from support import TWO

import queue_regret as qr
from queue_regret.channels import Channels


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


def seeding(base, make):
    class Drawing(base):
        def start(self, state):
            self.rng = make(state.rng)

        def choose(self, state):
            draws = [int(2 * self.rng.random()) for _ in range(state.runs)]
            return draws[0] if base is qr.OneRunPolicy else np.array(draws)

    return Drawing


@pytest.mark.parametrize("base", [qr.Policy, qr.OneRunPolicy])
@pytest.mark.parametrize(
    "make",
    [
        lambda rng: np.random.default_rng(rng.integers(2**32)),
        lambda rng: random.Random(rng.random()),
    ],
)
def test_a_generator_that_is_seeded_from_the_states_follows_the_seed(base, make, recwarn):
    policy = seeding(base, make)
    assert alone(TWO, policy) == alone(TWO, policy) != alone(TWO, policy, seed=2)
    said = " ".join(str(warning.message) for warning in recwarn)
    assert "does not fix" not in said
    assert ("rng.spawn" in said) == (base is qr.Policy)  # whose runs might share its draws


@pytest.mark.parametrize("base", [qr.Policy, qr.OneRunPolicy])
@pytest.mark.parametrize("seed", [lambda: 7, time.time_ns])
def test_one_that_is_seeded_otherwise_is(base, seed):
    with pytest.warns(UserWarning, match="a generator of its own"):
        alone(TWO, seeding(base, lambda _: np.random.default_rng(seed())))
