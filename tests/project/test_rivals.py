"""The studies' rivals against plain statements of their rules."""

import math
import sys

import numpy as np
import pytest
from scipy.special import rel_entr
from support import FIGURE_10A, ROOT, rows_of, z_score
from transcriptions import kl_bound

import queue_regret as qr

sys.path.append(str(ROOT / "notebooks"))
sys.path.append(str(ROOT / "benchmarks"))

import q_imed_evidence
import rivals

pytestmark = pytest.mark.filterwarnings("error:.*different results when compiled")

SWAPS = qr.Problem(0.4, qr.channels.Table([(0.9, 0.5, 0.2, 0.1), (0.1, 0.5, 0.8, 0.3)], 400))


def slots_of(policy, problem=SWAPS, horizon=2_000):
    path = qr.trace(problem, policy, horizon=horizon)
    return zip(range(horizon), path.backlog, path.server, path.offered, strict=True)


def test_the_forgetful_rival_follows_its_rule():
    n, s = np.zeros((2, 4))
    for t, backlog, server, offered in slots_of(rivals.forgetful(0.083, 2.1, 0.0018, 0.033)):
        index = (s + 0.5) / (n + 1) + (0.083 if backlog else 2.1) / np.sqrt(n + 1)
        assert server == (t if t < 4 else index.argmax())
        kept = (1 - 0.0018) * np.where(np.arange(4) == server, 1 - 0.033, 1)
        n, s = n * kept, s * kept
        n[server] += 1
        s[server] += offered


def raises_an_alarm(samples, horizon):
    def kl(p, q):
        return rel_entr(p, q) + rel_entr(1 - p, 1 - q)

    n, mean = len(samples), np.mean(samples)
    statistics = [
        s * kl(np.mean(samples[:s]), mean) + (n - s) * kl(np.mean(samples[s:]), mean)
        for s in range(5, n, 5)
    ]
    return max(statistics) > math.log(n**1.5 * math.sqrt(horizon))


def test_glr_klucb_follows_its_rule():
    """Here every split is tried, and every bound is solved for."""
    samples, episode, restart = [[] for _ in range(4)], 1, 0
    for t, _, server, offered in slots_of(rivals.glr_klucb(horizon=2_000, exploration=0.5)):
        turn = t % int(4 / (0.5 * math.sqrt(episode * 4 * math.log(2_000) / 2_000)))
        if turn < 4:
            assert server == turn
        elif [] in samples:
            assert server == samples.index([])
        else:
            bounds = [kl_bound(np.mean(x), math.log(t - restart + 1) / len(x)) for x in samples]
            assert bounds[server] > max(bounds) - 1e-4
        samples[server].append(offered)
        if len(samples[server]) % 10 == 0 and raises_an_alarm(samples[server], 2_000):
            samples, episode, restart = [[] for _ in range(4)], episode + 1, t + 1
    assert episode > 3


class LeeKim(qr.OneRunPolicy):
    samples_each_server_first = False

    def start(self, state):
        self.losses, self.fresh = np.zeros(state.servers), None

    def choose(self, state):
        count, n, p = state.servers, state.age + 1, state.period
        self.table, self.scale = self.losses, 0
        if state.empty:
            self.fresh, self.scale = None, count
            return int(state.rng.random() * count)
        if self.fresh is None:
            if n <= p and state.backlog <= 0.7 * math.sqrt(n * math.log(p + 1)):
                return self.losses.argmin()
            self.fresh, self.slots = np.zeros(count), 0
        self.slots += 1
        eta = math.sqrt(math.log(count) / (count * self.slots))
        chances = np.exp(-eta * self.fresh) / np.exp(-eta * self.fresh).sum()
        server = np.searchsorted(chances.cumsum(), state.rng.random())
        self.table, self.scale = self.fresh, 1 / (chances[server] + eta / 2)
        return server

    def observe(self, state, server, offered):
        self.table[server] += self.scale * (not offered)


def test_lee_and_kims_policy_follows_its_rule():
    """The limit on the backlog is lowered, so that it is met."""
    policies = {"compiled": rivals.lee_kim(limit=0.7), "plain": LeeKim}
    fast, plain = qr.compare(FIGURE_10A, policies, horizon=500, runs=20).values()
    assert fast.run_regrets().tolist() == plain.run_regrets().tolist()


def test_untuned_ucb_le_is_the_papers():
    own, papers = qr.compare(FIGURE_10A, [rivals.UCBLE, "ucb-le"], horizon=500, runs=200).values()
    assert own.run_regrets().tolist() == papers.run_regrets().tolist()


def test_the_tuned_rivals_have_the_constants_that_the_search_found():
    for row in rows_of(ROOT / "docs/evidence/tuning.csv"):
        found = dict(pair.split("=") for pair in row["constants"].split(", "))
        used = getattr(rivals, row["rival"]).keywords
        assert used == pytest.approx({key: float(found[key]) for key in found}, rel=0.005)
        assert int(row["trials"]) >= 30 * len(used)
        assert float(row["loss_after"]) < float(row["loss_before"])


def test_imed_follows_its_rule():
    n, s = np.zeros((2, 4))
    for t, _, server, offered in slots_of(qr.compiled(q_imed_evidence.imed)):
        if t >= 4:
            means = s / n
            divergence = rel_entr(means, means.max()) + rel_entr(1 - means, 1 - means.max())
            index = n * divergence + np.log(n)
            assert index[server] == pytest.approx(index.min())
        n[server] += 1
        s[server] += offered


@pytest.mark.parametrize(("a", "b"), [(0.4, 0.4), (3, 8)])
def test_thompson_sampling_draws_from_the_prior_that_it_is_given(a, b):
    """Server 0 has failed once, and server 1 has served once."""
    policy = q_imed_evidence.ThompsonWithPrior(a, b)
    counts = qr.choices(qr.Problem(0.5, (0, 1)), policy, horizon=3, runs=50_000).counts
    rng = np.random.default_rng(1)
    wanted = qr.mean(rng.beta(a, b + 1, 50_000) > rng.beta(a + 1, b, 50_000))
    assert abs(z_score(qr.mean(counts[0] == 2), wanted.value, wanted.stderr)) < 4
