"""From a config to what must be simulated and drawn. Every value is checked here, up front."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._base import parsing
from .._base.files import check_writable
from .._base.problem import Problem
from .._engine.block import BLOCK_RUNS
from .._results.measures import measure_named
from ..policies._registry import policy_list
from . import contents
from .curves import CurvePlan, plan_curves, safe_name, within
from .random_problems import random_problems

_MAX_SHARDS = 100_000
_PARTS = ("map", "illustrations", "notebooks")
_TAKEN = (*_PARTS, *contents.FIXED_FIGURES, "claims", "controls", "traces", "shards", "studies")


@dataclass(frozen=True)
class TablePlan:
    title: str
    curves: list[CurvePlan]
    runs: int


@dataclass(frozen=True)
class FigurePlan:
    panels: list[tuple[str, str]]
    """A title and the name of a table, for each panel."""
    scale: str
    caption: str
    measure: str = "regret"


class Plan:
    """Tables go to results/NAME.csv, and figures to figures/NAME.png."""

    def __init__(self, config: dict[str, Any]) -> None:
        self._config = config
        self.runs = parsing.runs(config["runs"])
        self.horizon = parsing.horizon(config["horizon"])
        self.seed = parsing.seed(config["seed"])
        wanted = parsing.runs(config["shard_runs"], "shard_runs")
        self.shard_runs = BLOCK_RUNS * math.ceil(wanted / BLOCK_RUNS)
        self.outdir = _output_folder(str(config["outdir"]))

        self.tables: dict[str, TablePlan] = {}
        self.figures: dict[str, FigurePlan] = {}
        self._check_names([*config["panels"], *config.get("figures", {})])
        for name in config["panels"]:
            self._add_panel(name)
        for name, figure in config.get("figures", {}).items():
            with within(f"figures.{name}"):
                self._add_figure(name, figure)
        with within("map"):
            self.map = self._map_cells(config["map"]) if "map" in config else {}
        with within("studies"):
            self.studies = self._studies(config["studies"]) if "studies" in config else {}

        everything = [*self.figures, *(p for p in _PARTS if p != "map" or self.map)]
        only = config.get("only") or everything
        self.selected = only.replace(",", " ").split() if isinstance(only, str) else only
        for name in self.selected:
            if name not in everything:
                raise parsing.refuse("only", name, parsing.suggestion(str(name), everything))
        self.complete = set(self.selected) == set(everything)
        if sum(len(t.curves) * len(self.shards(t)) for t in self._drawn()) > _MAX_SHARDS:
            raise parsing.refuse("shard_runs", wanted, "That makes too many jobs; raise it.")

    def _drawn(self) -> list[TablePlan]:
        return [self.tables[name] for f in self.figures.values() for _, name in f.panels]

    def shards(self, table: TablePlan) -> list[range]:
        starts = range(0, table.runs, self.shard_runs)
        return [range(start, min(start + self.shard_runs, table.runs)) for start in starts]

    @staticmethod
    def _check_names(names: list[str]) -> None:
        taken = set(_TAKEN)
        for name in names:
            if safe_name("A panel's or figure's name", name).lower() in taken:
                raise parsing.refuse("A panel's or figure's name", name, "It is taken; rename it.")
            taken.add(name.lower())  # some file systems ignore case

    def _table(
        self, panel: dict[str, Any], policies: list[Any], horizon: int, runs: int
    ) -> TablePlan:
        problem = Problem(panel["arrival_rate"], panel["service_rates"])
        warmup = parsing.warmup(panel.get("warmup", 0))
        curves = plan_curves(policies, problem, horizon, self.seed, warmup)
        return TablePlan(str(panel.get("title", problem)), curves, runs)

    def _panel(self, name: str) -> dict[str, Any]:
        panels: dict[str, dict[str, Any]] = self._config["panels"]
        if name not in panels:
            raise parsing.refuse("A panel", name, parsing.suggestion(str(name), panels))
        return panels[name]

    def _add_panel(self, name: str) -> None:
        panel = self._panel(name)
        with within(f"panels.{name}"):
            policies = panel.get("policies", self._config["policies"])
            table = self.tables[name] = self._table(panel, policies, self.horizon, self.runs)
        self.figures[name] = FigurePlan([(table.title, name)], "linear", table.title)

    def _add_figure(self, name: str, figure: dict[str, Any]) -> None:
        panels = []
        for place, panel_name in enumerate(figure["panels"]):
            panel, table = self._panel(panel_name), panel_name
            if policies := figure.get("policies"):
                table = f"{name}/{panel_name}"
                self.tables[table] = self._table(panel, policies, self.horizon, self.runs)
            panels.append((f"({chr(ord('a') + place)}) {self.tables[table].title}", table))
        caption = str(figure.get("caption", name))
        scale, measure = figure.get("scale", "linear").lower(), figure.get("measure", "regret")
        self.figures[name] = FigurePlan(panels, scale, caption, measure_named(measure).name)

    def _map_cells(self, grid: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
        """For each policy, the settings of every cell. The servers are a gap apart."""
        best = parsing.rate("best_rate", grid["best_rate"])
        servers = parsing.whole("servers", grid["servers"], 2, parsing.MAX_SERVERS)
        cells: dict[str, list[dict[str, Any]]] = {}
        for gap in parsing.rates("gaps", grid["gaps"]):
            rates = [round(best - gap * below, 12) for below in reversed(range(servers))]
            if rates[0] < 0:
                raise parsing.refuse("A gap", gap, f"Give at most {best / (servers - 1):.3g}.")
            for load in parsing.rates("loads", grid["loads"]):
                problem = Problem(round(load * best, 12), rates)
                for curve in plan_curves(
                    grid["policies"], problem, self.horizon, self.seed, servers
                ):
                    cell = {"load": load, "gap": gap, "key": curve.key, "curve": curve.settings}
                    cells.setdefault(curve.label, []).append(cell)
        return cells

    def _studies(self, studies: dict[str, Any]) -> dict[str, list[str]]:
        """For each study, the names of its tables. The policy under study comes first."""
        policies = policy_list(studies["policies"])
        panels = {name: self._panel(name) for name in studies["panels"]}
        count = parsing.whole("random_problems", studies["random_problems"], 1, 1_000)
        drawn = {
            f"problem{number + 1}": {**vars(problem), "warmup": problem.servers}
            for number, problem in enumerate(random_problems(count, self.seed))
        }
        longer = min(10 * self.horizon, parsing.MAX_HORIZON)
        more = min(10 * self.runs, parsing.MAX_RUNS)
        designs = {
            "panels": (panels, policies, self.horizon, self.runs),
            "random": (drawn, policies, self.horizon, self.runs),
            "long": (panels, policies, longer, self.runs),
            "tails": (panels, policies[:1], longer, more),
        }
        names: dict[str, list[str]] = {}
        for study, (cases, compared, horizon, runs) in designs.items():
            tables = {
                f"studies/{study}/{n}": self._table(c, compared, horizon, runs)
                for n, c in cases.items()
            }
            self.tables.update(tables)
            names[study] = list(tables)
        return names


def _output_folder(text: str) -> Path:
    if not text.strip() or set(text) & set("{}\n"):
        raise parsing.refuse("outdir", text, "Give a folder without braces in its path.")
    folder = Path(text).expanduser()
    for part in ("results", "figures", "logs"):
        check_writable("outdir", folder / part, folder=True)
    return folder
