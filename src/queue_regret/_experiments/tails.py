"""The tails of the delay and of the backlog, on the paths that `simulate` sees."""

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
from .simulation import as_it_is_now, range_of_runs

_MOST_UNFINISHED = 0.05  # of the packets
_MOST_COUNTS = 10**8  # that one call keeps, at 8 bytes each


class _Counts(NamedTuple):
    """What one block of runs has counted. Its numbers are sums over the runs."""

    tables: list[Any]
    """Sparse, in the order of the fields of `Tails`."""
    unfinished: int
    packets: int
    genie_area_halfway: int
    genie_area: int


def _halfway(setup: Setup) -> int:
    return min((setup.warmup + setup.horizon) // 2, setup.horizon)


def _require_room(rooms: Iterable[WaitingRoom], most: float, setup: Setup, t: int) -> None:
    if sum(np.count_nonzero(table) for room in rooms for table in (room.delays, room.slots)) > most:
        raise InputError(
            f"By slot {t:,}, the runs of {label_of(setup.policy)} exceed their equal part of the "
            f"{_MOST_COUNTS:,} counts that are the limit of one call of tails. Give fewer runs or "
            "policies, or a shorter horizon."
        )


def _count_a_block(most_per_run: float, group: Group, runs: range, on_slots: Progress) -> list[Any]:
    """It refuses as soon as the runs exceed their part of the limit, and not after all the work."""
    from scipy.sparse import csr_array

    own, genie, (setup,) = WaitingRoom(len(runs)), WaitingRoom(len(runs)), group
    halfway, area_halfway, next_check = _halfway(setup), 0, 16
    with running(group, runs) as block:
        backlog, genie_backlog = block.history.row(BACKLOG), block.genie_backlog
        packets = block.history.row(ARRIVALS)
        for t in range(setup.horizon):
            if t == halfway:
                block.flush_sums()
                area_halfway = int(block.backlog_sums[1].sum())
            if t == next_check:
                _require_room((own, genie), most_per_run * len(runs), setup, t)
                next_check += t // 4
            block.serve(block.choose())
            own.enter(t, backlog, packets)
            genie.enter(t, genie_backlog, packets)
            on_slots(len(runs))
    unfinished = own.close(setup.horizon)
    genie.close(setup.horizon)
    _require_room((own, genie), most_per_run * len(runs), setup, setup.horizon)
    tables = [csr_array(table) for table in (own.delays, own.slots, genie.delays, genie.slots)]
    block.flush_sums()
    sums = int(packets.sum(dtype=int)), area_halfway, int(block.backlog_sums[1].sum())
    return [_Counts(tables, unfinished, *sums)]


def _warn_if_the_genie_is_unstable(
    problem: Problem, setup: Setup, blocks: list[_Counts], runs: int
) -> None:
    _, _, packets, *areas = zip(*blocks, strict=True)
    means = [sum(sums) / runs for sums in (*areas, packets)]
    if genie_is_unstable(problem, GenieRuns(setup.warmup, _halfway(setup), setup.horizon, *means)):
        warn_of_an_unstable_genie(str(problem), "each quantile")


def _warn_of_unfinished_packets(name: str, blocks: list[_Counts]) -> None:
    unfinished, packets = sum(b.unfinished for b in blocks), sum(b.packets for b in blocks)
    if unfinished > _MOST_UNFINISHED * packets:
        warn(
            f"Under {name}, {unfinished / packets:.0%} of the packets still wait at the "
            "horizon, so their delays are cut short. Raise the horizon, or lower the load.",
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
    """Estimate the distributions of a packet's delay and of a slot's backlog, and the genie's too.

    One policy gives a `Tails`. A list or a dict of policies gives a `TailComparison`.
    """
    is_several = isinstance(policy, Iterable) and not isinstance(policy, str)
    setups = {}
    for name, given in named_policies(policy if is_several else [policy]).items():
        setups[name] = prepare(checked_problem(problem), given.made, horizon, seed, warmup)
    wanted, first = range_of_runs(first_run, runs), next(iter(setups.values()))
    kept, all_runs = as_it_is_now(problem)[0], len(wanted) * len(setups)
    with runner_for(all_runs * first.horizon, jobs, progress) as runner:
        count = partial(_count_a_block, _MOST_COUNTS / all_runs)
        counted = runner.run(count, list(setups.values()), wanted)

    _warn_if_the_genie_is_unstable(kept, first, counted[0], len(wanted))
    found, sizes = {}, (first.horizon, len(wanted), first.seed, first.warmup)
    for name in setups:
        blocks = counted.pop(0)  # which frees each policy's blocks once they are joined
        _warn_of_unfinished_packets(name, blocks)
        tables = zip(*(block.tables for block in blocks), strict=True)
        found[name] = Tails(kept, name, *sizes, *map(Tail, tables))
    return TailComparison(found) if is_several else found.popitem()[1]
