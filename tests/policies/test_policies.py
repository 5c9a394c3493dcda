from itertools import groupby

import numpy as np
import pytest
from scipy import stats
from support import FIGURE_10A, ROOT, TWO, rows_of, z_score
from transcriptions import RULES, Run, after_opening, heuristic, kl_bound, largest, thompson

import queue_regret as qr
from queue_regret._engine.streams import new_streams
from queue_regret.policies import UCBWE, Pi2, Pi3
from queue_regret.rules._divergence import kl_shortfalls
from queue_regret.rules._posterior import beta_draws

STEADY = qr.Problem(0.45, (0.2, 0.7, 0.5))
CHANGING = qr.Problem(0.45, qr.channels.Table([[0.1, 0.9, 0.5], [0.95, 0.1, 0.4]], 70))


def follows(policy, rule, problem=STEADY):
    """Return whether the policy makes only choices that the rule allows, at its frequencies."""
    surplus, variance = 0, 0
    for seed, horizon in enumerate([1_500] + [150] * 20):
        path, run = qr.trace(problem, policy, horizon=horizon, seed=seed), Run(3)
        for server, offered, next_q in zip(
            path.server, path.offered, path.backlog[1:], strict=False
        ):
            probabilities = rule(run)
            if probabilities is None or server == qr.IDLE:
                if probabilities is not None or server != qr.IDLE:
                    return False
            elif probabilities[server] == 0:
                return False
            elif probabilities.max() < 1:
                surplus += np.eye(3)[server] - probabilities
                variance += probabilities * (1 - probabilities)
            is_withheld = problem.feedback == "busy" and run.q == 0
            run.step(qr.IDLE if is_withheld else server, int(offered), next_q)
    return bool(np.all(np.abs(surplus) <= 4 * np.sqrt(variance)))


@pytest.mark.parametrize("name", qr.policies.names())
def test_each_policy_follows_its_transcription(name):
    assert follows(name, RULES[name])


def test_rover_follows_its_transcription_through_changes():
    assert follows("rover", RULES["rover"], CHANGING)
    assert not follows("scout", RULES["rover"], CHANGING)


def test_q_imed_follows_its_transcription_without_free_samples():
    def on_the_periods_clock(run):
        run.had_a_free_sample = True
        return RULES["q-imed"](run)

    problem = qr.Problem(0.45, STEADY.service_rates, feedback="busy")
    assert follows("q-imed", RULES["q-imed"], problem)
    assert not follows("q-imed", on_the_periods_clock, problem)


@pytest.mark.parametrize("first", [0, 3, 6, 9])
def test_q_imed_agrees_with_the_reference(first):
    rows = rows_of(ROOT / "tests/data/reference-q-imed.csv")[first : first + 3]
    case = rows[-1]
    traffic = qr.arrivals.Poisson(case["rate"]) if case["arrivals"] == "poisson" else case["rate"]
    problem = qr.Problem(traffic, case["service_rates"], case["feedback"])
    result = qr.simulate(problem, "q-imed", horizon=1_000, runs=20_000, warmup=case["warmup"])
    for row in rows:
        z = z_score(result.at(row["horizon"]), float(row["regret"]), float(row["stderr"]))
        assert abs(z) < 4, row


@pytest.mark.parametrize(
    ("policy", "rule"),
    [
        ("ucb-ue", "ucb-we"),
        ("ucb1", "kl-ucb"),
        ("pi2", "pi3"),
        (Pi3(3), "pi3"),
        ("ucb-le", "scout"),
        ("scout", "q-imed"),
    ],
)
def test_the_transcriptions_tell_policies_apart(policy, rule):
    assert not follows(policy, RULES[rule])


def reference_cases():
    """Yield a test case for each setting that a separate simulator of the same model has run."""
    rows = rows_of(ROOT / "tests/data/reference-values.csv")
    keys = ("policy", "arrival_rate", "service_rates", "alpha", "warmup")
    for case, group in groupby(rows, lambda row: tuple(row[key] for key in keys)):
        yield pytest.param(*case, list(group), id="-".join(case))


@pytest.mark.parametrize(("name", "rate", "rates", "alpha", "warmup", "rows"), [*reference_cases()])
def test_regret_agrees_with_the_reference(name, rate, rates, alpha, warmup, rows):
    policy, horizon = Pi2(alpha) if alpha else name, rows[-1]["horizon"]
    runs = 10_000 if horizon == "10000" else 40_000
    result = qr.simulate(qr.Problem(rate, rates), policy, horizon=horizon, runs=runs, warmup=warmup)
    for row in rows:
        z = z_score(result.at(row["horizon"]), float(row["regret"]), float(row["stderr"]))
        assert abs(z) < 4, row


@pytest.mark.parametrize(
    ("samples", "successes"), [(0, 0), (1, 1), (3, 1), (40, 0), (1_000, 700), (10**7, 3 * 10**6)]
)
def test_thompsons_draws_are_beta(samples, successes):
    size = 400_000
    counts = np.full(size, samples, np.int32), np.full(size, successes, np.int32)
    draws = beta_draws(new_streams(1, 0, 1, size), *counts)
    distribution = stats.beta(successes + 1, samples - successes + 1)
    assert stats.kstest(draws, distribution.cdf).pvalue > 1e-4
    for tail in (draws < distribution.ppf(0.001), draws > distribution.ppf(0.999)):
        assert abs(z_score(qr.mean(tail), 0.001)) < 4


@pytest.mark.parametrize("t", [2, 10, 10**4, 10**9])
def test_kl_ucbs_index_solves_its_equation(t):
    counts = [n for n in (*range(1, 31), 100, 10**3, 10**5, 10**7, 10**9) if n <= t]
    fractions = np.linspace(0, 1, 31)
    pairs = sorted(
        {(n, s) for n in counts for s in (1, n - 1, *np.rint(fractions * n).astype(int))}
    )
    samples, successes = np.array(pairs, np.int32).T.copy()
    exact = [kl_bound(s / n, np.log(t) / n) for n, s in pairs]
    found = 1 - kl_shortfalls(samples, successes, np.log(t)).astype(float)
    assert np.abs(found - exact).max() < 5e-7


def test_parameters_take_effect():
    def regret(policy):
        return qr.simulate(FIGURE_10A, policy, horizon=200, runs=500).run_regrets().tolist()

    assert regret(UCBWE(b=0.1)) == regret("ucb-we") != regret(UCBWE(b=5))
    assert regret(Pi3(lambda j: j * j)) == regret("pi3") != regret(Pi3(1.5))
    assert regret(Pi2([0.25] * 4)) == regret("pi2") != regret(Pi2([0, 0, 0, 1]))
    assert qr.simulate(TWO, UCBWE(b=5), horizon=5, runs=2).policy == "ucb-we(b=5.0)"
    with pytest.raises(qr.InputError, match="schedule"):
        regret(Pi3(lambda j: 5))


@pytest.mark.parametrize(
    ("policy", "problem", "number"),
    [("pi1", TWO, 1), ("pi2", FIGURE_10A, 2), ("pi3", qr.Problem(0.7, (0.3, 0.7)), 3)],
)
def test_a_broken_assumption_is_named(policy, problem, number, recwarn):
    qr.trace(qr.Problem(0.05, problem.service_rates), policy, horizon=5)
    assert not recwarn
    with pytest.warns(qr.AssumptionWarning, match=f"Assumption {number}") as caught:
        qr.trace(problem, policy, horizon=5)
    assert caught[0].filename == __file__


def test_scout_has_under_half_the_regret_of_ucb_le():
    results = qr.compare(FIGURE_10A, ["scout", "ucb-le"], horizon=1_000, warmup=4)
    assert (results["scout"].at() / results["ucb-le"].at()).interval()[1] < 0.5


def test_the_heuristics_can_fall_back_on_thompson_sampling():
    with_thompson = "ucb-le(fallback=Thompson)"
    assert follows(
        with_thompson, after_opening(heuristic(lambda run: largest(-run.all.n), thompson))
    )
    assert not follows(with_thompson, RULES["ucb-le"])
    problem = qr.Problem(0.5, FIGURE_10A.service_rates)
    result = qr.simulate(problem, with_thompson, horizon=5_000, runs=5_000, warmup=4)
    assert result.policy == "ucb-le(fallback=thompson)"
    assert abs(z_score(result.at(), 114, 3)) < 4  # from a separate simulator
    with pytest.raises(qr.InputError, match="Did you mean 'thompson'"):
        UCBWE(fallback="tompson")


@pytest.mark.parametrize("kind", [Pi2, Pi3])
@pytest.mark.parametrize("edited", [lambda _, state: 2 * state.period, lambda _, state: 5])
def test_an_edit_to_the_time_out_in_the_source_takes_effect(kind, edited, monkeypatch):
    def regrets(policy):
        return qr.simulate(TWO, policy, horizon=200, runs=50).run_regrets().tolist()

    usual, overridden = regrets(kind), regrets(type("Own", (kind,), {"time_out": edited}))
    monkeypatch.setattr("queue_regret.policies._theorems._OneSamplePerPeriod.time_out", edited)
    assert regrets(kind) == overridden != usual
