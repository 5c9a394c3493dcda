"""Tests of several queues that share the servers, slot by slot."""

import math
from itertools import groupby

import nbformat
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from replay import uniforms
from support import FIGURE_10A, ROOT, THREE_QUEUES, Always, Wrapper, rows_of, z_score

import queue_regret as qr
from queue_regret._engine import conflicts
from queue_regret._engine.block import Block
from queue_regret._engine.watch import Watch
from queue_regret._experiments.setups import checked_setup

pytestmark = pytest.mark.filterwarnings("ignore:.*(reach the genie|Assumption|cannot learn)")

CROWDED = qr.Queues([qr.Problem(0.3, rates) for rates in [(0.8, 0.5), (0.7, 0.6), (0.4, 0.9)]])


@st.composite
def queues(draw):
    servers, feedback = draw(st.integers(2, 5)), draw(st.sampled_from(["always", "busy"]))
    rates = st.lists(st.floats(0, 1), min_size=servers, max_size=servers)
    problem = st.builds(qr.Problem, st.floats(0.01, 1), rates, st.just(feedback))
    return qr.Queues(draw(st.lists(problem, min_size=1, max_size=6)))


def played(shared, policy, **sizes):
    """Return the servers that a policy plays, of shape (slots, queues, runs)."""
    setup = checked_setup(shared, policy, sizes["horizon"], sizes["seed"], 0)
    block, slots = Block([setup], range(sizes["runs"]), Watch()), []
    for _ in range(setup.horizon):
        slots.append(block.choose())
        block.serve(slots[-1])
    return np.reshape(slots, (setup.horizon, len(shared.problems), -1))


def uses_a_server_twice(servers):
    ordered = np.sort(servers, axis=1)
    return ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != qr.IDLE)).any()


@given(queues(), st.sampled_from(qr.policies.names()), st.integers(0, 2**64 - 1))
def test_no_server_is_used_twice_in_a_slot(shared, policy, seed):
    assert not uses_a_server_twice(played(shared, policy, horizon=40, runs=20, seed=seed))


def test_a_server_is_used_twice_if_conflicts_are_not_resolved(monkeypatch):
    monkeypatch.setattr(conflicts, "resolve", lambda requests, *_: requests)
    assert uses_a_server_twice(played(THREE_QUEUES, "ucb1", horizon=40, runs=20, seed=1))


def plain_regrets(shared, request, horizon, run, seed):
    """Return each queue's regret in one run, by docs/queues.md on the engine's random numbers."""
    rates = np.array([problem.service_rates for problem in shared.problems])
    count, servers = rates.shape
    randomness = [uniforms(seed + u * 2**64, run + 1, horizon) for u in range(count)]
    samples, successes = np.zeros((2, count, servers), int)
    backlog, genie, regret = np.zeros((3, count), int)
    for t in range(horizon):
        regret += backlog - genie
        free = list(range(servers))
        for u in sorted(range(count), key=lambda u: -backlog[u]):
            server = (t + u) % servers if t < servers else request(t, backlog[u])
            if server != qr.IDLE and server not in free:
                score = successes[u] / np.maximum(samples[u], 1) if backlog[u] else -samples[u]
                server = max(free, key=score.__getitem__, default=qr.IDLE)
            for_arrival, for_service = (draws[t, run] for draws in randomness[u])
            offered = server != qr.IDLE and for_service < rates[u, server]
            if server != qr.IDLE:
                free.remove(server)
                is_seen = shared.feedback == "always" or backlog[u] > 0
                samples[u, server] += is_seen
                successes[u, server] += is_seen and offered
            arrived = for_arrival < shared.problems[u].arrival_rate
            backlog[u] = max(backlog[u] - offered, 0) + arrived
            genie[u] = max(genie[u] - (for_service < rates[u].max()), 0) + arrived
    return regret.tolist()


def fickle(t, backlog):
    return qr.IDLE if (t + backlog) % 5 == 0 else (t // 3 + backlog) % 2


@given(queues(), st.integers(0, 2**64 - 1))
def test_each_queue_has_the_regret_of_a_plain_simulator(shared, seed):
    def policy(state):
        return fickle(state.t, state.backlog)

    result = qr.simulate(shared, policy, horizon=40, runs=3, seed=seed)
    for run in range(3):
        expected = plain_regrets(shared, fickle, 40, run, seed)
        assert [own.run_regrets()[run] for own in result.queues] == expected
        assert result.run_regrets()[run] == sum(expected)


def notebooks_q_ucb():
    book = nbformat.read(ROOT / "notebooks/extensions/13-several-queues.ipynb", as_version=4)
    (code,) = (cell.source for cell in book.cells if cell.source.startswith("class CentralQUCB"))
    names = {"qr": qr, "np": np, "log": math.log}
    exec(code, names)
    return names["CentralQUCB"]


def test_the_notebooks_q_ucb_has_no_conflicts_to_resolve(monkeypatch):
    monkeypatch.setattr(conflicts, "resolve", lambda requests, *_: requests)
    policy = notebooks_q_ucb()(exploration=0.1)
    assert not uses_a_server_twice(played(THREE_QUEUES, policy, horizon=200, runs=20, seed=1))


def reference_cases():
    """Yield the cases of reference-queues.csv, which come from a separate simulator."""
    rows = rows_of(ROOT / "tests/data/reference-queues.csv")
    for _, group in groupby(rows, lambda row: list(row.values())[:4]):
        case, *_ = listed = list(group)
        yield pytest.param(listed, id=f"{case['policy']}-{case['arrival_rates']}")


@pytest.mark.parametrize("rows", [*reference_cases()])
def test_regret_agrees_with_the_reference(rows):
    case = rows[0]
    pairs = zip(case["arrival_rates"].split(), case["service_rates"].split(";"), strict=True)
    shared = qr.Queues([qr.Problem(*pair, feedback=case["feedback"]) for pair in pairs])
    policy = notebooks_q_ucb() if case["policy"] == "central-q-ucb" else case["policy"]
    result = qr.simulate(shared, policy, horizon=1_000, runs=10_000)
    for row in rows:
        own = result if row["queue"] == "all" else result.queues[int(row["queue"])]
        assert abs(z_score(own.at(row["horizon"]), float(row["regret"]), float(row["stderr"]))) < 4


@pytest.mark.parametrize("policy", qr.policies.names())
def test_one_queue_has_the_very_numbers_of_its_problem(policy):
    alone = qr.simulate(FIGURE_10A, policy, horizon=200, runs=50)
    result = qr.simulate(qr.Queues([FIGURE_10A]), policy, horizon=200, runs=50)
    assert result.to_pandas().equals(alone.to_pandas())
    assert result.queues[0].to_pandas().equals(alone.to_pandas())


def counting_function(state):
    return np.argmin(state.samples * state.queues - state.successes)


class CountingClass(qr.OneRunPolicy):
    def start(self, state):
        self.scores = np.zeros(state.servers)

    def choose(self, state):
        return np.argmin(self.scores)

    def observe(self, state, server, offered):
        self.scores[server] += state.queues - offered


def count(state, server, offered):
    state.memory[server] += state.queues - offered


@qr.compiled(observe=count, memory=lambda servers: servers)
def counting_compiled(state):
    return np.argmin(state.memory)


class CountingArrays(qr.Policy):
    def choose(self, state):
        return np.argmin(state.samples * 3 - state.successes, axis=0)


@pytest.mark.parametrize("form", [counting_function, CountingClass, counting_compiled])
def test_every_form_has_a_copy_per_queue_and_observes_no_slot_without_a_server(form):
    sizes = {"horizon": 100, "runs": 20}
    results = qr.compare(
        CROWDED, {"own": form, "held": Wrapper(form), "arrays": CountingArrays}, **sizes
    )
    regrets = {name: result.run_regrets().tolist() for name, result in results.items()}
    assert regrets["own"] == regrets["held"] == regrets["arrays"]


class Told(qr.Policy):
    samples_each_server_first = False

    def choose(self, state):
        chosen = np.empty(state.runs, int).reshape(state.queues, -1)
        chosen[:] = np.arange(state.queues)[:, np.newaxis]
        return chosen.ravel()


def test_a_central_policy_that_plays_the_matching_has_no_regret():
    assert not qr.simulate(THREE_QUEUES, Told, horizon=100, runs=20).regret.any()


@pytest.mark.filterwarnings("error:.*not one for each run")
def test_a_central_policy_may_draw_once_for_each_run_but_not_once_for_all():
    class Shifts(qr.Policy):
        def __init__(self, shared):
            self.shared = shared

        def choose(self, state):
            runs = state.runs // state.queues
            shift = state.rng.integers(state.servers, size=1 if self.shared else runs)
            shifts = np.zeros((state.queues, runs), int) + shift
            return ((shifts + np.arange(state.queues)[:, np.newaxis]) % state.servers).ravel()

    qr.simulate(THREE_QUEUES, Shifts(shared=False), horizon=20, runs=20)
    with pytest.warns(UserWarning, match="not one for each run"):
        qr.simulate(THREE_QUEUES, Shifts(shared=True), horizon=20, runs=20)


@pytest.mark.parametrize("server", [-1, 5])
def test_an_invalid_request_is_refused_and_not_resolved(server):
    with pytest.raises(qr.PolicyError, match=f"picked the server {server}"):
        qr.simulate(THREE_QUEUES, Always(server), horizon=5, runs=2)


def test_blocks_have_independent_random_numbers():
    blocks = qr.simulate(THREE_QUEUES, "ucb1", horizon=50, runs=5_000).run_regrets().reshape(4, -1)
    assert np.abs(np.corrcoef(blocks) - np.eye(4)).max() < 4 / np.sqrt(1_250)


def test_the_most_queues_run():
    shared = qr.Queues([qr.Problem(qr.arrivals.Poisson(0.5), (0, 0))] * 100)
    result = qr.simulate(shared, "fixed", horizon=3, runs=500)
    with pytest.warns(qr.AssumptionWarning, match="is unstable"):
        assert abs(z_score(result.at(measure="mean_backlog"), 100 * 0.5)) < 4
