"""Draw a figure from its tables: a panel for each, or a sweep."""

from job import job

from queue_regret import plots

with job("tables+", "pictures+") as (files, settings):
    if settings["titles"]:
        panels = dict(zip(settings["titles"], files.tables, strict=True))
        figure = plots.panels(panels, scale=settings["scale"], measure=settings["measure"])
    else:
        figure = plots.sweep(*files.tables, measure=settings["measure"])
    for picture in files.pictures:
        plots.save(figure, picture)
