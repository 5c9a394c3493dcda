"""What π3's learner costs after a time-out, by splitting the episodes that last.

A learner that is still wrong after J explorations has cost up to J⁴, so rare episodes carry the
mean. Every few explorations, costly episodes are therefore copied, and cheap ones are dropped at
random. An episode with c copies on average has its weight divided by c, which keeps the mean.
"""

import numpy as np

from .._model.problem import Problem
from .._system.arrays import Floats, Integers
from .learners import Learners, stretches_of
from .periods import Periods
from .scope import too_costly
from .stakes import stakes_of
from .walks import serve

_EPISODES_PER_PERIOD, _FEWEST_EPISODES = 0.12, 50
_CAUTION = 3  # since the stakes are only a guess
_CHOICES = 20  # of episodes to copy, in the time that a learner takes to come right


def _copies(rng: np.random.Generator, wanted: Floats) -> tuple[Integers, Floats]:
    """Which episodes go on, each as often as it is copied, and their mean numbers of copies."""
    wanted = np.where((wanted > 0.5) & (wanted < 2), 1, wanted)  # needless copies only add noise
    counts = (wanted + rng.random(len(wanted))).astype(np.int64)
    kept = np.repeat(np.arange(len(wanted)), counts)
    return kept, wanted[kept]


def learners_costs(
    rng: np.random.Generator, problem: Problem, periods: Periods, slots: Integers, foresight: int
) -> tuple[Floats, int]:
    """Each period's weighted Σ (μ* - μ_u) Q after its time-out, and the work that this took.

    `slots` are the schedule's. A wrong learner comes right within about `foresight` explorations.
    """
    rates, totals = np.array(problem.service_rates), np.zeros(len(periods.weights))
    origins = np.flatnonzero(periods.backlogs)
    weights, backlogs = periods.weights[origins], periods.backlogs[origins]
    learners = Learners(problem.servers, len(origins), slots, rng.bit_generator)
    spent, work = float(periods.weights @ periods.costs), 0
    population = max(_EPISODES_PER_PERIOD * len(totals), _FEWEST_EPISODES)
    next_choice = 0
    if not len(origins):
        return totals, work

    for explores, first, stop, explorations in stretches_of(slots):
        used = rates[learners.choose()]
        if not explores and explorations >= next_choice:
            next_choice = explorations + 1 + min(explorations, foresight) // _CHOICES
            stakes = weights * stakes_of(problem, learners.counts, backlogs, slots, explorations)
            # Once what is still to come is small beside the total, fewer episodes do.
            share = min(_CAUTION * stakes.sum() / spent, 1) if spent else 1
            kept, copies = _copies(rng, population * share * stakes / stakes.sum())
            origins, backlogs, used = origins[kept], backlogs[kept], used[kept]
            weights = weights[kept] / copies
            learners.keep(kept)
        lengths = np.full(len(backlogs), stop - first)
        areas, offered = serve(rng, problem.arrival_rate, used, lengths, backlogs)
        learners.observe(offered)
        costs = weights * (problem.best_rate - used) * areas
        np.add.at(totals, origins, costs)
        spent, work = spent + costs.sum(), work + len(backlogs)
        if not backlogs.any():
            return totals, work
    raise too_costly(
        f"some learners are still at work after {len(slots):,} explorations, so it may be infinite"
    )
