"""`Queues` in the functions that accept it, and its refusal by all the others."""

import inspect
import pickle

import numpy as np
import pytest
from support import ROOT, THREE_QUEUES, TWO, Always, z_score

import queue_regret as qr
from queue_regret.arrivals import OnOff, Poisson, Recorded
from queue_regret.channels import Table

SIZES = {"horizon": 100, "runs": 200}
MIXED = qr.Queues(
    [
        qr.Problem(0.2, (0.7, 0.3, 0.1)),
        qr.Problem(Poisson(0.3), (0.2, 0.8, 0.4)),
        qr.Problem(OnOff(0.6, 0.2, 0.1), Table([[0.1, 0.2, 0.9], [0.3, 0.1, 0.7]], 50)),
    ]
)
may_share_a_best_server = pytest.mark.filterwarnings("ignore:With rates that change")


def queues(*rows):
    return qr.Queues([qr.Problem(0.1, rates) for rates in rows])


@pytest.mark.parametrize(
    ("problems", "message"),
    [
        ([], "a Problem for each queue"),
        (TWO, "a Problem for each queue"),
        ([(0.5, 0.6)], "a Problem for each queue"),
        ([THREE_QUEUES], "a Problem for each queue"),
        ([TWO, THREE_QUEUES.problems[0]], "number of servers: 2 and 5"),
        ([TWO, qr.Problem(0.4, (0.3, 0.7), "busy")], "kind of feedback: always and busy"),
        ([TWO] * 101, "101 queues are too many. Give at most 100"),
    ],
)
def test_queues_that_cannot_share_are_refused(problems, message):
    with pytest.raises(qr.InputError, match=message):
        qr.Queues(problems)


@pytest.mark.parametrize(
    ("shared", "reason"),
    [
        (queues((0.3, 0.7), (0.4, 0.6)), "Two queues have the same best server"),
        (queues((0.5, 0.5, 0.2), (0.5, 0.5, 0.2), (0.5, 0.5, 0.2)), "the same best server"),
        (queues((0.3, 0.7), (0.6, 0.4), (0.5, 0.5)), "more queues than servers"),
        (MIXED, "may have the same best server"),
    ],
)
def test_a_genie_out_of_reach_gets_one_warning(shared, reason):
    with pytest.warns(qr.AssumptionWarning, match=f"{reason}.* differences") as caught:
        qr.compare(shared, ["ucb1", "ucb-le"], horizon=10, runs=2)
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_tied_servers_that_allow_a_matching_get_no_warning():
    qr.simulate(queues((0.5, 0.5), (0.5, 0.3)), "ucb1", horizon=10, runs=2)


@may_share_a_best_server
@pytest.mark.parametrize("shared", [THREE_QUEUES, MIXED])
def test_the_measures_are_sums_and_the_delay_is_a_mean_over_packets(shared):
    result = qr.simulate(shared, "ucb-le", **SIZES)
    assert [own.problem for own in result.queues] == list(shared.problems)
    for measure in ("regret", "mean_backlog", "queue_regret", "bandit_regret"):
        total = sum(own.at(measure=measure) for own in result.queues)
        whole = result.at(measure=measure)
        assert (whole.value, whole.stderr) == pytest.approx((total.value, total.stderr))
        curves = [own.curve(measure)[0] for own in result.queues]
        assert result.curve(measure)[0] == pytest.approx(sum(curves))
    backlogs = np.array([own.at(measure="mean_backlog").value for own in result.queues])
    packets = backlogs / [own.at(measure="mean_delay").value for own in result.queues]
    assert result.at(measure="mean_delay").value == pytest.approx(backlogs.sum() / packets.sum())
    assert packets == pytest.approx([own.arrival_rate for own in shared.problems], rel=0.1)


@may_share_a_best_server
def test_each_queue_has_its_own_traffic_and_channels():
    result = qr.simulate(MIXED, "ucb1", horizon=100, runs=4_000)
    for own in result.queues:
        alone = qr.simulate(own.problem, "ucb1", horizon=100, runs=4_000, seed=2)
        genie, lone_genie = (100 * r.at(measure="mean_backlog") - r.at() for r in (own, alone))
        assert abs(z_score(genie, lone_genie.value, lone_genie.stderr)) < 4


def test_queues_that_are_given_one_object_do_not_share_its_draws():
    packets = Poisson(0.3)
    shared = qr.Queues([qr.Problem(packets, (1, 0)), qr.Problem(packets, (0, 1))])
    one, other = qr.simulate(shared, "ucb1", **SIZES).queues
    difference = one.at(measure="mean_backlog") - other.at(measure="mean_backlog")
    assert difference.stderr > one.at(measure="mean_backlog").stderr


def test_logs_of_different_lengths_need_a_horizon():
    logs = [Recorded([1, 0] * length) for length in (5, 6)]
    shared = qr.Queues([qr.Problem(logs[0], (1, 0)), qr.Problem(logs[1], (0, 1))])
    with pytest.raises(qr.InputError, match=r"queue 0 last 10 slots, and .* queue 1 12\."):
        qr.simulate(shared, "ucb1")


@may_share_a_best_server
@pytest.mark.parametrize("shared", [THREE_QUEUES, MIXED, qr.Queues([TWO])])
def test_saved_parts_and_workers_give_the_whole(shared, tmp_path):
    names = {"plain": "ucb1", "random": "ucb-ue"}
    whole = qr.compare(shared, names, horizon=20, runs=5_010)
    for first_run, runs in ((0, 5_000), (5_000, 10)):
        part = qr.compare(shared, names, horizon=20, runs=runs, first_run=first_run)
        part.save(tmp_path / f"{first_run}.npz")
    merged = qr.merge([qr.load(tmp_path / name) for name in ("0.npz", "5000.npz")])
    assert merged == whole == pickle.loads(pickle.dumps(whole))
    assert merged["random"].queues == whole["random"].queues
    assert merged["random"].queues[-1].policy == "random"
    assert merged.queues[-1]["random"] == whole["random"].queues[-1]
    if shared is MIXED:
        assert qr.compare(shared, names, horizon=20, runs=5_010, jobs=2) == whole


def test_one_queues_result_is_never_taken_for_that_of_its_problem_alone(tmp_path):
    qr.simulate(THREE_QUEUES, "ucb1", horizon=10, runs=5_000).queues[1].save(tmp_path / "1.npz")
    own = qr.load(tmp_path / "1.npz")
    assert str(own).startswith(f"ucb1 on queue 1 ({own.problem}): R(10) = ")
    alone = qr.simulate(own.problem, "ucb1", horizon=10, runs=2, first_run=5_000)
    with pytest.raises(qr.InputError, match="one queue among several"):
        qr.merge([own, alone])


@may_share_a_best_server
def test_a_result_of_version_4_opens():
    # Never regenerate this file: it stands for what users have stored.
    saved = qr.load(ROOT / "tests/data/result-v4.npz")
    again = qr.simulate(MIXED, "ucb1", horizon=20, runs=10)
    assert saved.problem == MIXED
    for one, other in zip([saved, *saved.queues], [again, *again.queues], strict=True):
        assert one.to_pandas().equals(other.to_pandas())


@pytest.mark.filterwarnings("ignore::queue_regret.HeavyTailWarning")
def test_a_study_has_the_numbers_of_compare_also_in_a_shared_block():
    problems = [queues((0.7, 0.3), (0.4, 0.6)), TWO, queues((0.2, 0.9), (0.8, 0.5))]
    problems += [qr.Queues([TWO]), queues((0.3, 0.7), (0.4, 0.6))]
    with pytest.warns(qr.AssumptionWarning, match="That holds for 1 of 5 problems"):
        study = qr.study(problems, ["ucb1", "ucb-ue"], progress=False, **SIZES)
    for place, (_, found) in enumerate(list(study)[:-1]):
        assert found == qr.compare(problems[place], ["ucb1", "ucb-ue"], seed=1 + place, **SIZES)
    assert len(qr.study(THREE_QUEUES, "ucb1", progress=False, **SIZES)) == 1


@pytest.mark.filterwarnings("ignore:The best b")
def test_tune_takes_the_summed_regret():
    tuned = qr.tune(THREE_QUEUES, "ucb-we", {"b": (0.01, 1)}, trials=1, progress=False, **SIZES)
    regret = qr.simulate(THREE_QUEUES, "ucb-we", **SIZES).at().value
    assert tuned.trials == [({"b": 0.1}, pytest.approx(np.log(1 + regret)))]


def test_a_plot_tells_the_queues_apart():
    result = qr.simulate(THREE_QUEUES, "ucb1", **SIZES)
    lines = qr.plots.regret([result, *result.queues]).lines
    assert lines[0].get_label() == "UCB1"
    for number, (line, own) in enumerate(zip(lines[1:], result.queues, strict=True)):
        assert line.get_label() == f"ucb1, queue {number}"
        assert line.get_ydata().tolist() == own.regret.tolist()


def calls_that_take_one_queue():
    functions = [getattr(qr.theory, name) for name in qr.theory.__all__]
    functions += [qr.trace, qr.choices, qr.busy_periods, qr.tails, qr.sweep, qr.batch_regrets]
    functions += [qr.estimate_pi3_limit, qr.policies.BayesOptimal]
    for function in functions:
        first, *others = inspect.signature(function).parameters.values()
        if first.name.startswith("problem"):
            yield function, [other.name for other in others if other.default is other.empty]


@pytest.mark.parametrize(("function", "needed"), [*calls_that_take_one_queue()])
def test_all_else_refuses_in_one_line(function, needed):
    values = {"policy": "ucb1", "policies": ["ucb1"], "vary": {"load": [0.5]}, "horizons": [10]}
    values |= {"sigma": 0.1}
    with pytest.raises(qr.InputError, match=r"^Only simulate, compare, study and tune take Queues"):
        function(THREE_QUEUES, **{name: values.get(name, 2) for name in needed})


def test_a_heavy_tail_of_one_queue_is_not_hidden_by_the_sum():
    rows = [(0.3, (0.7, 0.1, 0.1, 0.1)), (0.45, (0.33, 0.5, 0.4, 0.33))]
    shared = qr.Queues([qr.Problem(*row) for row in rows])
    with pytest.warns(qr.HeavyTailWarning, match="^thompson in queue 0: the worst 5"):
        result = qr.simulate(shared, "thompson", horizon=1_000, runs=1_000)
    assert not result.heavy_tailed


def test_warnings_name_the_queue():
    shared = qr.Queues([qr.Problem(0.1, (0.7, 0.3)), qr.Problem(0.9, (0.3, 0.7))])
    with pytest.warns(qr.AssumptionWarning) as caught:
        result = qr.simulate(shared, "pi3", horizon=10, runs=2)
    assert "not above the arrival rate 0.9 of queue 1." in str(caught[0].message)
    with pytest.warns(qr.AssumptionWarning, match=r"^On queue 1 \(λ = 0.9.* is unstable"):
        result.at(measure="mean_delay")


@pytest.mark.parametrize(
    ("rate", "count", "overloaded"),
    [(0.44, 2, False), (0.45, 2, True), (0.22, 4, False), (0.23, 4, True)],
)
def test_the_warning_says_if_the_servers_cannot_carry_all_queues(rate, count, overloaded):
    with pytest.warns(qr.AssumptionWarning) as caught:
        qr.simulate(qr.Queues([qr.Problem(rate, (0.7, 0.2))] * count), "ucb1", horizon=5, runs=2)
    assert ("delays grow with the horizon" in str(caught[0].message)) == overloaded


def test_common_mistakes_get_a_hint():
    class Unflattened(qr.Policy):
        def choose(self, state):
            return state.leader.reshape(state.queues, -1)

    class Silent(qr.Policy):
        def choose(self, state):
            pass

    class IndexesByIdle(Always):
        def observe(self, state, server, offered):
            np.zeros(state.servers)[server]

    with pytest.raises(qr.PolicyError, match=r"returned None\. Give an integer array"):
        qr.simulate(TWO, Silent, horizon=10, runs=1)
    with pytest.raises(qr.PolicyError, match="That is IDLE"):
        qr.simulate(TWO, IndexesByIdle(qr.IDLE), horizon=10, runs=2)
    with pytest.raises(qr.PolicyError, match=r"the shape \(3, 2\)\. Flatten it with ravel"):
        qr.simulate(THREE_QUEUES, Unflattened, horizon=10, runs=2)
    with pytest.raises(qr.InputError, match="Queues if they share the servers"):
        qr.simulate(list(THREE_QUEUES.problems), "ucb1")
    with pytest.raises(qr.InputError, match="give Queues a Problem for each"):
        qr.Problem(0.3, [(0.7, 0.3), (0.3, 0.7)])


def test_a_study_counts_its_overloaded_problems_apart():
    loads = [qr.Queues([qr.Problem(rate, (0.7, 0.2))] * 2) for rate in (0.2, 0.4, 0.6)]
    with pytest.warns(qr.AssumptionWarning) as caught:
        qr.study(loads, "ucb1", horizon=5, runs=2, progress=False)
    light, heavy = (str(warning.message) for warning in caught)
    assert "reach the genie. That holds for 2 of 3" in light
    assert "grow with the horizon. That holds for 1 of 3" in heavy


def test_tables_that_name_the_servers_in_two_orders_are_refused(tmp_path):
    def queue(text, **layout):
        (tmp_path / "a.csv").write_text(text)
        return qr.Problem(0.6, qr.channels.Table.read(tmp_path / "a.csv", **layout))

    first, turned = queue("north,south\n0.9,0.2\n"), "south,north\n0.2,0.9\n"
    with pytest.raises(qr.InputError, match=r"different orders.*rate_columns"):
        qr.Queues([first, queue(turned)])
    with pytest.raises(qr.InputError, match="different orders"):
        qr.Queues([first, queue("South,West\n0.2,0.9\n")])
    numbered = [qr.channels.Table([[0.9, 0.2]], names=names) for names in (None, "10", "12")]
    assert qr.Queues(qr.Problem(0.6, table) for table in numbered[::2]).servers == 2
    with pytest.raises(qr.InputError, match="different orders"):
        qr.Queues(qr.Problem(0.6, table) for table in numbered[:2])
    aligned = qr.Queues([first, queue(turned, rate_columns=["north", "south"])])
    assert aligned.problems[1].channels.rows.tolist() == [[0.9, 0.2]]
