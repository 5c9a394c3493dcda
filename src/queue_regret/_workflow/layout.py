"""What the rules ask of a plan: the path of every file, and the arguments of every job."""

import gc
import json
import math
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._base.exits import exit_code
from .._base.files import digest, sources
from . import contents, guarding
from .config import read_config
from .plan import Plan

_DEFAULT_RUNS = _DEFAULT_HORIZON = 10_000
_MAP_RUNS = 2_500
_PAPER_PARTS = ("_base", "_engine", "rules", "policies", "_experiments", "_results")
_CODE = {
    "tabulating": ("_results",),
    "drawing": ("plots", "plots/journal.mplstyle", "_results"),
    "illustrating": (*_PAPER_PARTS, "plots", "plots/journal.mplstyle"),
    "executing": (*_PAPER_PARTS, "plots", "plots/journal.mplstyle", "theory", "checks"),
    "reporting": ("_results/tables.py", "checks"),
    "simulating": (),  # in the name of each shard instead
}


@cache
def _code_of(module: str) -> str:
    return digest(sources(f"_workflow/{module}.py", *_CODE[module]))


def job(task: str, /, **arguments: Any) -> str:
    """A job as JSON. It holds a digest of its code, so Snakemake reruns it after an edit."""
    code = _code_of(task.partition(".")[0])
    return json.dumps({"task": task, "code": code, "arguments": arguments})


class Layout:
    """Each method named after a rule gives that rule's job."""

    # With exec the job is Snakemake's own child, and notices if Snakemake is killed.
    python = f"exec {shlex.quote(sys.executable)} -P -m {guarding.WORKER}"

    def __init__(self, plan: Plan, root: Path) -> None:
        self.plan, self._root = plan, root
        self.results, self.figures, self.logs = (
            str(plan.outdir / part) for part in ("results", "figures", "logs")
        )
        self._curves = {c.key: c for table in plan.tables.values() for c in table.curves}
        self._map_labels = {
            digest([label, json.dumps(cells), str(self._map_runs)]): label
            for label, cells in plan.map.items()
        }

    @property
    def _map_runs(self) -> int:
        return min(self.plan.runs, _MAP_RUNS)

    def guard_run(self) -> None:
        self._lock = guarding.claim(self.plan.outdir)
        guarding.end_jobs_on_interrupt()

    def pictures(self, *names: str) -> list[str]:
        return [f"{self.figures}/{name}.{kind}" for name in names for kind in ("png", "pdf")]

    def tables(self, names: Iterable[str]) -> list[str]:
        return [f"{self.results}/{name}.csv" for name in names]

    def tables_of(self, figure: str) -> list[str]:
        return [name for _, name in self.plan.figures[figure].panels]

    def shards(self, *names: str) -> list[str]:
        return [
            f"{self.results}/shards/{curve.key}/{runs.start}-{runs.stop}.npz"
            for table in (self.plan.tables[name] for name in names)
            for curve in table.curves
            for runs in self.plan.shards(table)
        ]

    def map_parts(self) -> list[str]:
        return [f"{self.results}/shards/map/{key}.csv" for key in self._map_labels]

    def notebook_files(self, suffix: str) -> list[str]:
        return [f"{self.results}/notebooks/{name}{suffix}" for name in contents.NOTEBOOKS]

    def targets(self, names: Sequence[str]) -> list[str]:
        """Figures are committed, so their data is asked for too, or a clone would do nothing."""
        notebook_figures = self.pictures(*map(contents.figure_of, contents.NOTEBOOKS))
        verdicts = self.tables(["claims", "controls"])
        files = {
            "map": [*self.pictures("map"), *self.tables(["map"]), *self.map_parts()],
            "illustrations": [*self.pictures(*contents.ILLUSTRATIONS), *self.tables(["traces"])],
            "notebooks": [*self.notebook_files(".html"), *notebook_figures, *verdicts],
        }
        for name in self.plan.figures.keys() & names:
            tables = self.tables_of(name)
            files[name] = [*self.pictures(name), *self.tables(tables), *self.shards(*tables)]
        return [file for name in names for file in files[name]]

    def everything(self) -> list[str]:
        gallery = [f"{self.figures}/README.md"] if self.plan.complete else []
        return self.targets(self.plan.selected) + gallery

    def _minutes(self, curves: Iterable[Mapping[str, Any]], runs: int) -> int:
        """A generous guess: 100 ns for each slot, run and server, and 50 µs for each slot."""
        seconds = sum(c["horizon"] * (1e-7 * runs * len(c["service_rates"]) + 5e-5) for c in curves)
        return 5 + math.ceil(seconds / 60)

    def simulate(self, key: str, start: str, stop: str) -> str:
        curve = self._curves[key].settings
        return job("simulating.shard", curve=curve, start=int(start), stop=int(stop))

    def simulate_minutes(self, key: str, start: str, stop: str) -> int:
        return self._minutes([self._curves[key].settings], int(stop) - int(start))

    def simulate_map(self, key: str) -> str:
        label = self._map_labels[key]
        return job(
            "simulating.map_part", label=label, cells=self.plan.map[label], runs=self._map_runs
        )

    def simulate_map_minutes(self, key: str) -> int:
        cells = self.plan.map[self._map_labels[key]]
        return self._minutes([cell["curve"] for cell in cells], self._map_runs)

    def merge(self, name: str) -> str:
        table = self.plan.tables[name]
        labels = [curve.label for curve in table.curves]
        curves = [curve.settings for curve in table.curves]
        return job("tabulating.table", labels=labels, curves=curves, runs=table.runs)

    def merge_megabytes(self, name: str) -> int:
        table = self.plan.tables[name]
        return 500 + table.runs * (len(table.curves) + 2) // 3_000

    def study(self, name: str) -> str:
        tables = [self.plan.tables[table] for table in self.plan.studies[name]]
        return job("tabulating.study", titles=[t.title for t in tables], runs=tables[0].runs)

    def plot(self, name: str) -> str:
        figure = self.plan.figures[name]
        return job(
            "drawing.panels",
            titles=[t for t, _ in figure.panels],
            scale=figure.scale,
            measure=figure.measure,
        )

    def notebook(self, name: str) -> str:
        """Its cells stand in for the file, so that new outputs alone rerun nothing."""
        source = self._root / "notebooks" / f"{name}.ipynb"
        try:
            cells = ["".join(cell["source"]) for cell in json.loads(source.read_bytes())["cells"]]
        except (OSError, ValueError, KeyError):
            cells = []  # the job will say what is wrong with it
        return job(
            "executing.notebook",
            source=str(source),
            cells=digest(cells),
            seed=self.plan.seed,
            run_scale=min(1, self.plan.runs / _DEFAULT_RUNS),
            horizon_scale=min(1, self.plan.horizon / _DEFAULT_HORIZON),
        )

    def gallery(self) -> str:
        figures = self.plan.figures
        grouped = {t for f in figures.values() if len(f.panels) > 1 for _, t in f.panels}
        captions = {name: f.caption for name, f in figures.items() if name not in grouped}
        captions |= {"map": contents.MAP_CAPTION} if self.plan.map else {}
        captions |= contents.ILLUSTRATIONS
        captions |= {contents.figure_of(name): text for name, text in contents.NOTEBOOKS.items()}
        settings = {key: getattr(self.plan, key) for key in ("runs", "horizon", "seed")}
        return job("reporting.gallery", captions=captions, **settings)


def load_layout(root: str, files: Sequence[str | Path], overrides: Mapping[str, Any]) -> Layout:
    """Read and check the config, or end with one line that says what is wrong."""
    folder, loaded = Path(root), []

    def load() -> None:
        schema = folder / "workflow/schemas/config.schema.yaml"
        if not schema.is_file():
            raise InputError(f"'{schema}' is missing. Restore it.")
        config = read_config([folder / "config/config.yaml", *files], overrides, schema)
        loaded.append(Layout(Plan(config), folder))

    if code := exit_code(load):
        raise SystemExit(code)
    gc.freeze()  # else collecting all that was imported delays the exit after Ctrl-C by a second
    return loaded[0]
