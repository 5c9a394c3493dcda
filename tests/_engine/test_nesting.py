"""Tests of policies that are wrapped, subclassed and mixed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom
from support import TWO, Always, StaysOnSuccess, Swallows, Wrapper, without, z_score
from transcriptions import RULES, Run

import queue_regret as qr
from queue_regret._engine.block import Block, Setup
from queue_regret._engine.watch import Watch
from queue_regret.policies import KLUCB, UCB1, UCBLE, Pi1, Pi2, Pi3, Scout

BUSY = qr.Problem(0.5, (0.1, 0.3, 0.5, 0.7))
NAMES = qr.policies.names()
problems = st.builds(
    qr.Problem, st.floats(0.05, 1), st.lists(st.floats(0, 1), min_size=2, max_size=5)
)


def regrets(policy, problem=BUSY, **sizes):
    sizes = {"horizon": 300, "runs": 40, "warmup": 4} | sizes
    return qr.simulate(problem, policy, **sizes).run_regrets().tolist()


class Mixture(qr.Policy):
    """Calls the first policy `calls[t]` times in slot t, cyclically, or the second if that is 0."""

    def __init__(self, first, second, calls):
        self.both, self.calls = [qr.policies.make(first), qr.policies.make(second)], calls

    def start(self, state):
        for policy in self.both:
            policy.start(state)

    def choose(self, state):
        answers = [self.both[0].choose(state) for _ in range(self.calls[state.t % len(self.calls)])]
        return answers[-1] if answers else self.both[1].choose(state)

    def observe(self, state, server, offered):
        for policy in self.both:
            policy.observe(state, server, offered)


@pytest.mark.parametrize("policy", [*NAMES, StaysOnSuccess(), Always(2)])
def test_a_wrapper_gives_the_very_numbers(policy):
    assert regrets(Wrapper(policy)) == regrets(Wrapper(Wrapper(policy))) == regrets(policy)
    alone, wrapped = (qr.trace(BUSY, p, horizon=80) for p in (policy, Wrapper(policy)))
    assert wrapped.action.tolist() == alone.action.tolist()


@pytest.mark.parametrize("first", NAMES)
@given(
    problem=problems,
    second=st.sampled_from(NAMES),
    calls=st.lists(st.integers(0, 3), min_size=1, max_size=7),
    seed=st.integers(0, 99),
)
def test_in_any_mixture_each_policy_follows_its_rule(first, problem, second, calls, seed):
    """The transcriptions see only the path, so they learn from the server that was played."""
    path = qr.trace(problem, Wrapper(Mixture(first, second, calls)), horizon=30, seed=seed)
    opening = any(qr.policies.make(name).samples_each_server_first for name in (first, second))
    run = Run(problem.servers)
    for t, server in enumerate(path.server[:-1]):
        name = first if calls[t % len(calls)] else second
        if opening and t < problem.servers:
            assert server == t
        elif server == qr.IDLE:
            assert RULES[name](run) is None
        elif name not in ("thompson", "q-ths", "d-thompson"):  # these can pick any server
            assert RULES[name](run)[server] > 0
        run.step(server, int(path.offered[t]), path.backlog[t + 1])


@pytest.mark.parametrize("name", ["scout", "pi1", "pi2", "pi3", "ucb-le", "kl-ucb"])
def test_the_number_of_calls_does_not_matter(name):
    assert regrets(Mixture(name, "ucb1", [2, 1, 3]), warmup=0) == regrets(
        Mixture(name, "ucb1", [1]), warmup=0
    )


def test_scout_asked_in_even_slots_only():
    class Sleepy(Scout):
        def choose(self, state):
            return state.leader if state.t % 2 else super().choose(state)

    class Awake(Scout):
        def choose(self, state):
            own = super().choose(state)
            return state.leader if state.t % 2 else own

    assert regrets(Sleepy) == regrets(Awake)


def test_a_probe_is_credited_to_the_server_played():
    class InTurn(Pi1):
        def choose(self, state):
            usual = super().choose(state)
            return np.where(state.empty & (state.age == 0), state.period % 2, usual)

    result = qr.simulate(qr.Problem(0.3, (0.5, 0.7)), InTurn, horizon=4_000, runs=5_000)
    wrong_leaders = 0  # the worse server has had p // 2 probes, and wins ties
    for p in range(1, 600):
        worse, best = p // 2, p - p // 2
        wins = np.arange(worse + 1)
        beaten = binom.cdf(wins * best // max(worse, 1), best, 0.7)
        wrong_leaders += binom.pmf(wins, worse, 0.5) @ beaten
    exact = wrong_leaders * 0.2 * qr.theory.busy_period_area(0.3, 0.5) / 0.4
    assert abs(z_score(result.at(), exact)) < 4


@pytest.mark.parametrize("name", NAMES)
def test_a_subclass_need_not_call_its_parents_observe(name):
    class Curious(type(qr.policies.make(name))):
        def observe(self, state, server, offered):
            self.last = server

    assert regrets(Curious) == regrets(name)


class Mixin:
    start, choose, observe = (
        vars(StaysOnSuccess)[h].__wrapped__ for h in ("start", "choose", "observe")
    )


@pytest.mark.parametrize("horizon", [8, 300])
@pytest.mark.parametrize(
    ("policy", "hook"),
    [
        (without("start")("pi3"), "start"),
        (without("start")(StaysOnSuccess), "start"),
        (without("observe")(StaysOnSuccess), "observe"),
        (Swallows(StaysOnSuccess), "observe"),
        (Wrapper(Swallows(StaysOnSuccess)), "observe"),
        (Swallows(type("Mixed", (Mixin, qr.Policy), {})), "observe"),
    ],
)
def test_a_forgotten_hook_is_an_error(policy, hook, horizon):
    with pytest.raises(qr.PolicyError, match=f"has not called its {hook}. Forward {hook}"):
        regrets(policy, horizon=horizon)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("hook", ["start", "observe"])
def test_a_forgotten_hook_never_changes_a_number(name, hook):
    try:
        assert regrets(without(hook)(name)) == regrets(name)
    except qr.PolicyError as error:
        assert f"its {hook}" in str(error)


def test_a_policy_left_over_from_other_runs_is_not_taken_as_started():
    shared = Pi1()

    class Borrower(qr.Policy):
        def choose(self, state):
            return shared.choose(state)

    class Owner(Borrower):
        def start(self, state):
            shared.start(state)

    assert regrets(Owner) == regrets(Owner) == regrets("pi1")
    with pytest.raises(qr.PolicyError, match="its start"):
        regrets(Borrower)


def test_observations_may_be_passed_on_late():
    class Delayed(Wrapper):
        def observe(self, state, server, offered):
            if state.t > 10:
                self.inner.observe(state, *self.earlier)
            self.earlier = server, offered

    assert regrets(Delayed(StaysOnSuccess)) != regrets(StaysOnSuccess)


def test_a_policy_can_start_over():
    class Restarts(Wrapper):
        def choose(self, state):
            if state.t % 10 == 0:
                self.inner.start(state)
            assert len(state._history.followers) == 2
            return self.inner.choose(state)

    assert regrets(Restarts(Pi3)) != regrets(Pi3)


@pytest.mark.parametrize("kind", [UCB1, KLUCB])
def test_an_unsampled_server_has_an_infinite_index(kind):
    assert regrets(type("Eager", (kind,), {"samples_each_server_first": False})) == regrets(kind)


def test_a_stated_opening_wins_over_that_of_the_policies_inside():
    opened = type("Opened", (Wrapper,), {"samples_each_server_first": True})
    assert qr.trace(BUSY, opened(Always(3)), horizon=5).server.tolist() == [0, 1, 2, 3, 3]
    assert qr.trace(BUSY, Wrapper(Always(3)), horizon=5).server.tolist() == [3] * 5

    class Holder(UCBLE):
        def start(self, state):
            Always(3).start(state)

    assert regrets(Holder) == regrets(UCBLE)


def test_pi1_tells_the_usual_time_out_but_never_times_out():
    class Asks(Pi1):
        def choose(self, state):
            assert (self.time_out(state) == state.period).all()  # as in release 1.0
            return super().choose(state)

    assert regrets(Asks) == regrets(Pi1)
    with pytest.warns(UserWarning, match="never times out"):
        regrets(type("Hopeful", (Pi1,), {"time_out": lambda self, state: 3}))


def test_a_wrapper_keeps_the_warning_of_a_broken_assumption():
    with pytest.warns(qr.AssumptionWarning, match="Assumption 1"):
        qr.trace(TWO, Wrapper("pi1"), horizon=3)


@pytest.mark.parametrize("kind", [Pi2, Pi3])
def test_the_usual_time_out_is_the_one_that_a_subclass_inherits(kind):
    class Same(kind):
        def time_out(self, state):
            return super().time_out(state)

    assert regrets(Same) == regrets(kind)


@pytest.mark.parametrize("policy", [Wrapper("pi3"), Mixture(StaysOnSuccess, "thompson", [0, 1])])
def test_the_engine_gives_the_same_numbers_with_no_guard(policy):
    block = Block([Setup(BUSY, policy, horizon=300, seed=1, warmup=4)], range(40), Watch())
    block.play_until(300)
    assert block.totals()["regret"].tolist() == regrets(policy)
