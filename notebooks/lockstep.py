"""Follows the simulator's runs of a built-in policy with one that is written in plain Python.

The plain policy lives through each run slot by slot, and keeps its own counts. Every choice
that the simulator made is compared with what the plain one asks for. The servers slump now
and then, so that the runs reach what usual ones seldom do, such as a time-out in busy period
1,000.
"""

import sys
from collections import defaultdict
from contextlib import suppress

import numpy as np
from instruments import paths

import queue_regret as qr
from queue_regret import checks

SERVERS, ARRIVAL_RATE = 5, 0.3
ROUNDING = 1e-6  # built-in scores have single precision, so closer ones may swap places


class Slumps(qr.channels.Channels):
    """Each run has rates of its own. They slump for a while whenever the time has trebled."""

    servers = SERVERS

    def __init__(self, lowest_rate):
        self.lowest_rate = lowest_rate

    def start(self, runs, rng):
        self._usual = rng.uniform(self.lowest_rate, 0.9, (SERVERS, runs))
        self._phase = rng.random(runs)

    def rates(self, t):
        slumped = (np.log(t + 1) / np.log(3) + self._phase) % 1 < 0.25
        return np.where(slumped, 0.15 * self._usual, self._usual)

    def steady_for(self, t):
        return 1 + t // 50


class Tally:
    """The samples and successes of each server."""

    def __init__(self):
        self.samples, self.successes = [0] * SERVERS, [0] * SERVERS

    def add(self, server, offered):
        if server != qr.IDLE:
            self.samples[server] += 1
            self.successes[server] += offered

    @property
    def means(self):
        return [s / max(n, 1) for s, n in zip(self.successes, self.samples, strict=True)]


class _Over(Exception):
    pass


class Queue:
    """Each of `play`, `play_best` and `draw` takes one slot, and returns (server, offered)."""

    def __init__(self, slots, record):
        """`slots` gives the server, the outcome and the next backlog of each simulated slot."""
        self.t, self.backlog, self.period, self.age = 0, 0, 1, 0
        self.servers, self.arrivals, self.busy_slots, self.seen = SERVERS, 0, 0, Tally()
        self._slots, self._record = slots, record
        self._last_draw = 0

    def play(self, server):
        """Use this server, or `IDLE`."""
        return self._slot(lambda chosen: chosen == server)

    def play_best(self, scores):
        """Use the server with the largest score: the first among equals."""
        top = max(scores)

        def allowed(chosen):
            nearly = chosen != qr.IDLE and top - ROUNDING * max(1, abs(top)) < scores[chosen] < top
            return nearly or chosen == list(scores).index(top)

        return self._slot(allowed)

    def draw(self, weights=(1,) * SERVERS):
        """Use a server drawn at random, with chances in proportion to the weights."""
        line = sys._getframe(1).f_lineno
        chances = [w / sum(weights) for w in weights]
        means = self.seen.means
        leader = means.index(max(means))
        server, offered = self._slot(lambda chosen: chosen != qr.IDLE and chances[chosen] > 0)
        # Counting from the last draw, or from the leader, shows draws that follow a pattern.
        for origin, start in (
            ("go to server {}", 0),
            ("lie {} on from the draw before", self._last_draw),
            ("lie {} on from the leader", leader),
        ):
            for i, chance in enumerate(chances):
                sums = self._record.draws[line, origin, (i - start) % SERVERS]
                sums[0] += 1
                sums[1] += (server == i) - chance
                sums[2] += chance * (1 - chance)
        self._last_draw = server
        return server, offered

    def _slot(self, allowed):
        slot = next(self._slots, None)
        if slot is None:
            raise _Over
        server, offered, after = slot
        self._record.slots += 1
        self._record.differences += not allowed(server)
        self.seen.add(server, offered)
        self.arrivals += after - max(self.backlog - offered, 0)
        self.busy_slots += self.backlog > 0
        self.period += self.backlog > 0 and after == 0
        self.age = self.age + 1 if (self.backlog == 0) == (after == 0) else 0
        self.t, self.backlog = self.t + 1, after
        return server, offered


class _Record:
    def __init__(self):
        self.slots = self.differences = 0
        self.draws = defaultdict(lambda: [0, 0.0, 0.0])  # their number, surplus and variance


def _simulated_runs(policy, runs, seed):
    """Many short runs in which a server may be too slow, some long ones, and one very long."""
    kinds = [(runs, 150, 0.1), (runs // 40, 4_000, 0.5), (runs // 200, 30_000, 0.5)]
    for number, (count, horizon, lowest_rate) in enumerate(kinds):
        if count == 0:
            continue
        problem = qr.Problem(ARRIVAL_RATE, Slumps(lowest_rate))
        own_seed = (3 * seed + number) % 2**64  # else the first runs of all kinds would draw alike
        found = paths(problem, policy, horizon=horizon + 1, runs=count, seed=own_seed)
        for run in range(count):
            columns = found.server[:-1, run], found.offered[:-1, run], found.backlog[1:, run]
            yield iter(np.transpose(columns).tolist())


def follows(plain, policy, *, runs, seed, allowed_share=0):
    """Whether `policy` makes the choices of the function `plain`, and draws with its chances."""
    record = _Record()
    for slots in _simulated_runs(policy, runs, seed):
        with suppress(_Over):
            plain(Queue(slots, record))
    measured = f"the number of differing choices in {record.slots:,} slots"
    same = checks.exactly(measured, record.differences, high=int(allowed_share * record.slots))
    parts = [checks.headline(same)]
    for (_, origin, place), (count, surplus, variance) in record.draws.items():
        excess = qr.Estimate(surplus / count, variance**0.5 / count, count)
        measured = f"the error in the share of draws that {origin.format(place)}"
        parts.append(checks.between(measured, excess, 0, 0, precision=0.1))
    return checks.all_of(parts)
