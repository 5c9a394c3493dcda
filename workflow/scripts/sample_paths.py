"""Make the paper's Figures 1, 3, 4 and 6, and a table of the paths in them."""

from itertools import count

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


with job("table", "pictures+") as (files, settings):
    plots.use_style()
    figures, rows = {"fig1": system_figure()}, ["figure,t,backlog,server,period,action"]
    for name, (problem, policy, slots, periods) in PATHS.items():
        # The first path, from the seed on, that shows all that its caption tells of.
        seeds = (seed % (2**64 - 1) for seed in count(settings["seed"]))
        paths = (qr.trace(problem, policy, horizon=slots, seed=seed) for seed in seeds)
        path = next(path for path in paths if shows_everything(path, periods))
        figure = figures[name] = Figure(figsize=(7.16, 2.6))
        ax = plots.trace(path, figure.add_subplot(), periods=name == "fig3")
        ax.set_xticks(range(0, slots, 1 if name == "fig3" else 2))
        figure.suptitle(f"{plots.line_style(policy)['label']} on {problem}", size=9)
        columns = zip(
            range(slots), path.backlog, path.server, path.period, path.action, strict=True
        )
        rows += [",".join(map(str, (name, *row))) for row in columns]
    write(files.table, "\n".join(rows) + "\n")
    for picture in files.pictures:
        plots.save(figures[picture.stem], picture)
