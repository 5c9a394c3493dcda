"""The job that makes the paper's Figures 1, 3, 4 and 6."""

from itertools import count
from pathlib import Path

from .._base.files import write_atomically
from .._base.parsing import MAX_SEED
from .._base.problem import Problem
from .._experiments.measures import trace
from .._results.records import Trace
from .._results.tables import csv_text
from ..plots._diagram import system_figure
from ..plots._style import save
from ..plots._traces import trace_figure

_PATHS = {
    "fig3": (Problem(0.4, (0.5, 0.6)), "pi1", 16, 2),
    "fig4": (Problem(0.4, (0.5, 0.6)), "pi1", 30, 4),
    "fig6": (Problem(0.4, (0.3, 0.7)), "pi2", 30, 4),
}


def _shows_everything(path: Trace, periods: int) -> bool:
    kinds = 4 if path.policy == "pi2" else 3
    ends_after_periods = path.period[-1] == periods + 1 and path.backlog[-1] == 0
    return bool(ends_after_periods and path.backlog.max() >= 3 and len({*path.action}) == kinds)


def illustrations(_: list[Path], outputs: list[Path], seed: int) -> None:
    """Each path is the first, from the seed on, that shows all that its caption tells of."""
    table, *pictures = outputs
    figures, rows = {"fig1": system_figure()}, []
    for name, (problem, policy, slots, periods) in _PATHS.items():
        paths = (trace(problem, policy, horizon=slots, seed=s % MAX_SEED) for s in count(seed))
        path = next(path for path in paths if _shows_everything(path, periods))
        figures[name] = trace_figure(path, periods=name == "fig3")
        columns = range(slots), path.backlog, path.server, path.period, path.action
        rows += [(name, *row) for row in zip(*columns, strict=True)]
    write_atomically(
        table, csv_text(["figure", "t", "backlog", "server", "period", "action"], rows)
    )
    for picture in pictures:
        save(figures[picture.stem], picture)
