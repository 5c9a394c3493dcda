"""Make the paper's Figures 1, 3, 4 and 6, and a table of the paths in them."""

from job import job, write
from matplotlib.figure import Figure
from system import system_figure

import queue_regret as qr
from queue_regret import plots

PATHS = {  # the problem, the policy, the slots and the busy periods
    "fig3": (qr.Problem(0.4, (0.5, 0.6)), "pi1", 16, 2),
    "fig4": (qr.Problem(0.4, (0.5, 0.6)), "pi1", 30, 4),
    "fig6": (qr.Problem(0.4, (0.3, 0.7)), "pi2", 30, 4),
}


def shows_everything(path: qr.Trace, periods: int) -> bool:
    kinds = 4 if path.policy == "pi2" else 3
    ends_after_periods = path.period[-1] == periods + 1 and path.backlog[-1] == 0
    return bool(ends_after_periods and path.backlog.max() >= 3 and len({*path.action}) == kinds)


def first_path(name: str, seed: int) -> qr.Trace:
    """Return the first sample path, from this seed on, with all that its caption mentions."""
    problem, policy, slots, periods = PATHS[name]
    while True:
        path = qr.trace(problem, policy, horizon=slots, seed=seed % (2**64 - 1))
        if shows_everything(path, periods):
            return path
        seed += 1


def path_figure(name: str, path: qr.Trace) -> Figure:
    figure = Figure(figsize=(7.16, 2.6))
    ax = plots.trace(path, figure.add_subplot(), periods=name == "fig3")
    ax.set_xticks(range(0, len(path.backlog), 1 if name == "fig3" else 2))
    figure.suptitle(f"{plots.line_style(path.policy)['label']} on {path.problem}", size=9)
    return figure


def illustrations(seed: int) -> tuple[dict[str, Figure], str]:
    """Return the figures by name, and their sample paths as CSV text."""
    figures = {"fig1": system_figure()}
    rows = ["figure,t,backlog,server,period,action"]
    for name in PATHS:
        path = first_path(name, seed)
        figures[name] = path_figure(name, path)
        slots = zip(path.backlog, path.server, path.period, path.action, strict=True)
        for t, (backlog, server, period, action) in enumerate(slots):
            rows.append(f"{name},{t},{backlog},{server},{period},{action}")
    return figures, "\n".join(rows) + "\n"


if __name__ == "__main__":
    with job("table", "pictures+") as (files, settings):
        plots.use_style()
        figures, table = illustrations(settings["seed"])
        write(files.table, table)
        for picture in files.pictures:
            plots.save(figures[picture.stem], picture)
