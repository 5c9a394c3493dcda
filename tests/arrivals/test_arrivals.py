"""Traffic other than Bernoulli arrivals, through the library, the command and saved results."""

import dataclasses
import io
import json
import pickle
import warnings
import zipfile
from itertools import groupby

import numpy as np
import pytest
from scipy import stats
from support import ROOT, TWO, rows_of, z_score

import queue_regret as qr
from queue_regret._cli.main import main
from queue_regret._workflow.config import read_config
from queue_regret._workflow.plan import Plan
from queue_regret.arrivals import Arrivals, OnOff, Poisson, Recorded
from queue_regret.channels import Shuffled, Table

SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
RATES, SIZES = (0.5, 0.7), {"horizon": 60, "runs": 30}
ON_OFF = OnOff(0.9, to_off=0.04, to_on=0.02)


class Pairs(Arrivals):
    def __init__(self, probability=0.15):
        self.mean = 2 * probability

    def start(self, runs, rng):
        self._runs, self._rng = runs, rng

    def packets(self, t):
        return 2 * (self._rng.random(self._runs) < self.mean / 2)


class Twice(Poisson):
    def packets(self, t):
        return super().packets(t) + super().packets(t)


KINDS = [Poisson(0.4), ON_OFF, Recorded([0, 0, 3, 0, 0, 0, 1]), Pairs()]


def own(packets, mean=0.5, **more):
    members = {"mean": mean, "packets": lambda self, t: packets(t), **more}
    return type("Mine", (Arrivals,), members)()


def watch(problem, policy="fixed(1)", **sizes):
    """The backlog and the arrivals so far, before each slot and after the last."""
    seen = []

    class Watching(type(qr.policies.make(policy))):
        def observe(self, state, server, offered):
            seen.append([state.backlog, state.arrivals])

    qr.choices(problem, Watching(**qr.simulate(TWO, policy, horizon=1).parameters), **sizes)
    return np.array([np.zeros_like(seen[0]), *seen]).swapaxes(0, 1)


def reference_cases():
    """Values from a separate simulator of the same model."""
    rows = rows_of(ROOT / "tests/data/reference-traffic.csv")
    for _, group in groupby(rows, lambda row: list(row.values())[:9]):
        case, *_ = listed = list(group)
        yield pytest.param(listed, id=f"{case['policy']}-{case['arrivals']}-{case['feedback']}")


@pytest.mark.filterwarnings("ignore:.*cannot learn that way")
@pytest.mark.parametrize("rows", [*reference_cases()])
def test_regret_agrees_with_the_reference(rows):
    case = rows[0]
    traffic = {
        "bernoulli": lambda: case["rate"],
        "poisson": lambda: Poisson(case["rate"]),
        "on-off": lambda: OnOff(case["rate"], case["to_off"], case["to_on"]),
        "recorded": lambda: Recorded(case["counts"].split()),
    }[case["arrivals"]]()
    problem = qr.Problem(traffic, case["service_rates"], feedback=case["feedback"])
    result = qr.simulate(problem, case["policy"], horizon=1_000, runs=20_000, warmup=case["warmup"])
    for row in rows:
        score = z_score(result.at(row["horizon"]), float(row["regret"]), float(row["stderr"]))
        assert abs(score) < 4


@pytest.mark.parametrize("rate", [0.3, 4.0, 100])
def test_poisson_counts_have_their_distribution(rate):
    counts = np.diff(watch(qr.Problem(Poisson(rate), RATES), horizon=40, runs=2_000)[1], axis=0)
    for k in np.unique(stats.poisson.ppf([0.01, 0.5, 0.9, 0.999], rate)):
        assert abs(z_score(qr.mean((counts <= k).ravel()), stats.poisson.cdf(k, rate))) < 4
    assert abs(z_score(qr.mean((counts[1:] * counts[:-1]).mean(axis=0)), rate**2)) < 4


def test_an_on_off_source_starts_stationary_and_turns_as_told():
    problem = qr.Problem(OnOff(1, to_off=0.3, to_on=0.1), RATES)
    on = np.diff(watch(problem, horizon=30, runs=5_000)[1], axis=0) == 1
    assert problem.arrival_rate == 0.25
    assert abs(z_score(qr.mean(on[0]), 0.25)) < 4
    assert abs(z_score(qr.mean(~on[1:][on[:-1]]), 0.3)) < 4
    assert abs(z_score(qr.mean(on[1:][~on[:-1]]), 0.1)) < 4


def test_the_stationary_backlog_agrees_with_its_formula():
    assert qr.theory.mean_backlog(Poisson(0.4), 0.7) == pytest.approx(0.64 / 0.6)
    result = qr.simulate(qr.Problem(Poisson(0.4), RATES), "fixed(1)", horizon=2_000, runs=5_000)
    late = 2 * result.at(2_000, "mean_backlog") - result.at(1_000, "mean_backlog")
    assert abs(z_score(late, 0.64 / 0.6)) < 4


def test_a_recording_is_replayed_and_sets_the_horizon():
    problem = qr.Problem(Recorded([0, 3, 0, 1]), (0, 1))
    assert problem.arrival_rate == 1
    assert qr.trace(problem, "fixed(1)").backlog.tolist() == [0, 0, 3, 2]
    assert qr.trace(problem, "fixed", horizon=7, warmup=2).backlog.tolist() == [0, 0, 0, 0, 1, 1, 4]
    with pytest.raises(qr.InputError, match="arrivals last 4 slots, and the channels 3"):
        qr.trace(qr.Problem(problem.arrivals, Table([RATES], 3)), "ucb1")


@pytest.mark.parametrize("arrivals", KINDS[:3])
def test_neither_a_subclass_nor_the_sizes_change_a_run(arrivals):
    """Either changes how many slots are drawn at a time. A warm-up only discards packets."""
    same = type("Same", (type(arrivals),), {})(**arrivals._arguments().keywords)
    many = watch(qr.Problem(arrivals, RATES), horizon=40, runs=5_000)[1]
    few = watch(qr.Problem(same, RATES), horizon=40, runs=3, warmup=17)[1]
    assert np.array_equal(few, np.maximum(many[:, :3] - many[17, :3], 0))


def leads(state):
    return state.leader


@pytest.mark.parametrize("arrivals", [ON_OFF, Pairs()])
def test_a_compiled_policy_has_the_numbers_of_its_plain_self(arrivals):
    problem, policies = qr.Problem(arrivals, Shuffled(RATES)), {"a": leads, "b": qr.compiled(leads)}
    results = qr.compare(problem, policies, horizon=700, runs=200, warmup=5)
    assert dataclasses.replace(results["a"], policy="b")._rows()[9:] == results["b"]._rows()[9:]


@pytest.mark.parametrize("arrivals", KINDS)
def test_the_delay_counts_the_packets_that_came(arrivals):
    problem, sizes = qr.Problem(arrivals, RATES), SIZES | {"warmup": 3}
    backlog, came = watch(problem, "ucb1", **sizes)
    result = qr.simulate(problem, "ucb1", **sizes)
    for t in (10, 42, 60):
        wanted = qr.mean(backlog[:t].sum(axis=0)) / qr.mean(came[t])
        found = result.at(t, "mean_delay")
        assert (found.value, found.stderr) == pytest.approx((wanted.value, wanted.stderr))
    assert result.to_pandas()["mean_delay_stderr"].iloc[-1] == pytest.approx(wanted.stderr)
    each = backlog[:60].sum(axis=0)[came[60] > 0] / came[60][came[60] > 0]
    assert result.quantiles([0.5], "mean_delay") == pytest.approx(np.median(each))
    assert np.isnan(result.at(2, "mean_delay").value)


@pytest.mark.parametrize("counts", [[0] * 50 + [10**9] + [0] * 9_000, [70_000] * 9_051])
@pytest.mark.parametrize("policy", ["scout", qr.compiled(leads)])
def test_no_burst_overflows_a_sum(counts, policy):
    result = qr.simulate(qr.Problem(Recorded(counts), (0, 0)), policy, runs=20)
    with pytest.warns(qr.AssumptionWarning):
        backlog = result.at(measure="mean_backlog")
    assert backlog.value == pytest.approx(np.cumsum(counts)[:-1].sum() / 9_051, rel=1e-12)
    assert result.at().value == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Recorded([10**9, 1]), "over 1,000,000,000 packets"),
        (lambda: own(lambda t: 2**32 + 1), "invalid number of packets"),
        (lambda: own(lambda t: 0.4), "Mine, in slot 0, gave an invalid number of packets"),
        (lambda: own(lambda t: 3 - t), "in slot 4, gave an invalid number of packets"),
        (lambda: own(lambda t: None), "invalid number of packets"),
        (lambda: own(lambda t: np.nan), "invalid number of packets"),
        (lambda: own(lambda t: [1, 2]), r"shape \(2,\).*\(30,\)"),
        (lambda: own(lambda t: 1 / 0), "The arrivals Mine, in slot 0, raised ZeroDivisionError"),
        (lambda: own(lambda t: 1, mean=0), "The mean of Mine"),
        (lambda: Twice(0.2), "make one object for each"),
        (lambda: Arrivals(), "incomplete"),
        (lambda: Poisson, "or an object such as"),
        (lambda: [0, 0, 3], "or an object such as"),
        (lambda: Poisson(-1), "above 0"),
        (lambda: OnOff(0.9, 0.1, 0), "to_on cannot be 0"),
        (lambda: Recorded([0.3, 1.2]), "use Recorded.read"),
        (lambda: Recorded("log.csv"), "use Recorded.read"),
        (lambda: Recorded([0, 0]), "at least one"),
    ],
)
def test_faulty_arrivals_are_named(make, message):
    with pytest.raises(qr.InputError, match=message):
        qr.simulate(qr.Problem(make(), RATES), "ucb1", **SIZES)


@pytest.mark.parametrize("rates", [RATES, Shuffled(RATES)])
def test_an_overload_is_judged_by_the_slots_that_were_simulated(rates):
    def delay(counts):
        problem = qr.Problem(Recorded(counts), rates)
        return qr.simulate(problem, "fixed(1)", horizon=2_000, runs=9).at(measure="mean_delay")

    with pytest.warns(qr.AssumptionWarning, match="is unstable"):
        delay([1] * 2_000 + [0] * 8_000)
    with warnings.catch_warnings(action="error", category=qr.AssumptionWarning):
        delay([1, 0, 0, 0] * 500 + [9] * 2_000)
        delay([0, 0, 0, 1] * 400 + [60] + [0] * 399)


@pytest.mark.parametrize("arrivals", [Poisson(0.52), Recorded([1] * 13 + [0] * 12)])
def test_a_slight_overload_of_channels_is_warned_of(arrivals):
    problem = qr.Problem(arrivals, Shuffled([0.5, 0.4]))
    result = qr.simulate(problem, "ucb1", horizon=20_000, runs=20)
    with pytest.warns(qr.AssumptionWarning, match="is unstable"):
        result.at(measure="mean_delay")


def test_a_users_channels_may_have_any_private_attribute():
    class Sized(Table):
        def __init__(self):
            super().__init__([RATES])
            self._size = self._role = 50

    assert len(qr.compare(qr.Problem(0.3, Sized()), ["ucb1"], **SIZES)) == 1


class Shared(Pairs):
    def packets(self, t):
        return self._rng.poisson(self.mean)


class Unseeded(Pairs):
    def start(self, runs, rng):
        super().start(runs, np.random.default_rng(0))


class Doubled(Poisson):
    def packets(self, t):
        return 2 * super().packets(t)


@pytest.mark.parametrize(
    ("arrivals", "message"),
    [
        (Shared(0.1), "Shared draws numbers that are not one for each run"),
        (Unseeded(), "a generator of its own"),
        (Doubled(0.5), "brought (1|0.9.) packets a slot, but its mean is 0.5"),
    ],
)
def test_what_spoils_a_result_is_warned_of(arrivals, message):
    with pytest.warns(UserWarning, match=message):
        qr.simulate(qr.Problem(arrivals, RATES), "ucb1", horizon=60, runs=500)


@pytest.mark.parametrize(
    "problem", [qr.Problem(Poisson(0.3), RATES), qr.Problem(0.3, RATES, feedback="busy")]
)
def test_theory_refuses_what_it_does_not_cover(problem):
    functions = [getattr(qr.theory, name) for name in qr.theory.__all__]
    if problem.feedback == "busy":
        functions.remove(qr.theory.log_regret_constant)  # which covers that too
    for function in [*functions, qr.estimate_pi3_limit]:
        if function.__code__.co_varnames[0] == "problem":
            needed = function.__code__.co_argcount - len(function.__defaults__ or ()) - 1
            arguments = [[0, 9], 5, 0.5, 1] if "_tail" in function.__name__ else [1] * needed
            with pytest.raises(
                qr.InputError, match=r"needs (Bernoulli arrivals|feedback in every)"
            ):
                function(problem, *arguments[:needed])
    with pytest.raises(qr.InputError, match="BayesOptimal needs"):
        qr.policies.BayesOptimal(problem)


@pytest.mark.parametrize("arrivals", [*KINDS[1:], Doubled(0.2)])
def test_the_formulas_for_one_server_refuse_other_traffic(arrivals):
    for function in (qr.theory.mean_backlog, qr.theory.busy_period_area):
        with pytest.raises(qr.InputError, match="does not cover"):
            function(arrivals, 0.7)


@pytest.mark.parametrize("arrivals", KINDS)
def test_results_are_saved_and_merged(arrivals, tmp_path):
    problem = qr.Problem(arrivals, Shuffled(RATES), feedback="busy")
    qr.simulate(problem, "ucb1", horizon=9, runs=5_000).save(tmp_path / "a.npz")
    loaded, last = qr.load(tmp_path / "a.npz"), {"horizon": 9, "runs": 3, "first_run": 5_000}
    assert (loaded.problem, str(loaded.problem)) == (problem, str(problem))
    jobs = 2 if isinstance(arrivals, Pairs) else 1
    whole = qr.simulate(problem, "ucb1", horizon=9, runs=5_003, jobs=jobs)
    merged = qr.merge([loaded, qr.simulate(problem, "ucb1", **last)])
    assert merged == whole
    assert merged.at(measure="mean_delay").stderr == whole.at(measure="mean_delay").stderr
    for traffic, feedback in (
        (problem.arrival_rate, "busy"),
        (Pairs(0.2), "busy"),
        (arrivals, "always"),
    ):
        other = qr.Problem(traffic, Shuffled(RATES), feedback=feedback)
        with pytest.raises(qr.InputError, match="cannot be merged"):
            qr.merge([loaded, qr.simulate(other, "ucb1", **last)])
    if isinstance(arrivals, Pairs):
        with pytest.raises(qr.InputError, match="keeps only the name"):
            qr.trace(loaded.problem, "ucb1", horizon=3)


def test_only_what_release_1_1_would_misread_is_saved_as_version_3(tmp_path):
    problems = [TWO, qr.Problem(ON_OFF, RATES), qr.Problem(0.4, RATES, feedback="busy")]
    for problem, version in zip(problems, (2, 3, 3), strict=True):
        qr.simulate(problem, "ucb1", **SIZES).save(tmp_path / "a.npz")
        header = json.loads(zipfile.ZipFile(tmp_path / "a.npz").read("result.json"))
        assert header["format_version"] == version


def test_a_result_of_version_3_opens():
    # Never regenerate this file: it stands for what users have stored.
    saved = qr.load(ROOT / "tests/data/result-v3.npz")
    assert saved.problem == qr.Problem(ON_OFF, RATES, feedback="busy")
    again = qr.simulate(saved.problem, "ucb1", **SIZES)
    assert saved.to_pandas().equals(again.to_pandas())


def test_a_problem_keeps_its_traffic_and_the_papers_stays_as_it_was():
    problem = qr.Problem(ON_OFF, RATES, feedback="busy")
    assert str(problem) == "on-off arrivals, λ = 0.3, μ = (0.5, 0.7), feedback only when busy"
    assert problem != qr.Problem(0.3, RATES, feedback="busy")
    assert pickle.loads(pickle.dumps(problem)) == problem
    moved = dataclasses.replace(problem, service_rates=(0.1, 0.9))
    assert (moved.arrivals, moved.feedback, moved.best_server) == (ON_OFF, "busy", 1)
    with pytest.raises(qr.InputError, match="disagree"):
        dataclasses.replace(problem, arrival_rate=0.2)
    assert dataclasses.replace(problem, arrival_rate=Poisson(0.2)).arrivals == Poisson(0.2)
    assert qr.Problem(*dataclasses.astuple(TWO)) == TWO
    assert repr(TWO) == "Problem(arrival_rate=0.4, service_rates=(0.3, 0.7))"
    assert dataclasses.replace(TWO, arrival_rate=0.2) == qr.Problem(0.2, (0.3, 0.7))


def test_problems_that_share_a_block_keep_their_own_traffic():
    problems = [qr.Problem(traffic, RATES) for traffic in (ON_OFF, 0.3, Pairs(), KINDS[2])]
    regrets = qr.batch_regrets(problems, "ucb1", horizon=100, runs=1_200)
    for problem, runs in zip(problems, regrets, strict=True):
        alone = qr.simulate(problem, "ucb1", horizon=100, runs=5_000, seed=2).at()
        assert abs(z_score(qr.mean(runs), alone.value, alone.stderr)) < 4
    with pytest.raises(qr.InputError, match="the same kind of feedback"):
        qr.batch_regrets([TWO, qr.Problem(0.4, RATES, feedback="busy")], "ucb1", **SIZES)


@pytest.mark.parametrize(
    ("traffic", "vary", "wanted"),
    [
        (Poisson(0.1), {"load": [0.5]}, (Poisson(0.35), RATES, "busy")),
        (Poisson(0.1), {"arrival_rate": [0.2]}, (Poisson(0.2), RATES, "busy")),
        (ON_OFF, {"to_on": [0.1], "gap": [0.1]}, (OnOff(0.9, 0.04, 0.1), (0.6, 0.7), "busy")),
        (Pairs(), {"probability": [0.2], "feedback": "always"}, (Pairs(0.2), RATES, "always")),
        (0.3, {"arrivals": "on-off(0.9, to_off=0.04, to_on=0.02)"}, (ON_OFF, RATES, "busy")),
        (ON_OFF, {"arrivals": [0.2]}, (0.2, RATES, "busy")),
    ],
)
@pytest.mark.parametrize("rates", [tuple, Shuffled])
def test_a_sweep_changes_what_it_varies_and_keeps_the_rest(traffic, vary, wanted, rates):
    problem = qr.Problem(traffic, rates(RATES), feedback="busy")
    ((_, point),) = qr.sweep(problem, "ucb1", vary, **SIZES)
    direct = qr.Problem(wanted[0], rates(wanted[1]), feedback=wanted[2])
    assert point["ucb1"] == qr.simulate(direct, "ucb1", **SIZES)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"load": [0.5]}, "need Bernoulli or Poisson arrivals.*Vary rate or to_off or to_on"),
        ({"rate": [0.5], "arrival_rate": [0.2]}, "both set the arrival rate"),
    ],
)
def test_a_sweep_does_not_guess_how_to_change_a_mean(vary, message):
    with pytest.raises(qr.InputError, match=message):
        qr.sweep(qr.Problem(ON_OFF, RATES), "ucb1", vary)


def test_a_policys_own_parameter_named_feedback_can_still_be_swept():
    def listens(state, feedback=0):
        return feedback

    with pytest.warns(UserWarning, match="write problem.feedback"):
        swept = qr.sweep(TWO, listens, {"feedback": [0, 1]}, **SIZES)
    assert swept.at(feedback=0)["listens"].at() > swept.at(feedback=1)["listens"].at()


TEXTS = {
    "Poisson(0.4)": KINDS[0],
    "on-off(0.9, to_off=0.04, to_on=0.02)": ON_OFF,
    "recorded([0, 0, 3, 0, 0, 0, 1])": KINDS[2],
    "log.csv(slot_seconds=0.5)": Recorded([2, 0, 0, 1]),
}


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text("time\n10\n10.1\n11.7\n")
    return tmp_path / "log.csv"


@pytest.mark.parametrize("text", TEXTS)
def test_the_command_makes_the_same_problem(text, log, capsys):
    flags = ["--service-rates=0.5,0.7", "--policy=ucb1", "--runs=3", "--csv=-", "--feedback=busy"]
    assert main(["simulate", "--arrivals", text, *flags]) == 0
    problem = qr.Problem(TEXTS[text], RATES, feedback="busy")
    qr.compare(problem, ["ucb1"], runs=3).to_csv(table := io.StringIO())
    printed = capsys.readouterr()
    assert printed.out == table.getvalue()
    assert ("Read 3 packets in 4 slots, up to 2 in one" in printed.err) == ("log" in text)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--arrival-rate is missing"),
        ("--arrivals poisson --arrival-rate 0.4", "Write it as poisson(0.4)"),
        ("--arrivals on-off(0.9)", "to_off=0.04"),
        ("--arrivals poison(0.4)", "Write it as poisson(0.4)"),
        ("--arrivals log.csv", "slot_seconds is missing"),
        ("--arrivals log.csv(1) --csv log.csv", "in use by another flag"),
        ("--arrivals log.csv(1) --time-column a", "time_column='a' inside the brackets"),
        ("--arrival-rate 0.4 --feedback idle", "always, busy"),
    ],
)
def test_flags_that_do_not_fit(flags, message, log, capsys):
    assert main(["simulate", "--service-rates=0.5,0.7", "--policy=ucb1", *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_panel_follows_its_log_and_has_its_length(log):
    def planned():
        panel = {"arrivals": "log.csv(0.5)", "service_rates": RATES}
        config = {"runs": 1, "horizon": 99, "seed": 1, "shard_runs": 1, "outdir": "."}
        return Plan(config | {"policies": ["ucb1"], "panels": {"a": panel}})["a"]

    before = planned()
    assert (before.files, before.settings["sizes"]["horizon"]) == (["log.csv"], None)
    log.write_text("time\n10\n11.1\n11.7\n")
    assert planned().settings != before.settings


def test_a_problem_follows_an_edit_to_its_arrivals_and_a_result_does_not():
    problem = qr.Problem(Poisson(0.2), [0.5, 0.7])
    result = qr.simulate(problem, "ucb1", horizon=20, runs=10)
    problem.arrivals.rate = 0.4
    assert (problem.arrival_rate, result.problem.arrival_rate) == (0.4, 0.2)
    assert dataclasses.replace(problem, feedback="busy").arrival_rate == 0.4


@pytest.mark.parametrize(
    ("source", "name", "value", "message"),
    [
        (Recorded([0, 1]), "counts", [0.5, 0.2], "counts"),
        (OnOff(0.9, 0.04, 0.02), "to_off", 4, "to_off"),
        (OnOff(0.9, 0.04, 0.02), "to_off", "0.1", "to_off should now be 0.1"),
        (Shuffled(RATES), "service_rates", (0.5, 0.6, 0.9), "servers should now be 3"),
    ],
)
def test_an_edit_is_checked_as_an_argument_is(source, name, value, message):
    problem = qr.Problem(source, RATES) if isinstance(source, Arrivals) else qr.Problem(0.3, source)
    setattr(source, name, value)
    with pytest.raises(qr.InputError, match=message):
        qr.simulate(problem, "ucb1", **SIZES)
    with pytest.raises(qr.InputError, match=message):
        qr.batch_regrets([qr.Problem(0.3, RATES), problem], "ucb1", **SIZES)


def test_a_change_during_a_run_that_the_draws_would_not_follow_is_refused():
    class Step(Poisson):
        def packets(self, t):
            self.rate = 0.3 if t < 20 else 0.5
            return super().packets(t)

    class Storm(qr.channels.GilbertElliott):
        def rates(self, t):
            self.to_bad = 0.1 if t < 20 else 0.9
            return super().rates(t)

    for problem in qr.Problem(Step(0.3), RATES), qr.Problem(0.3, Storm(RATES, "0 0", 0.1, 0.1)):
        qr.simulate(problem, "ucb1", horizon=15, runs=30)
        with pytest.raises(qr.InputError, match="changed during a run"):
            qr.simulate(problem, "ucb1", **SIZES)


def test_a_dataclass_can_extend_a_problem_as_in_release_1_1():
    @dataclasses.dataclass(frozen=True)
    class Named(qr.Problem):
        name: str = ""

    named = Named(0.3, RATES, "mine")
    assert (named.arrival_rate, named.feedback, named.name) == (0.3, "always", "mine")
    with pytest.raises(dataclasses.FrozenInstanceError):
        qr.Problem(0.3, RATES).arrival_rate = 0.4


def test_arrivals_in_a_later_config_take_the_place_of_a_panels_rate():
    files = [ROOT / "config/config.yaml"]
    config = read_config(files, {"panels": {"fig10a": {"arrivals": "poisson(0.2)"}}}, SCHEMA)
    assert Plan(config, ())["fig10a"].title.startswith("Poisson arrivals, λ = 0.2, μ = (0.1,")


def test_a_later_config_can_vary_arrivals_in_place_of_their_rate(tmp_path):
    first = {"panels": {}, "sweeps": {"s": {"vary": {"arrival_rate": [0.1, 0.2]}}}}
    (tmp_path / "first.yaml").write_text(json.dumps(first))
    later = {"s": {"vary": {"arrivals": ["poisson(0.1)"]}}}
    assert read_config([tmp_path / "first.yaml"], {"sweeps": later}, SCHEMA)["sweeps"] == later


def test_a_panel_named_arrivals_takes_the_place_of_no_other(tmp_path):
    panel = {"arrival_rate": 0.4, "service_rates": 0.5}
    (tmp_path / "first.yaml").write_text(json.dumps({"panels": {"arrival_rate": panel}}))
    config = read_config([tmp_path / "first.yaml"], {"panels": {"arrivals": panel}}, SCHEMA)
    assert list(config["panels"]) == ["arrival_rate", "arrivals"]


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: qr.Problem("poisson(0.4)", RATES), "arrivals.make"),
        (lambda: qr.arrivals.make("mine.py:Pairs"), "in Python"),
        (
            lambda: qr.sweep(qr.Problem(KINDS[2], RATES), ["ucb1"], {"slot_seconds": [1]}),
            "applies only when the log is read. Vary arrivals",
        ),
    ],
)
def test_a_way_that_is_not_there_points_to_the_one_that_is(call, hint):
    with pytest.raises(qr.InputError, match=hint):
        call()
