import gc
import warnings

import numba
import numpy as np
import pytest
from support import GREEDY, TWO

import queue_regret as qr
from queue_regret._engine.streams import threshold


def run_with(choose, **options):
    policy = type("Mine", (qr.Policy,), {"choose": lambda self, state: choose(state)})
    return qr.simulate(TWO, policy, **{"horizon": 30, "runs": 7} | options)


def test_plain_numpy_reproduces_a_built_in_policy():
    def ucb_le(state):
        bound = state.means + np.sqrt(2 * np.log(state.t + 1) / state.samples)
        busy = np.where(state.timed_out, bound.argmax(axis=0), state.leader)
        return np.where(state.empty, state.samples.argmin(axis=0), busy)

    built_in = qr.simulate(TWO, "ucb-le", horizon=100, runs=200)
    assert run_with(ucb_le, horizon=100, runs=200).regret.tolist() == built_in.regret.tolist()


@pytest.mark.parametrize(
    ("choose", "message"),
    [
        (lambda s: s.means.argmax(), "one value for all runs"),
        (lambda s: s.means.argmax(axis=1), r"shape \(2,\).*\(7,\)"),
        (lambda s: None, "None"),
        (lambda s: s.leader + 0.5, "float64"),
        (lambda s: s.empty, "bool"),
        (lambda s: np.full(s.runs, 2), "server 2.*0 to 1"),
        (lambda s: np.full(s.runs, -1, np.int32), "server -1"),
        (lambda s: np.full(s.runs, 2**32), "server 4294967296"),
        (lambda s: s.backlog.fill(0), "wrote to the state"),
        (lambda s: np.copyto(s.means, 1), "wrote to the state"),
        (lambda s: setattr(s, "t", 0), "wrote to the state"),
        (lambda s: s.arrival_rate, r"AttributeError.*test_own_policies.py, line"),
        (
            lambda s: s.leader if s.empty else 0,
            r"array in if.*policies.py, line.*np\.where(?!.*any)",
        ),
        (lambda s: 1 / 0, r"^Policy Mine raised ZeroDivisionError in slot 2 \(.*\): [^.]*zero\.$"),
        (lambda s: next(iter(())), r"StopIteration in slot 2 \(.*, line \d+\)\.$"),
    ],
)
def test_a_faulty_policy_gets_a_clear_error(choose, message):
    with pytest.raises(qr.PolicyError, match=message):
        run_with(choose)


def test_forcing_a_write_corrupts_nothing():
    def overwrite(state):
        for array in (state.backlog, state.samples, state.age):
            array.flags.writeable = True
            array[...] = 99
        return state.leader

    assert run_with(overwrite).regret.tolist() == run_with(lambda s: s.leader).regret.tolist()


def test_the_state_leads_to_no_rate():
    seen = []
    run_with(lambda state: seen.append(state) or state.leader)
    waiting, held = [seen[0]], {}
    while waiting:
        if id(item := waiting.pop()) not in held and not callable(item):
            held[id(item)] = item
            waiting += gc.get_referents(item)
    assert len(held) > 20
    assert not any(isinstance(item, float | qr.Problem) for item in held.values())
    arrays = [item for item in held.values() if isinstance(item, np.ndarray)]
    assert not any(threshold(0.7) in array for array in arrays if array.dtype.itemsize > 1)


def test_a_memory_is_fresh_for_each_block_and_sees_each_slot():
    class StayOnSuccess(qr.Policy):
        def start(self, state):
            assert not hasattr(self, "next")
            self.next = np.zeros(state.runs, int)

        def choose(self, state):
            return self.next

        def observe(self, state, server, offered):
            self.next = np.where(offered, server, 1 - server)

    qr.simulate(TWO, StayOnSuccess(), horizon=3, runs=5_001)
    path = qr.trace(TWO, StayOnSuccess, horizon=80)
    assert np.array_equal(path.server[2:] == path.server[1:-1], path.offered[1:-1])


def test_a_file_works_on_all_cores_and_an_edit_is_seen(tmp_path):
    file, sizes = tmp_path / "mine.py", {"horizon": 30, "runs": 5_500}
    file.write_text(GREEDY)
    first = qr.simulate(TWO, f"{file}:Greedy", **sizes)
    assert first == qr.simulate(TWO, f"{file}:Greedy", jobs=2, **sizes)
    file.write_text(GREEDY.replace("argmax", "argmin"))
    assert qr.simulate(TWO, f"{file}:Greedy", **sizes).regret[-1] > first.regret[-1]


def test_an_error_in_a_worker_is_as_clear():
    with pytest.raises(qr.PolicyError, match="ZeroDivisionError"):
        run_with(lambda s: 1 / 0, runs=5_001, jobs=2)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (GREEDY.replace("Greedy", "Greedy2"), "Did you mean 'Greedy2'"),
        ("class Greedy: pass", "subclass of queue_regret.OneRunPolicy or Policy"),
        ("def broken(:", "SyntaxError"),
        ("import no_such_module", "No module named.*line 1"),
        (GREEDY.replace("choose", "chose"), "choose"),
        (GREEDY.replace("=1.0", ""), "missing 1 required"),
    ],
)
def test_a_faulty_file_is_explained(tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(qr.InputError, match=message):
        qr.policies.make(f"{tmp_path}/mine.py:Greedy")


def test_randomness_that_spoils_a_result_is_warned_of():
    with pytest.warns(UserWarning, match="size=state.runs"):
        run_with(lambda s: s.leader * (s.rng.random() < 0.5))
    with pytest.warns(UserWarning, match="Use state.rng"):
        run_with(lambda s: np.random.randint(2, size=s.runs))  # noqa: NPY002
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*state.rng")
        run_with(lambda s: s.rng.choice(2, size=s.runs, p=[0.5, 0.5]))


@numba.njit
def compiled_draws(runs):
    return np.random.randint(0, 2, runs)  # noqa: NPY002


class DrawsCompiled(qr.Policy):
    def choose(self, state):
        return compiled_draws(state.runs)


class DrawsAtStart(qr.policies.UCB1):
    def start(self, state):
        self.favourite = np.random.randint(2, size=state.runs)  # noqa: NPY002


class KeepsAGenerator(qr.policies.UCB1):
    def start(self, state):
        self.rng = np.random.default_rng()


@pytest.mark.parametrize("policy", [DrawsCompiled, DrawsAtStart, KeepsAGenerator])
@pytest.mark.parametrize(
    ("experiment", "sizes"),
    [
        (qr.simulate, {"runs": 3}),
        (qr.trace, {}),
        (qr.choices, {"runs": 3}),
        (qr.busy_periods, {"runs": 3, "periods": 2}),
    ],
)
def test_every_experiment_warns_of_draws_that_the_seed_does_not_fix(experiment, sizes, policy):
    with pytest.warns(UserWarning, match=f"{policy.__name__} uses .* Use state.rng"):
        experiment(TWO, policy, horizon=9, **sizes)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*state.rng")
        experiment(TWO, "thompson", horizon=9, **sizes)


def test_the_state_counts_arrivals_and_busy_slots():
    seen = []

    class Watcher(qr.policies.Thompson):
        def observe(self, state, server, offered):
            seen.append((state.arrivals[0], state.busy_slots[0]))

    path = qr.trace(TWO, Watcher, horizon=200)
    arrived = path.backlog[1:] - np.maximum(path.backlog - path.offered, 0)[:-1]
    assert seen[:-1] == list(zip(arrived.cumsum(), (path.backlog > 0).cumsum(), strict=False))


@pytest.mark.parametrize("base", [qr.Policy, qr.OneRunPolicy])
def test_an_observe_that_needs_a_choice_is_told_of_the_opening(base):
    class Exp3(base):
        def choose(self, state):
            self.p = 0.5
            return state.leader

        def observe(self, state, server, offered):
            self.gain = offered / self.p

    with pytest.raises(
        qr.PolicyError, match=r"no attribute 'p'.*samples_each_server_first = False"
    ):
        qr.simulate(TWO, Exp3, horizon=9, runs=2)
    Exp3.samples_each_server_first = False
    assert qr.simulate(TWO, Exp3, horizon=9, runs=2).runs == 2
