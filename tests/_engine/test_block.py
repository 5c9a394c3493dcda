import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIGURE_10A, TWO, Always, z_score

import queue_regret as qr
from queue_regret._engine import dynamics, history, streams
from queue_regret._engine.block import BLOCK_RUNS, Block, Setup
from queue_regret._engine.moments import sum_and_sum_of_squares
from queue_regret._engine.watch import Watch

rates = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)
problems = st.builds(qr.Problem, st.floats(0.01, 1), st.lists(rates, min_size=2, max_size=6))
policies = st.sampled_from(qr.policies.names())


def test_a_path_worked_out_by_hand():
    # Server 0 never serves and server 1 always does. UCB1 tries server 0 again in slot 6,
    # where √(2 ln 7) = 1.97 first exceeds 1 + √(2 ln 7 / 5) = 1.88.
    path = qr.trace(qr.Problem(1, (0, 1)), "ucb1", horizon=9)
    assert path.server.tolist() == [0, 1, 1, 1, 1, 1, 0, 1, 1]
    assert path.backlog.tolist() == [0, 1, 1, 1, 1, 1, 1, 2, 2]
    assert path.genie_backlog.tolist() == [0, 1, 1, 1, 1, 1, 1, 1, 1]
    result = qr.simulate(qr.Problem(1, (0, 1)), "ucb1", horizon=9, runs=3)
    assert result.regret.tolist() == [0, 0, 0, 0, 0, 0, 0, 1, 2]


def test_warmup_holds_back_arrivals_and_counts_in_t():
    path = qr.trace(qr.Problem(1, (0, 1)), Always(0), horizon=6, warmup=2)
    assert path.backlog.tolist() == [0, 0, 0, 1, 2, 3]


def test_a_time_out_worked_out_by_hand():
    # No server ever serves, so busy period 1 gives its leader one slot and then times out.
    path = qr.trace(qr.Problem(1, (0, 0)), qr.policies.Pi2((0, 1)), horizon=6, warmup=1)
    assert path.action.tolist() == ["explore", "idle", "exploit"] + ["fallback"] * 3
    assert path.server[1:].tolist() == [qr.IDLE, 0, 1, 1, 1]


@given(problems, policies, st.integers(0, 2**64 - 1), st.integers(0, 5))
def test_every_path_obeys_the_model(problem, policy, seed, warmup):
    path = qr.trace(problem, policy, horizon=60, seed=seed, warmup=warmup)
    assert (path.backlog >= path.genie_backlog).all()
    arrivals = path.backlog[1:] - np.maximum(path.backlog - path.offered, 0)[:-1]
    assert set(arrivals) <= {0, 1}
    assert not arrivals[:warmup].any()
    result = qr.simulate(problem, policy, horizon=60, runs=20, seed=seed, warmup=warmup)
    assert result.at(1).value == result.at(2).value == 0
    assert result.run_regrets()[0] == (path.backlog - path.genie_backlog).sum()


def test_the_genie_has_the_stationary_mean_backlog():
    backlog = qr.mean(qr.choices(TWO, "ucb1", horizon=300, runs=40_000).final_genie_backlog)
    assert abs(z_score(backlog, 0.4 * 0.6 / 0.3)) < 4
    assert abs(z_score(backlog, 0.4 * 0.6 / 0.28)) > 4


@pytest.mark.parametrize(("policy", "blind"), [("ucb1", True), ("ucb-le", False)])
def test_only_blind_policies_ignore_the_arrivals(policy, blind):
    light, heavy = (qr.trace(qr.Problem(r, (0.3, 0.7)), policy, horizon=500) for r in (0.1, 0.9))
    assert np.array_equal(light.server, heavy.server) == blind


def test_all_policies_meet_the_same_arrivals_and_channels():
    paths = {tuple(qr.trace(TWO, p, horizon=300).genie_backlog) for p in qr.policies.names()}
    assert len(paths) == 1


def test_numbers_depend_on_the_seed_but_not_on_jobs_or_other_policies():
    sizes = {"horizon": 50, "runs": 2 * BLOCK_RUNS + 7}
    together = qr.compare(TWO, ["thompson", "ucb-ue"], jobs=2, **sizes)
    assert together["ucb-ue"] == qr.simulate(TWO, "ucb-ue", **sizes)
    assert together["ucb-ue"].at().value != qr.simulate(TWO, "ucb-ue", seed=2, **sizes).at().value


def test_merged_shards_equal_one_piece():
    def part(runs, seed=1):
        sizes = {"first_run": runs.start, "runs": len(runs), "seed": seed}
        return qr.simulate(FIGURE_10A, "ucb-we", horizon=40, **sizes)

    cuts = [range(BLOCK_RUNS), range(BLOCK_RUNS, 2 * BLOCK_RUNS + 11)]
    shards = [part(cut) for cut in cuts]
    whole = qr.simulate(FIGURE_10A, "ucb-we", horizon=40, runs=cuts[-1].stop)
    assert qr.merge(shards) == whole
    assert whole.stderr[-1] == pytest.approx(whole.run_regrets().std(ddof=1) / whole.runs**0.5)
    assert not np.array_equal(*whole.run_regrets()[: 2 * BLOCK_RUNS].reshape(2, -1))
    with pytest.raises(qr.InputError, match="range of runs"):
        qr.merge([shards[0], shards[0]])
    with pytest.raises(qr.InputError, match="another seed"):
        qr.merge([shards[0], part(cuts[1], seed=2)])
    with pytest.raises(qr.InputError, match="multiple of 5,000"):
        part(range(7, 9))


def test_streams_are_numpys_sfc64():
    ours = streams.new_streams(7, 0, streams.ENVIRONMENT, 3)
    theirs = np.random.SFC64()
    theirs.state = theirs.state | {"state": {"state": ours[:, 2].copy()}}
    halves = [streams.next_halves(ours, 2) for _ in range(20)]
    assert [int(a) << 32 | int(b) for a, b in halves] == theirs.random_raw(20).tolist()


@given(st.lists(st.integers(0, 2**25) | st.integers(0, 10**18 // 2), min_size=1, max_size=30))
def test_sums_are_exact_past_64_bits(values):
    many = np.resize(np.array(values), BLOCK_RUNS)
    assert sum_and_sum_of_squares(many) == (sum(many.tolist()), sum(v * v for v in many.tolist()))


@pytest.mark.parametrize("start", [2**24 - 2, 10**9 - 10])
@pytest.mark.parametrize("name", ["ucb1", "ucb-le", "thompson", "kl-ucb", "scout"])
def test_counts_stay_right_late_in_a_long_run(name, start):
    block = Block(
        [Setup(qr.Problem(1, (0, 1)), qr.policies.make(name), 10**9, 1, 0)], range(2), Watch()
    )
    state, known, earlier = block.state, block.history, 2**58 + 1
    known.t, known.any_timed_out = start, True
    known.counts[history.SAMPLES] = [[1_000], [start]]
    known.counts[history.SUCCESSES, 1] = known.queue[[history.BACKLOG, history.AGE]] = start
    block._simulator[dynamics.GENIE_BACKLOG], block.backlog_sums[0] = 1, earlier
    wrong = extra = 0
    for _ in range(5):
        block.serve(server := block.choose())
        extra, wrong = extra + wrong, wrong + int(server[0] == 0)
    assert wrong == 0 or name == "scout"  # scout's exploration bonus grows with the backlog
    assert state.samples[:, 0].tolist() == [1_000 + wrong, start + 5 - wrong]
    assert state.successes[1, 0] + wrong == state.age[0] == start + 5
    assert block.totals()["regret"][0] == earlier + 5 * (start - 1) + extra


def test_edge_cases():
    assert not qr.simulate(FIGURE_10A, "ucb1", horizon=2, runs=5).regret.any()
    assert qr.simulate(FIGURE_10A, "scout", horizon=3, runs=5).horizons.tolist() == [1, 2, 3]
    for tied in ((0.6, 0.6), (0, 0), (1, 1)):
        results = qr.compare(qr.Problem(0.5, tied), qr.policies.names(), horizon=99, runs=9)
        assert not any(result.regret.any() for result in results.values())
    single = qr.simulate(TWO, "ucb1", horizon=50, runs=1)
    assert np.isnan([*single.stderr, single.at().stderr, *single.at().interval()]).all()
