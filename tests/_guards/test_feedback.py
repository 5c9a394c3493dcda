"""Queues whose empty slots give no sample."""

import pickle
import warnings

import numpy as np
import pytest
from support import Wrapper

import queue_regret as qr
from queue_regret.arrivals import Poisson

BUSY = qr.Problem(Poisson(0.3), (0.3, 0.8, 0.6), feedback="busy")
LEARN_WHILE_BUSY = ["ucb1", "ucb-le", "ucb-ue", "ucb-we", "thompson", "kl-ucb", "q-ucb", "q-ths"]
LEARN_WHILE_BUSY += ["scout", "fixed", "d-thompson", "d-ucb", "rover", "q-imed"]
SIZES = {"horizon": 150, "runs": 40}


@pytest.mark.filterwarnings("ignore::queue_regret.AssumptionWarning")
@pytest.mark.parametrize("name", qr.policies.names())
def test_a_scheduler_that_is_told_nothing_of_empty_slots_makes_the_same_choices(name):
    path, scheduler = qr.trace(BUSY, name, horizon=300, seed=3), qr.Scheduler(name, 3, seed=3)
    for t, backlog in enumerate(path.backlog):
        assert scheduler.choose(backlog) == path.server[t]
        scheduler.report(path.offered[t] if backlog else None)
        if t < 3:
            scheduler = pickle.loads(pickle.dumps(scheduler))


def test_a_policy_sees_no_outcome_of_an_empty_slot():
    class Spying(qr.policies.UCB1):
        def start(self, state):
            self.empty = state.empty

        def observe(self, state, server, offered):
            assert ((server == qr.IDLE) == self.empty).all()
            assert not offered[self.empty].any()
            assert (state.samples.sum(axis=0) == state.busy_slots).all()
            self.empty = state.empty

    assert qr.simulate(BUSY, Spying, **SIZES).at().value > 0


def test_the_measures_still_count_every_slot():
    """A fixed server does the same with any feedback."""
    always = qr.Problem(BUSY.arrivals, BUSY.service_rates)
    one, other = (qr.simulate(problem, "fixed(2)", **SIZES) for problem in (BUSY, always))
    assert one.to_pandas().equals(other.to_pandas())
    one, other = (qr.trace(problem, "fixed(2)", horizon=99) for problem in (BUSY, always))
    assert one.offered.tolist() == other.offered.tolist()
    picks = qr.choices(BUSY, "fixed(2)", **SIZES)
    assert (picks.counts[2] == 150).all()
    assert not picks.idle_slots.any()


class Restless(qr.OneRunPolicy):
    samples_each_server_first = False

    def start(self, state):
        self.server = 0

    def choose(self, state):
        return self.server

    def observe(self, state, server, offered):
        self.server = (server + (not offered)) % state.servers


class Holding(qr.OneRunPolicy):
    def start(self, state):
        self.inner = Restless()
        self.inner.start(state)

    def choose(self, state):
        return self.inner.choose(state)

    def observe(self, state, server, offered):
        self.inner.observe(state, server, offered)


def move_on(state, server, offered):
    state.memory[0] = (server + (not offered)) % state.servers


@qr.compiled(observe=move_on, memory=1, samples_each_server_first=False)
def restless(state):
    return int(state.memory[0])


class Heedless(qr.Policy):
    samples_each_server_first = False

    def start(self, state):
        self.server = np.zeros(state.runs, int)

    def choose(self, state):
        return self.server

    def observe(self, state, server, offered):
        self.server = (server + ~offered) % state.servers


class Heedful(qr.Policy):
    samples_each_server_first = False
    start, choose = Heedless.start, Heedless.choose

    def observe(self, state, server, offered):
        self.server = np.where(server == qr.IDLE, self.server, (server + ~offered) % state.servers)


@pytest.mark.filterwarnings("error::UserWarning", "ignore::queue_regret.HeavyTailWarning")
def test_a_policy_for_one_run_is_told_only_of_slots_with_a_sample():
    policies = [Heedful, Restless, Holding, restless, Wrapper(restless)]
    results = qr.compare(BUSY, policies, horizon=400, runs=40, warmup=120)
    assert len({tuple(result.run_regrets()) for result in results.values()}) == 1
    path, scheduler = qr.trace(BUSY, Heedful, horizon=50), qr.Scheduler(restless, 3)
    for backlog, server, offered in zip(path.backlog, path.server, path.offered, strict=True):
        assert scheduler.choose(backlog) == server
        scheduler.report(offered if backlog else None)


def explores_when_empty(state):
    return state.samples.argmin() if state.empty else state.leader


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        *((name, "cannot learn that way") for name in ("pi1", "pi2", "pi3", Wrapper("pi3"))),
        (explores_when_empty, "never sampled a second server"),
    ],
)
def test_a_policy_that_does_not_suit_is_warned_of(policy, message):
    with pytest.warns(qr.AssumptionWarning, match=message):
        qr.simulate(BUSY, policy, horizon=1_000, runs=30)


@pytest.mark.parametrize("name", LEARN_WHILE_BUSY)
def test_the_others_are_not(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error", qr.AssumptionWarning)
        qr.simulate(BUSY, name, horizon=1_500, runs=200)


@pytest.mark.filterwarnings("error::queue_regret.AssumptionWarning")
def test_nor_is_one_that_masks_by_the_server():
    class Masking(Heedful):
        def observe(self, state, server, offered):
            self.server = (self.server + (~offered & np.equal(server, self.server))) % state.servers

    one, other = qr.compare(BUSY, [Masking, Heedful], **SIZES).values()
    assert one.run_regrets().tolist() == other.run_regrets().tolist()


@pytest.mark.parametrize(
    ("policy", "probes", "warnings_due"),
    [
        ("q-imed", 1, 1),
        (Wrapper("q-imed"), 1, 1),
        ("q-imed", 0, 0),
        ("q-imed", 50, 0),
        ("ucb1", 1, 0),
    ],
)
def test_q_imed_warns_once_if_free_samples_stop(policy, probes, warnings_due, recwarn):
    scheduler = qr.Scheduler(policy, 2)
    for t in range(50):
        backlog = t % 2
        scheduler.choose(backlog)
        scheduler.report(True if backlog or t < probes else None)
    assert ["suboptimal server forever" in str(w.message) for w in recwarn] == [True] * warnings_due


def test_a_scheduler_warns_too():
    scheduler = qr.Scheduler("pi3", 2)
    scheduler.choose(0)
    with pytest.warns(qr.AssumptionWarning, match="cannot learn that way"):
        scheduler.report(None)
