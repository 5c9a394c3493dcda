"""The tails of the delay and of the backlog, on the paths that `simulate` sees."""

from typing import Any

from .._engine.history import ARRIVALS, BACKLOG
from .._engine.waiting import WaitingRoom
from .._errors import AssumptionWarning, warn
from .._guards.running import running
from .._model.problem import Problem, checked_problem
from .._results.tails import Tail, Tails
from .._settings import parsing
from ..policies._registry import PolicyLike, label_of
from .runner import Group, Progress, runner_for
from .setups import prepare
from .simulation import as_it_is_now, range_of_runs

_MOST_UNFINISHED = 0.05  # of the packets


def _counts_of_a_block(group: Group, runs: range, on_slots: Progress) -> list[Any]:
    from scipy.sparse import csr_array

    own, genie, horizon = WaitingRoom(len(runs)), WaitingRoom(len(runs)), group[0].horizon
    with running(group, runs) as block:
        backlog, genie_backlog = block.history.row(BACKLOG), block.genie_backlog
        packets = block.history.row(ARRIVALS)
        for t in range(horizon):
            block.serve(block.choose())
            own.enter(t, backlog, packets)
            genie.enter(t, genie_backlog, packets)
            on_slots(len(runs))
    unfinished = own.close(horizon)
    genie.close(horizon)
    tables = [csr_array(table) for table in (own.delays, own.slots, genie.delays, genie.slots)]
    return [(*tables, unfinished, int(packets.sum(dtype=int)))]


def tails(
    problem: Problem,
    policy: PolicyLike,
    *,
    horizon: int | None = None,
    runs: int = 10_000,
    seed: int = 1,
    warmup: int = 0,
    jobs: int | str = 1,
    progress: bool = False,
    first_run: int = 0,
) -> Tails:
    """The delays of single packets and the backlogs of single slots, and the genie's too."""
    setup = prepare(checked_problem(problem), policy, horizon, seed, warmup)
    wanted = range_of_runs(first_run, runs)
    kept, label = as_it_is_now(problem)[0], label_of(setup.policy)
    with runner_for(len(wanted) * setup.horizon, parsing.jobs(jobs), progress) as runner:
        (blocks,) = runner.run(_counts_of_a_block, [setup], wanted)
    *tables, unfinished, packets = zip(*blocks, strict=True)
    if sum(unfinished) > _MOST_UNFINISHED * sum(packets):
        warn(
            f"Under {label}, {sum(unfinished) / sum(packets):.0%} of the packets still wait at the "
            "horizon, so their delays are cut short. Raise the horizon, or lower the load.",
            AssumptionWarning,
        )
    sizes = setup.horizon, len(wanted), setup.seed, setup.warmup
    return Tails(kept, label, *sizes, *map(Tail, tables))
