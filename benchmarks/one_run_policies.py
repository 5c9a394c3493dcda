"""Built-in policies, written again for one run. The benchmark times them, and tests check them."""

import math
from typing import Any

import numpy as np

import queue_regret as qr


def ucb1(state: Any) -> int:
    level, best, top = 2 * math.log(state.t + 1), 0, -1.0
    for i in range(state.servers):
        index = state.successes[i] / state.samples[i] + math.sqrt(level / state.samples[i])
        if index > top:
            best, top = i, index
    return best


def ucb_le(state: Any) -> int:
    """One loop for all three cases, since a branch for each would keep the runs apart."""
    level, best, top = 2 * math.log(state.t + 1) * state.timed_out, 0, -math.inf
    for i in range(state.servers):
        index = state.successes[i] / state.samples[i] + math.sqrt(level / state.samples[i])
        score = -state.samples[i] if state.empty else index
        if score > top:
            best, top = i, score
    return best


def thompson(state: Any) -> int:
    best, top = 0, -1.0
    for i in range(state.servers):
        draw = state.rng.beta(state.successes[i] + 1, state.samples[i] - state.successes[i] + 1)
        if draw > top:
            best, top = i, draw
    return best


PROBES, FRESH, NEXT = 0, 2, 4  # rows of π3's memory: samples then successes, twice; and a note


def _leader_of(state: Any, row: int) -> int:
    best, top = 0, -1.0
    for i in range(state.servers):
        mean = state.memory[row + 1, i] / max(state.memory[row, i], 1)
        if mean > top:
            best, top = i, mean
    return best


def _count_for_pi3(state: Any, server: int, offered: bool) -> None:
    row = int(state.memory[NEXT, 0])
    if row >= 0:
        state.memory[row, server] += 1
        state.memory[row + 1, server] += offered


@qr.compiled(
    observe=_count_for_pi3, memory=lambda servers: (5, servers), samples_each_server_first=False
)
def pi3(state: Any) -> int:
    memory, clock = state.memory, state.age - state.period
    memory[NEXT, 0] = -1
    if state.empty and state.age > 0:
        return qr.IDLE
    if not (state.empty or state.timed_out):
        return _leader_of(state, PROBES)
    if state.timed_out and clock == 0:
        memory[FRESH : FRESH + 2] = 0
    if state.timed_out and int(math.sqrt(clock)) ** 2 != clock:
        return _leader_of(state, FRESH)
    memory[NEXT, 0] = PROBES if state.empty else FRESH
    return int(state.rng.random() * state.servers)


def _belief(state: Any, i: int, rate: float) -> tuple[float, float]:
    weight = state.samples[i] + 3.0
    return (state.successes[i] + 3 * (0.28 + 0.3 * rate)) / weight, weight


def scout(state: Any) -> int:
    """For a warm-up of N slots, in which nothing arrives."""
    watched = state.t - state.servers + 2
    rate = (state.arrivals + 1) / watched
    leader, top, top_weight = 0, -1.0, 0.0
    for i in range(state.servers):
        mean, weight = _belief(state, i, rate)
        if mean > top:
            leader, top, top_weight = i, mean, weight
    top_variance = top * (1 - top) / top_weight
    safety = (top - rate) / math.sqrt(top_variance + rate * (1 - rate) / watched)
    scarcity = math.log((state.t + 1) / (state.t + 1 - state.busy_slots))
    pressure = 0.4 * math.sqrt(state.backlog) + 1.25 * scarcity + 0.25 * math.log(state.t + 1)
    optimism = max(pressure - min(max(safety, -3), 3) - 1, 0)
    best, best_score, best_weight = 0, -np.inf, 0.0
    for i in range(state.servers):
        mean, weight = _belief(state, i, rate)
        halfway = (mean + top) / 2
        variance = halfway * (1 - halfway) / weight
        if not state.empty:
            score = mean + math.sqrt(optimism * variance)
        elif i == leader:
            score = -np.inf
        else:
            score = -((top - mean) ** 2) / (variance + top_variance) - 2 * math.log(weight)
        if score > best_score:
            best, best_score, best_weight = i, score, weight
    return leader if state.empty and top_weight < best_weight else best
