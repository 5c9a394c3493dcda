"""`tails`, which estimates the distributions of the delay and the backlog."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, overload

import numpy as np

from .._engine.block import Setup
from .._engine.history import ARRIVALS, BACKLOG
from .._engine.waiting import WaitingRoom
from .._errors import AssumptionWarning, InputError, warn
from .._guards.running import running
from .._model.problem import Problem
from .._model.validation import checked_problem
from .._results.stability import GenieRuns, genie_is_unstable, warn_of_an_unstable_genie
from .._results.tails import Tail, TailComparison, Tails
from ..policies._registry import PolicyLike, label_of
from .executors import Jobs
from .runner import Group, Progress, runner_for
from .setups import named_policies, prepare
from .simulation import range_of_runs, snapshot_of

_MOST_UNFINISHED = 0.05  # warn if a larger fraction of the packets is waiting at the horizon
_MOST_COUNTS = 10**8  # the limit on the counts that one call keeps, at 8 bytes each


class _Counts(NamedTuple):
    """The delay and backlog histograms of one block of runs, and some sums over its runs."""

    tables: list[Any]
    """Four sparse histograms with a column per run, in the order of the fields of `Tails`."""
    unfinished: int
    """The number of packets that are still waiting at the horizon."""
    packets: int
    genie_integrated_backlog_halfway: int
    genie_integrated_backlog: int


def _halfway(setup: Setup) -> int:
    """Return the slot halfway between the end of the warm-up and the horizon."""
    return min((setup.warmup + setup.horizon) // 2, setup.horizon)


def _check_count_limit(queues: Iterable[WaitingRoom], most: float, setup: Setup, t: int) -> None:
    """Raise `InputError` if the queues' histograms have more than `most` nonzero counts."""
    if (
        sum(np.count_nonzero(table) for queue in queues for table in (queue.delays, queue.slots))
        > most
    ):
        raise InputError(
            f"By slot {t:,}, the runs of {label_of(setup.policy)} have too many distinct delays "
            f"and backlogs. One call of tails keeps at most {_MOST_COUNTS:,} counts, divided "
            "equally among all runs. Give fewer runs or policies, or a shorter horizon."
        )


def _count_a_block(most_per_run: float, group: Group, runs: range, on_slots: Progress) -> list[Any]:
    """Simulate one block of one setup, and return its `_Counts` in a list.

    The limit on counts is checked during the simulation, so an oversized call fails early.
    """
    from scipy.sparse import csr_array

    own, genie, (setup,) = WaitingRoom(len(runs)), WaitingRoom(len(runs)), group
    halfway, integrated_halfway, next_check = _halfway(setup), 0, 16
    with running(group, runs) as block:
        backlog, genie_backlog = block.history.row(BACKLOG), block.genie_backlog
        packets = block.history.row(ARRIVALS)
        for t in range(setup.horizon):
            if t == halfway:
                block.flush_sums()
                integrated_halfway = int(block.backlog_sums[1].sum())
            if t == next_check:
                _check_count_limit((own, genie), most_per_run * len(runs), setup, t)
                next_check += t // 4
            block.serve(block.choose())
            own.record_slot(t, backlog, packets)
            genie.record_slot(t, genie_backlog, packets)
            on_slots(len(runs))
    unfinished = own.close(setup.horizon)
    genie.close(setup.horizon)
    _check_count_limit((own, genie), most_per_run * len(runs), setup, setup.horizon)
    tables = [csr_array(table) for table in (own.delays, own.slots, genie.delays, genie.slots)]
    block.flush_sums()
    sums = int(packets.sum(dtype=int)), integrated_halfway, int(block.backlog_sums[1].sum())
    return [_Counts(tables, unfinished, *sums)]


def _warn_if_the_genie_is_unstable(
    problem: Problem, setup: Setup, blocks: list[_Counts], runs: int
) -> None:
    _, _, packets, *integrated_backlogs = zip(*blocks, strict=True)
    means = [sum(sums) / runs for sums in (*integrated_backlogs, packets)]
    if genie_is_unstable(problem, GenieRuns(setup.warmup, _halfway(setup), setup.horizon, *means)):
        warn_of_an_unstable_genie(str(problem), "each quantile")


def _warn_of_unfinished_packets(name: str, blocks: list[_Counts]) -> None:
    unfinished, packets = sum(b.unfinished for b in blocks), sum(b.packets for b in blocks)
    if unfinished > _MOST_UNFINISHED * packets:
        warn(
            f"Under {name}, {unfinished / packets:.0%} of the packets still wait at the "
            "horizon, so their delays are underestimated. Raise the horizon, or lower the load.",
            AssumptionWarning,
        )


@overload
def tails(problem: Problem, policy: PolicyLike, **settings: Any) -> Tails: ...
@overload
def tails(
    problem: Problem, policy: Iterable[PolicyLike] | Mapping[str, PolicyLike], **settings: Any
) -> TailComparison: ...
def tails(  # type: ignore[misc]
    problem: Problem,
    policy: PolicyLike | Iterable[PolicyLike] | Mapping[str, PolicyLike],
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: Jobs = 1,
    progress: bool = False,
    first_run: int = 0,
) -> Tails | TailComparison:
    """Estimate the distributions of the packet delay and of the backlog.

    A mean hides the packets that wait longest. This function follows every packet, under the
    policy and under the genie, and gives tail probabilities and quantiles. It is not in the paper.

    Packets are served first in, first out. A packet that arrives in slot t and leaves in slot s
    has the delay s - t. A packet that is still waiting at the horizon T counts with its wait so
    far, T - 1 - t. The backlog Q(t) is counted in every slot t < T. Both distributions include
    the slots in which the policy is still learning, so they depend on the horizon.

    Parameters
    ----------
    problem
        The arrivals and the servers, as one `Problem`. `Queues` is not supported.
    policy
        One policy, a list of policies, or a dict from names of your choice to policies.
        Each policy is a name such as ``"ucb1"`` or ``"ucb-we(b=0.5)"``, a `Policy` class or
        object, a function of the state, or ``"FILE.py:NAME"``. `policies.names` lists the names.
        For a tuned policy, give `Tuned.policy`.
    horizon
        The number of slots T in each run, at most 10⁹. The default is 10,000, or the length of the
        problem's table of rates or log of arrivals if it has one.
    runs
        The number of independent runs of each policy. Memory limits it, as the Notes explain.
    seed
        The seed of all random numbers. Calls with the same seed use common random numbers.
    warmup
        The number of initial slots without arrivals. They count towards the horizon.
    jobs
        The number of processes to use, ``"all"`` for one per core, or a
        `concurrent.futures.Executor`. The results do not depend on it. The Notes of `simulate`
        say what workers need.
    progress
        Whether to show a progress bar.
    first_run
        The index of the first run, a multiple of 5,000. Use it to select later runs of the seed.

    Returns
    -------
    Tails or TailComparison
        A `Tails` for one policy. For a list or a dict, a `TailComparison`, which maps each name to
        its `Tails`. Print either for a table of quantiles. Neither can be saved or merged.

    Raises
    ------
    InputError
        If the counts would exceed a memory limit.

    Warns
    -----
    AssumptionWarning
        If over 5% of the packets are still waiting at the horizon. If even the genie's queue is
        unstable, so that the quantiles only reflect the horizon. If π1, π2 or π3 is run on a
        problem that breaks the assumption of its theorem.

    See Also
    --------
    Tail.above : Estimate the fraction of packets, or of slots, above a value.
    Tail.quantile : Estimate a quantile, with a confidence interval.
    TailComparison.to_latex : Write the quantiles as a LaTeX table.
    plots.tails : Plot the tail probabilities.
    compare : Compare the regret and the mean delay.

    Notes
    -----
    With the same seed and warm-up, the runs are the sample paths that `simulate` uses. For a
    policy that draws from ``state.rng``, this holds only if the number of runs is also the same.

    One call keeps at most 10⁸ counts, or 0.8 GB. A run needs one count for each distinct delay
    and each distinct backlog that occurs in it, under the policy and under the genie. The limit
    is divided equally among all runs of all policies. It is checked while each block of up to
    5,000 runs is simulated, so a call that is far too large fails during its first block. The
    block in progress takes up to 2 GB more in each worker.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.3, 0.7])
    >>> tails = qr.tails(problem, ["ucb1", "ucb-le"], horizon=200, runs=1000)
    >>> delay = tails["ucb-le"].delay
    >>> print(delay.above(5))  # the fraction of packets that wait more than 5 slots
    0.0445 ± 0.0020
    >>> print(delay.quantile(0.99))  # with its 95% confidence interval
    9 (8 to 9)
    >>> table = tails.to_latex("tails.tex")
    """
    is_several = isinstance(policy, Iterable) and not isinstance(policy, str)
    setups = {}
    for name, given in named_policies(policy if is_several else [policy]).items():
        setups[name] = prepare(checked_problem(problem), given.made, horizon, seed, warmup)
    wanted, first = range_of_runs(first_run, runs), next(iter(setups.values()))
    kept, all_runs = snapshot_of(problem)[0], len(wanted) * len(setups)
    with runner_for(all_runs * first.horizon, jobs, progress) as runner:
        count = partial(_count_a_block, _MOST_COUNTS / all_runs)
        counted = runner.run(count, list(setups.values()), wanted)

    _warn_if_the_genie_is_unstable(kept, first, counted[0], len(wanted))
    found, sizes = {}, (first.horizon, len(wanted), first.seed, first.warmup)
    for name in setups:
        blocks = counted.pop(0)  # pop, to free each policy's blocks once they are joined
        _warn_of_unfinished_packets(name, blocks)
        tables = zip(*(block.tables for block in blocks), strict=True)
        found[name] = Tails(kept, name, *sizes, *map(Tail, tables))
    return TailComparison(found) if is_several else found.popitem()[1]
