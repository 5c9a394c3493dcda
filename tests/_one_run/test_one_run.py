"""Policies that are written for one run: functions, classes and compiled functions."""

import math
import pickle
import signal
import sys
from functools import partial

import numpy as np
import psutil
import pytest
from support import (
    COMMAND,
    FIGURE_10A,
    ROOT,
    SNAKEMAKE,
    TWO,
    Wrapper,
    rows_of,
    run,
    wait_for,
    z_score,
)

import queue_regret as qr

sys.path.append(str(ROOT / "benchmarks"))

import one_run_policies

pytestmark = pytest.mark.filterwarnings("error:.*different results when compiled")

SMALL = {"horizon": 120, "runs": 12}


def regrets(policy, problem=FIGURE_10A, **sizes):
    return qr.simulate(problem, policy, **SMALL | sizes).run_regrets().tolist()


def bold(state, boldness=0.3):
    best, top = 0, -1.0
    for i in range(state.servers):
        index = state.means[i] + math.sqrt(boldness * state.backlog / state.samples[i])
        if index > top:
            best, top = i, index
    return (state.leader + state.age) % state.servers if state.empty else best


class Restless(qr.OneRunPolicy):
    def __init__(self, limit=3):
        self.limit, self._memory = limit, [0, 0]

    def choose(self, state):
        return self._memory[0]

    def observe(self, state, server, offered):
        failures = 0 if offered else self._memory[1] + 1
        self._memory[:] = (server + failures // self.limit) % state.servers, failures % self.limit


def count_failures(state, server, offered, limit=3):
    failures = 0 if offered else int(state.memory[1]) + 1
    state.memory[0] = (server + failures // limit) % state.servers
    state.memory[1] = failures % limit


restless = qr.compiled(lambda state: int(state.memory[0]), observe=count_failures, memory=2)


class RestlessArrays(qr.Policy):
    def start(self, state):
        self._server, self._failures = np.zeros((2, state.runs), int)

    def choose(self, state):
        return self._server

    def observe(self, state, server, offered):
        failures = np.where(offered, 0, self._failures + 1)
        self._server, self._failures = (server + failures // 3) % state.servers, failures % 3


@pytest.mark.parametrize(
    "name", ["ucb1", "ucb-le", "pi3", pytest.param("thompson", marks=pytest.mark.slow)]
)
def test_compiled_policies_agree_with_the_reference(name):
    policy = getattr(one_run_policies, name.replace("-", "_"))
    rows = [
        row for row in rows_of(ROOT / "tests/data/reference-values.csv") if row["policy"] == name
    ]
    problem, rows = qr.Problem(rows[0]["arrival_rate"], rows[0]["service_rates"]), rows[:3]
    sizes = {"horizon": rows[-1]["horizon"], "runs": 10_000, "warmup": rows[0]["warmup"]}
    result = qr.simulate(problem, policy if name == "pi3" else qr.compiled(policy), **sizes)
    for row in rows:
        assert (
            abs(z_score(result.at(row["horizon"]), float(row["regret"]), float(row["stderr"]))) < 4
        )


def test_the_state_is_each_runs_own_part_of_the_blocks():
    names = [name for name in vars(qr.State) if name[0] != "_" and name not in ("rng", "runs")]
    seen = []

    def watcher(state):
        seen.append({name: getattr(state, name) for name in names})
        return bold(state)

    class Checker(Wrapper):
        def choose(self, state):
            chosen = super().choose(state)
            for name in names:
                own = np.array([values[name] for values in seen]).T
                assert (own == getattr(state, name)).all(), name
            seen.clear()
            return chosen

    assert regrets(Checker(watcher)) == regrets(bold)


CHANGING = qr.channels.Table([(0.9, 0.2, 0.3, 0.1), (0.1, 0.3, 0.2, 0.8)], 7)


@pytest.mark.parametrize("rates", [FIGURE_10A.service_rates, CHANGING])
@pytest.mark.parametrize("warmup", [0, 33])
def test_a_compiled_function_gives_the_numbers_of_its_plain_self(rates, warmup):
    policies = {"plain": bold, "fast": qr.compiled(bold), "held": Wrapper(qr.compiled(bold))}
    sizes = {"horizon": 1_300, "runs": 5, "warmup": warmup}
    plain, *others = qr.compare(qr.Problem(0.4, rates), policies, **sizes).values()
    for other in others:
        tables = (result.to_pandas().drop(columns="policy") for result in (plain, other))
        assert next(tables).equals(next(tables))


def every_name(state):
    counts = state.samples * state.samples * 50_000**2 + state.successes  # past 32 bits
    queue = state.period + 2 * state.age + 3 * state.arrivals + 5 * state.busy_slots
    return (counts.argmin() + queue + state.timed_out + state.t * state.runs) % state.servers


def test_so_does_one_that_makes_arrays():
    assert regrets(qr.compiled(every_name)) == regrets(every_name)


@pytest.mark.parametrize("policy", [Restless, restless, Wrapper(Restless), Wrapper(restless)])
def test_each_run_has_its_own_memory(policy):
    assert regrets(policy) == regrets(RestlessArrays)
    assert len(set(regrets(policy))) > 5


def test_a_memory_that_runs_share_gets_a_warning():
    counts = [0, 0, 0, 0]

    def shared(state):
        counts[state.leader] += 1
        return counts.index(min(counts))

    with pytest.warns(UserWarning, match="Keep its memory on self, in a OneRunPolicy"):
        regrets(shared)


def test_classes_for_one_run_hold_and_extend_each_other():
    class Holder(qr.OneRunPolicy):
        def __init__(self):
            self.inner = Restless()

        def choose(self, state):
            return self.inner.choose(state)

    class Forwarding(Holder):
        def observe(self, state, server, offered):
            super().observe(state, server, offered)
            self.inner.observe(state, server=server, offered=offered)

    class Mixin:
        def choose(self, state):
            return super().choose(state)

    class Mixed(Mixin, Restless):
        pass

    assert regrets(Forwarding) == regrets(Mixed) == regrets(RestlessArrays)
    with pytest.raises(qr.PolicyError, match="has not called its observe"):
        regrets(Holder)


def test_a_subclass_of_a_compiled_policy_sees_every_slot():
    class Overruled(qr.compiled(bold)):
        def choose(self, state):
            return np.minimum(super().choose(state), 2)

    assert regrets(Overruled) == regrets(lambda state: min(bold(state), 2))


def test_a_compiled_function_follows_the_variables_that_it_reads():
    server = 0

    def helper():
        return server

    fast = qr.compiled(lambda state: helper(), samples_each_server_first=False)
    assert regrets(fast, TWO) == regrets("fixed(0)", TWO)
    server = 1
    assert regrets(fast, TWO) == regrets("fixed(1)", TWO)


def test_a_function_cannot_read_a_state_that_it_kept():
    def keeps(state, past=[]):  # noqa: B006
        past.append(state)
        return min(past[0].backlog, 1)

    with pytest.raises(qr.PolicyError, match="state of an earlier call"):
        regrets(keeps)


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (qr.compiled(lambda state: int(state.t**-1 > 0.001)), "different results when compiled"),
        (qr.compiled(lambda state, order=[0, 1]: (order + order)[1]), "a list that became"),
    ],
)
def test_what_means_something_else_for_one_run_gets_a_warning(policy, words):
    with pytest.warns(UserWarning, match=words):
        regrets(policy)


def coin(state):
    return int(state.rng.random() * state.servers)


@pytest.mark.filterwarnings("error::UserWarning", "ignore::queue_regret.HeavyTailWarning")
def test_draws_follow_the_seed_and_differ_between_runs():
    fast = qr.compiled(coin)
    assert regrets(fast) == regrets(coin) == regrets(fast) != regrets(fast, seed=2)
    counts = qr.choices(FIGURE_10A, fast, horizon=5, runs=4_000).counts
    assert abs(z_score(qr.mean(counts[0] - 1), 0.25)) < 4


@pytest.mark.parametrize(
    ("policy", "name"), [(bold, "boldness"), (qr.compiled(bold), "boldness"), (restless, "limit")]
)
def test_parameters_are_named_and_swept(policy, name):
    values = [2, 4] if name == "limit" else [0.5, 4.0]
    swept = qr.sweep(FIGURE_10A, policy, {name: values}, **SMALL)
    found = [next(iter(point.values())) for _, point in swept]
    assert found[1].parameters == {name: values[1]}
    assert found[0].run_regrets().tolist() != found[1].run_regrets().tolist()
    assert found[1].run_regrets().tolist() == regrets(partial(policy, **{name: values[1]}))


@pytest.mark.parametrize("policy", [bold, Restless, restless, qr.compiled(coin)])
def test_a_pickled_scheduler_makes_the_choices_of_a_trace(policy):
    path, scheduler = qr.trace(FIGURE_10A, policy, horizon=60), qr.Scheduler(policy, 4)
    for t in range(60):
        if t == 30:
            scheduler = pickle.loads(pickle.dumps(scheduler))
        assert scheduler.choose(int(path.backlog[t])) == path.server[t]
        scheduler.report(path.offered[t])


def too_far(state):
    server = state.leader + (state.t == 77) * 4
    return state.samples[server] % 2  # here


def too_far_later(state, server, offered):
    state.memory[int(state.t == 77)] = 1  # here


def unknown_call(state):
    return len(pickle.dumps(state.t))  # here


def hidden_division(state):
    return int(1 / state.backlog > 0.5)  # here


def marked_line(function):
    lines = (ROOT / "tests/_one_run/test_one_run.py").read_text().splitlines()
    first = function.__code__.co_firstlineno
    return next(number for number in range(first, first + 5) if "# here" in lines[number - 1])


@pytest.mark.parametrize(
    ("function", "policy", "words"),
    [
        (too_far, too_far, "raised IndexError in slot 77"),
        (too_far, qr.compiled(too_far), "raised IndexError in slot 77"),
        (
            too_far_later,
            qr.compiled(coin, observe=too_far_later, memory=1),
            "IndexError in slot 77",
        ),
        (unknown_call, qr.compiled(unknown_call), "Numba cannot compile unknown_call"),
        (hidden_division, qr.compiled(hidden_division), "ZeroDivisionError"),
    ],
)
def test_an_error_names_the_users_line(function, policy, words):
    with pytest.raises(qr.PolicyError, match=words) as caught:
        regrets(policy)
    assert f"test_one_run.py, line {marked_line(function)})" in str(caught.value)
    assert len(str(caught.value)) < 400


def writes(state):
    state.samples[0] = 0
    return 0


class Nostalgic(qr.OneRunPolicy):
    def start(self, state):
        self.earlier = state

    def choose(self, state):
        return int(state.backlog > self.earlier.backlog)


class Scalar(qr.Policy):
    def choose(self, state):
        return 0


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Scalar, "one value for all runs.*OneRunPolicy"),
        (Nostalgic, "the state of an earlier call"),
        (lambda state: restless(1), "returned a policy"),
        (lambda state: None, "returned None"),
        (lambda state: 1.0, "returned 1.0"),
        (lambda state: state.means, r"an array of shape \(4,\)"),
        (lambda state: 4, "picked the server 4"),
        (lambda: 0, r"must take \(state\)"),
        (lambda state, b: 0, "parameter b has no value"),
        (qr.rules.ucb1, "works on all runs at once"),
        (writes, "wrote to the state"),
        (qr.compiled(writes), "cannot compile writes.*read-only"),
        (qr.compiled(lambda state: state.t / 100), "can return float64"),
        (qr.compiled(lambda state: (state.t == 50) * 2**32), "slot 50, picked the server 2147"),
        (qr.compiled(coin, memory=np.ones(3)), "Give its shape"),
    ],
)
def test_misuse_is_refused(policy, words):
    with pytest.raises(qr.InputError, match=words):
        regrets(policy)


FILE = """
import queue_regret as qr

def greedy(state, shift=0):
    return (state.leader + shift * state.empty) % state.servers

class Greedy(qr.OneRunPolicy):
    def choose(self, state):
        return greedy(state, 1)

fast = qr.compiled(greedy)
"""


@pytest.mark.filterwarnings("error::UserWarning", "ignore::queue_regret.HeavyTailWarning")
@pytest.mark.slow
def test_all_three_come_from_a_file_into_workers_and_the_workflow(project):
    (project / "mine.py").write_text(FILE)
    texts = {"plain": "greedy(1)", "class": "Greedy", "fast": "fast(shift=1)"}
    policies = {name: f"{project}/mine.py:{text}" for name, text in texts.items()}
    sizes = {"horizon": 100, "runs": 300}
    results = qr.compare(qr.Problem(0.4, (0.5, 0.6)), policies, jobs=2, **sizes)
    listed = [{"policy": text, "name": name} for name, text in policies.items()]
    run([*SNAKEMAKE, "results/small.csv", "--config", f"policies={listed}"], cwd=project)
    found = [float(row["regret"]) for row in rows_of(project / "results/small.summary.csv")]
    found += [result.at().value for result in results.values()]
    assert found == pytest.approx([found[0]] * 6)


def test_helpers_in_another_module_are_compiled_with_the_same_checks(tmp_path):
    helpers = "import numba\n@numba.njit\ndef entry(memory, i):\n    return (memory + 1)[i]\n"
    (tmp_path / "helpers.py").write_text(helpers)
    (tmp_path / "own.py").write_text(
        "import helpers, queue_regret as qr\n@qr.compiled(memory=2)\n"
        "def own(state, late):\n    return int(helpers.entry(state.memory, late * (state.t == 77)))"
    )
    assert regrets(f"{tmp_path}/own.py:own(1)") == regrets(lambda state: 1)
    with pytest.raises(qr.PolicyError, match="in slot 77, raised IndexError"):
        regrets(f"{tmp_path}/own.py:own(2)")


@pytest.mark.slow
def test_ctrl_c_stops_a_compiled_loop(launch, project):
    (project / "mine.py").write_text(FILE)
    flags = ["--arrival-rate", "0.4", "--service-rates", "0.5,0.6", "--policy", "mine.py:fast"]
    process = launch([*COMMAND, "simulate", *flags, "--horizon=1e9", "--jobs=1"], cwd=project)
    wait_for(lambda: psutil.Process(process.pid).cpu_times().user > 10)
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=5) == 130


@pytest.mark.parametrize(
    "choose",
    [
        lambda state: state.rng.choice(state.servers, p=state.samples / state.t),
        lambda state: state.rng.beta(state.successes + 1, state.samples + 1).argmax(),
    ],
)
def test_a_draw_that_numba_lacks_points_to_its_loop(choose):
    with pytest.raises(qr.PolicyError, match=r"help\(queue_regret.compiled\) shows loops"):
        regrets(qr.compiled(choose))
