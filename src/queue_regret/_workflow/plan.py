"""From a config to what must be simulated and drawn. Every value is checked here, up front."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import channels
from .._base import parsing
from .._base.errors import InputError
from .._base.files import check_writable
from .._base.problem import Problem
from .._engine.block import BLOCK_RUNS
from .._experiments.grid import grid
from .._experiments.setups import require_distinct
from .._results.measures import measure_named
from ..channels._settings import SETTINGS
from ..policies._registry import label_of, make, policy_list
from .curves import Curve, plan_curve, read_entry, safe_name, typed

_MAX_SHARDS = 100_000


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where in the config an error lies."""
    try:
        yield
    except InputError as error:
        raise InputError(f"in {place}: {error}") from None


@dataclass(frozen=True)
class Panel:
    """Some policies on one problem: a panel of a figure, or a point of a sweep."""

    title: str
    curves: dict[str, Curve]
    runs: int
    values: dict[str, Any] = field(default_factory=dict)


class Plan:
    """A panel's or a sweep's table goes to results/NAME.csv, and a figure to figures/NAME.png."""

    whole, listed = staticmethod(parsing.whole), staticmethod(policy_list)
    grid = staticmethod(grid)

    def __init__(self, config: dict[str, Any], taken: tuple[str, ...] = (), code: str = "") -> None:
        """`taken` are names that the workflow uses itself, and `code` names its own scripts."""
        self._code = code
        self._made: dict[str, Any] = {}
        self.config, self._taken = config, set(taken)
        self.runs, self.horizon = parsing.runs(config["runs"]), parsing.horizon(config["horizon"])
        self.seed = parsing.seed(config["seed"])
        wanted = parsing.runs(config["shard_runs"], "shard_runs")
        self.shard_runs = BLOCK_RUNS * math.ceil(wanted / BLOCK_RUNS)
        self.outdir = _output_folder(str(config["outdir"]))
        self.panels: dict[str, Panel] = {}
        self.sweeps: dict[str, list[str]] = {}
        """The panels of each sweep."""
        self.figures: dict[str, dict[str, Any]] = {}
        """For each figure: its tables, its caption, and how it is drawn."""
        for section, add in (
            ("panels", self._panel),
            ("figures", self._figure),
            ("sweeps", self.sweep),
        ):
            for name, entry in config.get(section, {}).items():
                if safe_name("A panel's, figure's or sweep's name", name).lower() in self._taken:
                    raise parsing.refuse(
                        "A panel's, figure's or sweep's name", name, "It is taken; rename it."
                    )
                self._taken.add(name.lower())  # some file systems ignore case
                with within(f"{section}.{name}"):
                    add(name, entry)
        if sum(len(p.curves) * len(self.shards(p)) for p in self.panels.values()) > _MAX_SHARDS:
            raise parsing.refuse("shard_runs", wanted, "That makes too many files; raise it.")

    def shards(self, panel: Panel) -> list[range]:
        starts = range(0, panel.runs, self.shard_runs)
        return [range(start, min(start + self.shard_runs, panel.runs)) for start in starts]

    def selected(self, everything: list[str]) -> list[str]:
        only = self.config.get("only") or everything
        names: list[str] = only.replace(",", " ").split() if isinstance(only, str) else only
        for name in names:
            if name not in everything:
                raise parsing.refuse("only", name, parsing.suggestion(str(name), everything))
        return names

    def setting_of(self, panel: str | Mapping[str, Any]) -> tuple[Problem, int]:
        """The problem and the warm-up of a panel, by its name or from an entry like its own."""
        known = self.config["panels"]
        if isinstance(panel, str) and panel not in known:
            raise parsing.refuse("A panel", panel, parsing.suggestion(panel, known))
        entry = known[panel] if isinstance(panel, str) else panel
        problem = Problem(entry["arrival_rate"], self._rates(entry))
        return problem, parsing.warmup(entry.get("warmup", 0))

    def _rates(self, entry: Mapping[str, Any]) -> Any:
        """Each file is read once. A job is told how to make the same channels."""
        given = {key: entry[key] for key in SETTINGS if key in entry}
        if (key := repr(given)) not in self._made:
            self._made[key] = rates = channels.make(**given)
            if isinstance(rates, channels.Table):
                print(rates.summary)
        return self._made[key]

    def _horizon(self, entry: Mapping[str, Any], problem: Problem) -> int:
        table = problem.channels is not None and problem.channels.length
        return parsing.horizon(entry.get("horizon", table or self.horizon))

    def curves(
        self,
        policies: Any,
        problem: Problem,
        varied: list[dict[str, Any]] | None = None,
        **sizes: int,
    ) -> dict[str, Curve]:
        named = []
        for number, (text, given, name) in enumerate(map(read_entry, policy_list(policies))):
            more = varied[number] if varied else {}
            if twice := given.keys() & more.keys():
                raise InputError(f"{min(twice)} is both set and varied. Leave one of them out.")
            curve = plan_curve(text, given | more, problem, self._code, seed=self.seed, **sizes)
            named.append(
                (name or (label_of(make(text, **given)) if more else curve["label"]), curve)
            )
        require_distinct([name for name, _ in named], "List it once, or give a name.")
        return dict(named)

    def _add_panel(self, name: str, like: str, policies: Any) -> None:
        problem, warmup = self.setting_of(like)
        curves = self.curves(
            policies,
            problem,
            horizon=self._horizon(self.config["panels"][like], problem),
            warmup=warmup,
        )
        self.panels[name] = Panel(
            str(self.config["panels"][like].get("title", problem)), curves, self.runs
        )

    def _add_figure(
        self, name: str, entry: Mapping[str, Any], tables: list[str], **looks: Any
    ) -> None:
        looks |= {"measure": measure_named(entry.get("measure", "regret")).name}
        words = {"title": str(entry.get("title", name)), "caption": str(entry.get("caption", ""))}
        self.figures[name] = {"tables": tables, **words, **looks}

    def _panel(self, name: str, entry: dict[str, Any]) -> None:
        self._add_panel(name, name, entry.get("policies", self.config["policies"]))
        title = self.panels[name].title
        self._add_figure(name, {"caption": title}, [name], titles=[title], scale="linear")

    def _figure(self, name: str, entry: dict[str, Any]) -> None:
        tables = [f"{name}/{panel}" if "policies" in entry else panel for panel in entry["panels"]]
        for table, panel in zip(tables, entry["panels"], strict=True):
            self.setting_of(panel)
            if table != panel:
                self._add_panel(table, panel, entry["policies"])
        titles = [f"({chr(ord('a') + n)}) {self.panels[t].title}" for n, t in enumerate(tables)]
        self._add_figure(
            name, entry, tables, titles=titles, scale=entry.get("scale", "linear").lower()
        )

    def sweep(self, name: str, entry: dict[str, Any]) -> None:
        problem, warmup = self.setting_of(entry)
        runs = min(self.runs, parsing.runs(entry.get("most_runs", self.runs), "most_runs"))
        policies = entry.get("policies", self.config["policies"])
        self.add_sweep(
            name,
            problem,
            policies,
            typed(entry["vary"]),
            warmup,
            entry.get("horizon"),
            runs,
        )
        self._add_figure(name, entry, [name], titles=None)

    def add_sweep(
        self,
        name: str,
        problem: Problem,
        policies: Any,
        vary: Mapping[str, Any],
        warmup: int | Mapping[str, int],
        horizon: int | None,
        runs: int,
    ) -> None:
        """A panel for each point, named NAME/1, NAME/2, ..., or after its problem."""
        kinds = [make(text, **given) for text, given, _ in map(read_entry, policy_list(policies))]
        self.sweeps[name] = []
        for number, point in enumerate(grid(problem, kinds, vary), 1):
            sizes = {
                "horizon": self._horizon({"horizon": horizon} if horizon else {}, point.problem),
                "warmup": warmup if isinstance(warmup, int) else warmup[point.values["problem"]],
            }
            curves = self.curves(policies, point.problem, point.parameters, **sizes)
            self.sweeps[name].append(panel := f"{name}/{point.values.get('problem', number)}")
            self.panels[panel] = Panel(str(point.problem), curves, runs, point.values)


def _output_folder(text: str) -> Path:
    if not text.strip() or set(text) & set("{}\n"):
        raise parsing.refuse("outdir", text, "Give a folder without braces in its path.")
    folder = Path(text).expanduser()
    for part in ("results", "figures", "logs"):
        check_writable("outdir", folder / part, folder=True)
    return folder
