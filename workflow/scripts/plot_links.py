"""Join the study's tables into one, summarise it, and draw it as its notebook does."""

import runpy

import evidence
from job import job, write

from queue_regret import plots

with job("parts+", "drawing", "table", "summary", "pictures+") as (files, _):
    parts = [file.read_text("utf-8").splitlines(keepends=True) for file in files.parts]
    lines = parts[0][:1]
    for part in parts:
        lines += part[1:]
    write(files.table, "".join(lines))
    write(files.summary, evidence.as_csv(evidence.links_summary(files.table), evidence.SUMMARY))
    links = runpy.run_path(str(files.drawing))
    plots.use_style()
    figure = links["draw"](links["held_out"](files.table))
    for picture in files.pictures:
        plots.save(figure, picture)
