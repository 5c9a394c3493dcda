"""The cost of π3's learner after a time-out, estimated by importance splitting.

A learner whose leader is still suboptimal after J explorations has a cost of up to order J⁴, so
rare episodes dominate the mean. Every few explorations, episodes with a high predicted cost are
therefore copied, and those with a low one are dropped at random. An episode with c copies on
average has its weight divided by c, which keeps the estimate unbiased.
"""

import numpy as np

from .._model.problem import Problem
from .._system.arrays import Floats, Integers
from .learners import Learners, stretches_of
from .periods import Periods
from .scope import too_costly
from .stakes import predicted_costs
from .walks import serve

# The target number of episodes after splitting, per sampled busy period, and its minimum.
_EPISODES_PER_PERIOD, _FEWEST_EPISODES = 0.12, 50
_SAFETY_FACTOR = 3  # the predicted costs are rough, so keep more episodes than they suggest
_SPLITS_PER_LEARNING_TIME = 20  # sets the number of explorations between splitting steps


def _split(rng: np.random.Generator, wanted: Floats) -> tuple[Integers, Floats]:
    """Copy or drop each episode at random, so that it has about `wanted` copies on average.

    Return the episode's index for each copy, and that episode's expected number of copies.
    """
    wanted = np.where((wanted > 0.5) & (wanted < 2), 1, wanted)  # needless copies only add noise
    counts = (wanted + rng.random(len(wanted))).astype(np.int64)
    kept = np.repeat(np.arange(len(wanted)), counts)
    return kept, wanted[kept]


def learners_costs(
    rng: np.random.Generator,
    problem: Problem,
    periods: Periods,
    slots: Integers,
    learning_time: int,
) -> tuple[Floats, int]:
    """Return each period's weighted cost Σ (μ* - μ_u) Q after its time-out, and the work done.

    The work is the number of steps, summed over the episodes. `slots` lists the schedule's
    exploration slots. `learning_time` is roughly the number of explorations that a learner needs
    to find the best server.
    """
    rates, totals = np.array(problem.service_rates), np.zeros(len(periods.weights))
    origins = np.flatnonzero(periods.backlogs)
    weights, backlogs = periods.weights[origins], periods.backlogs[origins]
    learners = Learners(problem.servers, len(origins), slots, rng.bit_generator)
    cost_so_far, work = float(periods.weights @ periods.costs), 0
    population = max(_EPISODES_PER_PERIOD * len(totals), _FEWEST_EPISODES)
    next_split = 0
    if not len(origins):
        return totals, work

    for explores, first, stop, explorations in stretches_of(slots):
        chosen_rates = rates[learners.choose()]
        if not explores and explorations >= next_split:
            next_split = (
                explorations + 1 + min(explorations, learning_time) // _SPLITS_PER_LEARNING_TIME
            )
            predicted = weights * predicted_costs(
                problem, learners.counts, backlogs, slots, explorations
            )
            # Fewer episodes suffice once the predicted cost is small relative to the cost so far.
            fraction = min(_SAFETY_FACTOR * predicted.sum() / cost_so_far, 1) if cost_so_far else 1
            kept, copies = _split(rng, population * fraction * predicted / predicted.sum())
            origins, backlogs, chosen_rates = origins[kept], backlogs[kept], chosen_rates[kept]
            weights = weights[kept] / copies
            learners.keep(kept)
        lengths = np.full(len(backlogs), stop - first)
        integrated_backlogs, offered = serve(
            rng, problem.arrival_rate, chosen_rates, lengths, backlogs
        )
        learners.observe(offered)
        costs = weights * (problem.best_rate - chosen_rates) * integrated_backlogs
        np.add.at(totals, origins, costs)
        cost_so_far, work = cost_so_far + costs.sum(), work + len(backlogs)
        if not backlogs.any():
            return totals, work
    raise too_costly(
        f"some busy periods have not ended after {len(slots):,} explorations, "
        "so the limit may be infinite"
    )
