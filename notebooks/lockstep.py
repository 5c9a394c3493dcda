"""Compares a built-in policy, slot by slot, with the same policy in plain Python.

The plain policy is led through the engine's runs, and keeps its own counts. Every choice of the
engine is compared with the one that the plain policy asks for. The service rates drop from time
to time, so that the runs reach rare situations, such as a time-out in busy period 1,000.
"""

import sys
from collections import defaultdict
from contextlib import suppress

import numpy as np
import reference
from instruments import paths

import queue_regret as qr
from queue_regret import checks

SERVERS, ARRIVAL_RATE = 5, 0.3
ROUNDING = 1e-6  # built-in scores have single precision, so closer ones may swap places


class Slumps(qr.channels.Channels):
    """Channels whose rates differ between runs, and drop for a while whenever t has tripled."""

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


class Queue(reference.Queue):
    """A queue that replays one of the engine's runs, and counts where the policy disagrees."""

    def __init__(self, slots, record):
        """`slots` gives the server, the outcome and the next backlog of each simulated slot."""
        super().__init__(None, [None] * SERVERS, horizon=None, rng=None)
        self.arrivals = self.busy_slots = 0  # for the policies beyond the paper
        self._slots, self._record = slots, record
        self._last_draw = 0

    def play(self, server):
        wanted = qr.IDLE if server is reference.IDLE else server
        return self._replay(lambda chosen: chosen == wanted)

    def play_best(self, scores):
        top = max(scores)

        def allowed(chosen):
            nearly = chosen != qr.IDLE and top - ROUNDING * max(1, abs(top)) < scores[chosen] < top
            return nearly or chosen == list(scores).index(top)

        return self._replay(allowed)

    def play_random(self, weights=None):
        line = sys._getframe(1).f_lineno  # each draw in a policy's code is tested separately
        weights = [1] * SERVERS if weights is None else weights
        probabilities = [weight / sum(weights) for weight in weights]
        leader = self.seen.means.index(max(self.seen.means))
        server, offered = self._replay(lambda i: i != qr.IDLE and probabilities[i] > 0)
        # Counting from the last draw, or from the leader, shows draws that follow a pattern.
        for origin, start in (
            ("choose server {}", 0),
            ("choose the server {} places after the previous draw", self._last_draw),
            ("choose the server {} places after the leader", leader),
        ):
            for i, probability in enumerate(probabilities):
                sums = self._record.draws[line, origin, (i - start) % SERVERS]
                sums[0] += 1
                sums[1] += (server == i) - probability
                sums[2] += probability * (1 - probability)
        if server is not reference.IDLE:
            self._last_draw = server
        return server, offered

    draw = play_random  # its name in notebooks that users edited under release 1.3

    def _replay(self, allowed):
        slot = next(self._slots, None)
        if slot is None:
            raise reference.HorizonReached
        server, offered, next_backlog = slot
        self._record.slots += 1
        self._record.differences += not allowed(server)
        if server == qr.IDLE:
            server = reference.IDLE
        arrival = next_backlog - max(self.backlog - offered, 0)
        self.arrivals += arrival
        self.busy_slots += self.backlog > 0
        self.end_slot(server, offered, arrival)
        return server, offered


class Tally(reference.SampleMeans):
    """The sample means of notebooks that users edited under release 1.3."""

    def __init__(self):
        super().__init__(SERVERS)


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
    """Whether `policy` makes the choices of the function `plain`, with the same probabilities."""
    record = _Record()
    for slots in _simulated_runs(policy, runs, seed):
        with suppress(reference.HorizonReached):
            plain(Queue(slots, record))
    measured = f"the number of differing choices in {record.slots:,} slots"
    same = checks.exactly(measured, record.differences, high=int(allowed_share * record.slots))
    parts = [checks.headline(same)]
    for (_, origin, place), (count, surplus, variance) in record.draws.items():
        excess = qr.Estimate(surplus / count, variance**0.5 / count, count)
        measured = f"the error in the fraction of draws that {origin.format(place)}"
        parts.append(checks.between(measured, excess, 0, 0, precision=0.1))
    return checks.all_of(parts)
