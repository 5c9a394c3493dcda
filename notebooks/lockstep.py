"""Runs a policy that is written in plain Python beside a built-in one, slot by slot.

Both see the same history, and each of the built-in one's choices is compared with what the
plain one asks for. The histories are contrived, so that they reach what real ones seldom
do, such as a time-out in busy period 3,000.
"""

import random
import sys
from collections import defaultdict
from contextlib import suppress

import queue_regret as qr
from queue_regret import checks

SERVERS = 3
ROUNDING = 1e-6  # built-in scores have single precision, so closer ones may swap places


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

    def __init__(self, scheduler, rng, lengths, record):
        self.t, self.backlog, self.period, self.age = 0, 0, 1, 0
        self.servers, self.arrivals, self.busy_slots, self.seen = SERVERS, 0, 0, Tally()
        self._scheduler, self._rng, self._lengths, self._record = scheduler, rng, lengths, record
        self._rates = [rng.uniform(0.3, 0.9) for _ in range(SERVERS)]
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
        line, chances = sys._getframe(1).f_lineno, [w / sum(weights) for w in weights]
        leader = self.seen.means.index(max(self.seen.means))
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
        server = self._scheduler.choose(self.backlog)
        self._record.slots += 1
        self._record.differences += not allowed(server)
        offered = server != qr.IDLE and self._rng.random() < self._rates[server]
        self._scheduler.report(offered)
        self.seen.add(server, offered)
        self._advance(offered)
        return server, offered

    def _advance(self, offered):
        """Arrivals keep each busy period going for its planned length, and then stop."""
        left, planned = max(self.backlog - offered, 0), self._lengths[self.period - 1]
        if self.backlog == 0:
            arrived = self._rng.random() < 0.5
        else:
            arrived = self.age < planned and (left == 0 or self._rng.random() < 0.35)
        after = left + arrived
        self.arrivals, self.busy_slots = (
            self.arrivals + arrived,
            self.busy_slots + (self.backlog > 0),
        )
        self.period += self.backlog > 0 and after == 0
        self.age = self.age + 1 if (self.backlog == 0) == (after == 0) else 0
        self.t, self.backlog = self.t + 1, after
        if self.period > len(self._lengths) or self.age > 10 * planned + 1_000:
            raise _Over


class _Record:
    def __init__(self):
        self.slots = self.differences = 0
        self.draws = defaultdict(lambda: [0, 0.0, 0.0])  # their number, surplus and variance


def _plans(rng, runs):
    """The planned length of each busy period: many short runs, some long, and one very long."""
    for count, periods, share, beyond in ((runs, 12, 0.3, 60), (runs // 40, 300, 0.03, 500)):
        for _ in range(count):
            ages = range(1, periods + 1)
            yield [p + rng.randrange(beyond) if rng.random() < share else 0 for p in ages]
    if runs >= 200:
        yield [2 * p if p % 1_000 == 0 else 0 for p in range(1, 3_001)]


def follows(plain, policy, *, runs, seed, allowed_share=0):
    """Whether `policy` makes the choices of the function `plain`, and draws with its chances."""
    rng, record = random.Random(seed), _Record()
    for lengths in _plans(rng, runs):
        scheduler = qr.Scheduler(policy, SERVERS, seed=rng.getrandbits(64))
        with suppress(_Over):
            plain(Queue(scheduler, rng, lengths, record))
    measured = f"the number of differing choices in {record.slots:,} slots"
    parts = [checks.exactly(measured, record.differences, high=allowed_share * record.slots)]
    for (_, origin, place), (count, surplus, variance) in record.draws.items():
        excess = qr.Estimate(surplus / count, variance**0.5 / count, count)
        measured = f"the error in the share of draws that {origin.format(place)}"
        parts.append(checks.between(measured, excess, 0, 0, precision=0.1))
    whole = checks.all_of(parts)
    return parts[0] if whole.verdict == "holds" or parts[0].verdict == "fails" else whole
