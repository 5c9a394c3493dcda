import copy
import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    FIGURE_10A,
    GREEDY,
    Always,
    StaysOnSuccess,
    Swallows,
    Wrapper,
    replay,
    run,
    without,
)

import queue_regret as qr


@pytest.mark.parametrize("policy", [*qr.policies.names(), StaysOnSuccess(), Wrapper("pi3")])
def test_it_makes_the_choices_of_a_trace_even_through_pickles(policy):
    path = qr.trace(FIGURE_10A, policy, horizon=400, seed=7)
    scheduler = qr.Scheduler(policy, servers=4, seed=7)
    chosen = replay(scheduler, path, range(3))
    scheduler = pickle.loads(pickle.dumps(scheduler))
    chosen += [*replay(scheduler, path, range(3, 30)), scheduler.choose(path.backlog[30])]
    scheduler = copy.deepcopy(scheduler)
    scheduler.report(path.offered[30])
    chosen += replay(scheduler, path, range(31, 400))
    assert chosen == path.server.tolist()
    assert {type(server) for server in chosen} == {int}


def test_a_policy_from_a_file_resumes_in_another_process(tmp_path):
    (file := tmp_path / "mine.py").write_text(GREEDY)
    scheduler = qr.Scheduler(f"{file}:Greedy(bonus=3)", 4)
    replay(scheduler, qr.trace(FIGURE_10A, "ucb1", horizon=20), range(20))
    (tmp_path / "saved").write_bytes(pickle.dumps(scheduler))
    go_on = "[(s.choose(1), s.report(t % 2))[0] for t in range(30)]"
    script = f"import pickle; s = pickle.load(open('saved', 'rb')); print({go_on})"
    expected = eval(go_on, {"s": scheduler})
    assert run([sys.executable, "-c", script], cwd=tmp_path) == f"{expected}\n"


@pytest.mark.parametrize("name", qr.policies.names())
@given(st.lists(st.tuples(st.integers(0, 3) | st.integers(0, 10**20), st.booleans()), max_size=25))
def test_any_backlogs_are_accepted(name, slots):
    scheduler = qr.Scheduler(name, 3)
    for backlog, offered in slots:
        server = scheduler.choose(backlog)
        assert server in (0, 1, 2) or (server, backlog) == (qr.IDLE, 0)
        scheduler.report(offered and server != qr.IDLE)


@pytest.mark.parametrize(
    "backlog",
    [lambda t: 20 * (t % 2), lambda t: 10**9, lambda t: 10**6 * (t % 50 == 0), lambda t: 5],
)
def test_scout_finds_the_best_server_through_bursts_and_drops(backlog):
    scheduler, rng, rates = qr.Scheduler("scout", 3), np.random.default_rng(1), (0.2, 0.8, 0.4)
    when_busy = []
    for t in range(6_000):
        server = scheduler.choose(backlog(t))
        scheduler.report(rng.random() < rates[server])
        when_busy += [server] * (t > 3_000 and backlog(t) > 0)
    assert np.mean(np.equal(when_busy, 1)) > 0.9


def test_calls_out_of_turn_and_bad_values_lose_nothing():
    scheduler = qr.Scheduler(Always(qr.IDLE), 2)
    with pytest.raises(qr.InputError, match="Call choose"):
        scheduler.report(False)
    for backlog in (-1, 1.5, "3", None, True, [1], float("nan")):
        with pytest.raises(qr.InputError, match="backlog cannot be"):
            scheduler.choose(backlog)
    assert scheduler.choose(2.0) == qr.IDLE
    with pytest.raises(qr.InputError, match="twice in a row"):
        scheduler.choose(2)
    for offered in (True, 0.5, "no", np.ones(2)):
        with pytest.raises(qr.InputError, match="offered cannot be"):
            scheduler.report(offered)
    scheduler.report(0)
    with pytest.raises(qr.InputError, match="Call choose"):
        scheduler.report(False)
    assert repr(scheduler).endswith("after 1 slots>")


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (Always(4), "picked the server 4"),
        ("pi2(alpha=[0.5, 0.5])", "Give 4 weights"),
        (without("observe")(StaysOnSuccess), "its observe"),
        (Swallows(StaysOnSuccess), "its observe"),
    ],
)
def test_a_faulty_policy_is_named(policy, message):
    with pytest.raises(qr.InputError, match=message):
        replay(qr.Scheduler(policy, 4), qr.trace(FIGURE_10A, "ucb1", horizon=110), range(110))


def test_a_scheduler_takes_numpy_and_refuses_what_is_missing():
    scheduler = qr.Scheduler("ucb1", 2)
    assert scheduler.choose(np.float32(2)) == 0
    with pytest.raises(qr.InputError, match="offered cannot be <NA>"):
        scheduler.report(pd.NA)
