"""The policies again, for one run, in plain Python and straight from their definitions.

Each takes the queue's view of a slot and gives the chance of each server, or None to idle.
"""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import rel_entr

from queue_regret.policies._rover import Constants

C = Constants()


class Counts:
    def __init__(self, servers):
        self.n, self.s = np.zeros(servers), np.zeros(servers)

    def add(self, server, offered):
        self.n[server] += 1
        self.s[server] += offered

    @property
    def means(self):
        return self.s / np.maximum(self.n, 1)


def urgency(run, backlog):
    return min(backlog, C.longest_queue) ** 0.5 / run.servers


class Roving(Counts):
    """rover's recent counts, and its two tests for each server."""

    def __init__(self, servers):
        super().__init__(servers)
        self.sums, self.alarms = np.zeros((servers, 2)), 0

    def beliefs(self, run):
        if not self.alarms:
            return scouts_beliefs(run)
        long_run = (run.all.s + C.memory_samples * C.prior) / (run.all.n + C.memory_samples)
        return (self.s + C.prior_samples * long_run) / (
            self.n + C.prior_samples
        ), self.n + C.prior_samples

    def step(self, run, server, offered, next_backlog):
        alarm = False
        if server >= 0:
            p, odds = self.beliefs(run)[0][server], np.array([1 / C.drop, C.rise])
            other = p * odds / (1 - p + p * odds)
            evidence = np.log(other / p if offered else (1 - other) / (1 - p))
            sums = self.sums[server] = np.maximum(self.sums[server] + evidence, 0)
            calm = C.frequent / (C.frequent + self.alarms / (run.t + 2))
            alarm = sums.max() > C.threshold + calm * (C.first_threshold - C.threshold)
        self.alarms += alarm
        forgotten = C.forgetting * self.alarms / (run.t + 2) + C.impatience * urgency(
            run, next_backlog
        )
        self.n, self.s = (x / (1 + forgotten * (self.alarms > 0)) for x in (self.n, self.s))
        if server >= 0:
            self.add(server, offered)
        if alarm:
            kept = np.minimum(C.other_samples / np.maximum(self.n, 1e-9), 1)
            self.n, self.s = kept * self.n, kept * self.s
            self.n[server], self.s[server] = C.own_samples, C.own_samples * other[sums.argmax()]
            self.sums[server] = 0


class Run:
    """The history of one run, replayed from a trace."""

    def __init__(self, servers):
        self.servers, self.t, self.q, self.p, self.age = servers, 0, 0, 1, 0
        self.all, self.probes, self.fresh = Counts(servers), Counts(servers), Counts(servers)
        self.early_arrivals, self.had_a_free_sample = 0, False
        self.arrivals = self.busy_slots = 0  # both from slot N on
        self.discounted, self.roving = Counts(servers), Roving(servers)
        self.uniform = np.full(servers, 1 / servers)

    @property
    def timed_out(self):
        return self.q > 0 and self.age >= self.p

    @property
    def learner_explores(self):
        return self.timed_out and math.isqrt(self.age - self.p) ** 2 == self.age - self.p

    def step(self, server, offered, next_q):
        self.roving.step(self, server, offered, next_q)
        self.discounted.n *= 0.999
        self.discounted.s *= 0.999
        if server >= 0:
            self.discounted.add(server, offered)
            self.all.add(server, offered)
            self.had_a_free_sample |= self.q == 0
        if self.q == 0 and self.age == 0 and server >= 0:
            self.probes.add(server, offered)
        if self.learner_explores:
            self.fresh.add(server, offered)
        self.early_arrivals += next_q - max(self.q - offered, 0)
        if self.t >= self.servers:
            self.arrivals += next_q - max(self.q - offered, 0)
            self.busy_slots += self.q > 0
        if self.q > 0 and next_q == 0:
            self.p, self.fresh = self.p + 1, Counts(self.servers)
        self.age = self.age + 1 if (self.q == 0) == (next_q == 0) else 0
        self.t, self.q = self.t + 1, next_q


def largest(scores):
    """Scores within single precision of the top, but not equal to it, may also win."""
    scores = np.asarray(scores)
    close = (scores > scores.max() - 1e-6 * max(1, abs(scores.max()))) & (scores != scores.max())
    chances = 1e-9 * close
    chances[scores.argmax()] = 1
    return chances


def after_opening(rule):
    return lambda run: np.eye(run.servers)[run.t] if run.t < run.servers else rule(run)


def ucb1(run):
    return largest(run.all.means + np.sqrt(2 * math.log(run.t + 1) / run.all.n))


def heuristic(when_empty, fallback=ucb1):
    def rule(run):
        if run.q == 0:
            return when_empty(run)
        return fallback(run) if run.timed_out else largest(run.all.means)

    return rule


def theorem_policy(after_time_out):
    def rule(run):
        if run.q == 0:
            return run.uniform if run.age == 0 else None
        return after_time_out(run) if run.timed_out else largest(run.probes.means)

    return rule


def kl_bound(mean, level):
    def excess(q):
        return rel_entr(mean, q) + rel_entr(1 - mean, 1 - q) - level

    return 1.0 if excess(1 - 1e-15) <= 0 else brentq(excess, mean, 1 - 1e-15, xtol=1e-15)


def kl_ucb(run):
    levels = math.log(run.t + 1) / run.all.n
    return largest([*map(kl_bound, run.all.means, levels)])


def thompson(run, kind="all"):
    counts = getattr(run, kind)
    shapes = counts.s + 1, counts.n - counts.s + 1
    winners = np.random.default_rng(run.t).beta(*shapes, (400, run.servers)).argmax(axis=1)
    return np.maximum(np.bincount(winners, minlength=run.servers) / 400, 1e-9)


def forced(otherwise):
    def rule(run):
        chance = min(1, 3 * run.servers * math.log(run.t + 1) ** 2 / (run.t + 1))
        return chance * run.uniform + (1 - chance) * otherwise(run)

    return rule


def watched_arrivals(run):
    """The arrival rate since the opening, and its weight."""
    if run.t < run.servers:
        return (run.early_arrivals + 1) / (run.t + 2), run.t + 2
    return (run.arrivals + 1) / (run.t - run.servers + 2), run.t - run.servers + 2


def scouts_beliefs(run):
    w = run.all.n + 3
    return (run.all.s + 3 * (0.28 + 0.3 * watched_arrivals(run)[0])) / w, w


def scout(run, roving=False):
    (rate, watched), (m, w) = (
        watched_arrivals(run),
        run.roving.beliefs(run) if roving else scouts_beliefs(run),
    )
    top = m.argmax()
    v = (m + m[top]) / 2 * (1 - (m + m[top]) / 2) / w
    if run.q == 0:
        settled = (m[top] - m) ** 2 / (v + v[top]) + (C.curiosity if roving else 2) * np.log(w)
        settled[top] = np.inf
        return np.eye(run.servers)[top] if w[top] < w[settled.argmin()] else largest(-settled)
    safety = np.clip((m[top] - rate) / math.sqrt(v[top] + rate * (1 - rate) / watched), -3, 3)
    scarcity = math.log((run.t + 1) / (run.t + 1 - run.busy_slots))
    optimism = 0.4 * run.q**0.5 + 1.25 * scarcity + 0.25 * math.log(run.t + 1) - 1 - safety
    if roving:
        optimism = C.optimism + C.per_urgency * urgency(run, run.q) - C.per_safety * safety
    return largest(m + np.sqrt(max(optimism, 0) * v))


def q_imed(run):
    w = run.all.n + 1
    m = (run.all.s + 0.5) / w
    top = m.argmax()
    index = w * (rel_entr(m, m[top]) + rel_entr(1 - m, 1 - m[top])) + np.log(w)
    index[top] = np.inf
    tau = run.t + 1 if run.q == 1 and not run.had_a_free_sample else run.age + 1
    overdue = index.min() < np.log(tau * (20 + run.q) / 100)
    if w[index.argmin()] <= w[top] and (run.q == 0 or overdue):
        return largest(-index)
    return largest(m)


def d_ucb(run):
    n = run.discounted.n
    return largest(run.discounted.s / n + np.sqrt(math.log(n.sum()) / (2 * n)))


_OPENED = {
    "ucb1": ucb1,
    "ucb-le": heuristic(lambda run: largest(-run.all.n)),
    "ucb-ue": heuristic(lambda run: run.uniform),
    "ucb-we": heuristic(lambda run: (run.all.means + 0.1) / (run.all.means + 0.1).sum()),
    "thompson": thompson,
    "kl-ucb": kl_ucb,
    "q-ucb": forced(lambda r: largest(r.all.means + math.log(r.t + 1) / np.sqrt(2 * r.all.n))),
    "q-ths": forced(thompson),
    "scout": scout,
    "rover": lambda run: scout(run, roving=run.roving.alarms > 0),
    "q-imed": q_imed,
    "d-ucb": d_ucb,
    "d-thompson": lambda run: thompson(run, "discounted"),
}
RULES = {name: after_opening(rule) for name, rule in _OPENED.items()} | {
    "fixed": lambda run: np.eye(run.servers)[0],
    "pi1": theorem_policy(lambda run: largest(run.probes.means)),
    "pi2": theorem_policy(lambda run: run.uniform),
    "pi3": theorem_policy(lambda r: r.uniform if r.learner_explores else largest(r.fresh.means)),
}
