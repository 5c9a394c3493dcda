"""Join the study's tables into one, and draw it with the code that its notebook uses."""

import runpy

from job import job, write

from queue_regret import plots

with job("parts+", "drawing", "table", "pictures+") as (files, _):
    parts = [file.read_text("utf-8").splitlines(keepends=True) for file in files.parts]
    write(files.table, "".join([parts[0][0], *(line for part in parts for line in part[1:])]))
    links = runpy.run_path(str(files.drawing))
    plots.use_style()
    figure = links["draw"](links["held_out"](files.table))
    for picture in files.pictures:
        plots.save(figure, picture)
