"""Jobs that draw tables."""

from pathlib import Path

from .._results.tables import read_csv, read_curves
from ..plots._map import map_figure
from ..plots._panels import panel_figure
from ..plots._style import save


def panels(
    inputs: list[Path], outputs: list[Path], titles: list[str], scale: str, measure: str
) -> None:
    curves = [read_curves(path, measure) for path in inputs]
    figure = panel_figure(list(zip(titles, curves, strict=True)), scale, measure)
    for path in outputs:
        save(figure, path)


def regret_map(inputs: list[Path], outputs: list[Path]) -> None:
    figure = map_figure(read_csv(inputs[0]))
    for path in outputs:
        save(figure, path)
