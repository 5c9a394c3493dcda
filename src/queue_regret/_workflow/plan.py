"""Turns a config into the simulations and figures to make, checking it before any job starts."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import channels
from .._engine.block import BLOCK_RUNS
from .._errors import InputError
from .._experiments.grid import GridPoint, grid
from .._experiments.setups import prepare, warn_of_contested_servers
from .._model.problem import Problem
from .._model.queues import AnyProblem, Queues, all_sources_of, queues_of
from .._results.measures import measure_named
from .._settings import parsing
from .._system.files import check_writable, digest
from .._user_code.contents import fingerprint
from ..arrivals._settings import file_of, traffic_from
from ..channels._settings import SETTINGS
from ..policies._registry import policy_list
from .config import with_the_panels_keys
from .entries import files_of, named_entries, safe_name, typed

_MAX_SHARDS = 100_000


@contextmanager
def within(place: str) -> Iterator[None]:
    """Prefix any `InputError` in the block with the place in the config that caused it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"in {place}: {error}") from None


@dataclass(frozen=True)
class Experiment:
    """The description of one call of `compare`, for a panel, or of one call of `sweep`."""

    title: str
    settings: dict[str, Any]
    files: list[str]
    """The user's files that the simulation reads: tables, logs, policies and their data."""
    runs: int
    curves: int
    minutes: int
    """A generous estimate of the running time of one shard (one job's range of runs)."""


class Plan:
    """The panels, sweeps and figures that a config asks for.

    The table of a panel or a sweep goes to results/NAME.csv, and a figure to figures/NAME.png.
    """

    whole, listed = staticmethod(parsing.whole), staticmethod(policy_list)

    def __init__(self, config: dict[str, Any], taken: tuple[str, ...] = ()) -> None:
        """Check a config and build its plan. `taken` lists names that the workflow reserves."""
        self.config = config
        self.runs, self.horizon = parsing.runs(config["runs"]), parsing.horizon(config["horizon"])
        self.seed = parsing.seed(config["seed"])
        wanted = parsing.runs(config["shard_runs"], "shard_runs")
        self.shard_runs = BLOCK_RUNS * math.ceil(wanted / BLOCK_RUNS)
        self.outdir = _output_folder(str(config["outdir"]))
        self.panels: dict[str, Experiment] = {}
        self.sweeps: dict[str, Experiment] = {}
        self.figures: dict[str, dict[str, Any]] = {}
        """For each figure: its tables, its caption, and how it is drawn."""
        self._made: dict[str, Any] = {}
        used, setting = set(taken), "A panel's, figure's or sweep's name"
        sections = {"panels": self._panel, "figures": self._figure, "sweeps": self.drawn_sweep}
        for section, add in sections.items():
            for name, entry in config.get(section, {}).items():
                if safe_name(setting, name).lower() in used:  # some file systems ignore case
                    raise parsing.refuse(setting, name, "That name is in use. Choose another.")
                used.add(name.lower())
                with within(f"{section}.{name}"):
                    add(name, entry)
        if sum(len(self.shards(name)) for name in self.panels | self.sweeps) > _MAX_SHARDS:
            hint = f"That would make more than {_MAX_SHARDS:,} files. Increase it."
            raise parsing.refuse("shard_runs", wanted, hint)

    def __getitem__(self, name: str) -> Experiment:
        return self.panels.get(name) or self.sweeps[name]

    def shards(self, name: str) -> list[str]:
        """Return the paths of an experiment's shards. A shard holds one job's range of runs."""
        runs, folder = self[name].runs, self.outdir / "results/shards" / name
        starts = range(0, runs, self.shard_runs)
        return [f"{folder}/{start}-{min(start + self.shard_runs, runs)}.npz" for start in starts]

    def selected(
        self, everything: list[str], groups: Mapping[str, list[str]] | None = None
    ) -> list[str]:
        """Return the names that the config's key `only` selects, or `everything` if it is not set.

        A name in `groups` selects that group's members, unless `everything` has the same name.
        """
        meanings = {**(groups or {}), **{name: [name] for name in everything}}
        only = self.config.get("only") or everything
        selected = []
        for name in only.replace(",", " ").split() if isinstance(only, str) else only:
            if name not in meanings:
                raise parsing.refuse("only", name, parsing.suggestion(str(name), meanings))
            selected += meanings[name]
        return selected

    def entry_of(self, panel: str) -> dict[str, Any]:
        """Return a panel's settings from the config, or raise `InputError` if there is none."""
        known: dict[str, dict[str, Any]] = self.config["panels"]
        if panel not in known:
            raise parsing.refuse("A panel", panel, parsing.suggestion(panel, known))
        return known[panel]

    def _one_queue(self, entry: Mapping[str, Any]) -> tuple[Problem, dict[str, Any]]:
        """Return the problem of one queue, and the settings from which a job rebuilds it."""
        rates = {key: entry[key] for key in SETTINGS if key in entry}
        traffic = entry.get("arrival_rate"), entry.get("arrivals")
        if traffic == (None, None) and "arrivals" in entry.get("vary", ()):
            traffic = 1, None  # a placeholder, which each point of the sweep replaces
        problem = Problem(
            self._made_once(repr(traffic), lambda: traffic_from(*traffic)),
            self._made_once(repr(rates), lambda: channels.make(**rates)),
            feedback=entry.get("feedback", "always"),
        )
        settings = {"arrival_rate": problem.arrival_rate, "rates": rates}
        return problem, settings | {"arrivals": traffic[1], "feedback": problem.feedback}

    def _problem(self, entry: Mapping[str, Any]) -> tuple[AnyProblem, dict[str, Any]]:
        if "queues" not in entry:
            return self._one_queue(entry)
        queues = []
        for number, own in enumerate(entry["queues"]):
            with within(f"queue {number}"):
                queues.append(self._one_queue(with_the_panels_keys(entry, own)))
        problems, settings = zip(*queues, strict=True)
        return Queues(problems), {"queues": settings}

    def _made_once(self, key: str, make: Callable[[], Any]) -> Any:
        """Return the result of `make`, cached under `key` so that each file is read only once."""
        if key not in self._made:
            self._made[key] = make()
            if hasattr(self._made[key], "summary"):
                print(self._made[key].summary)
        return self._made[key]

    def experiment(self, entry: Mapping[str, Any], runs: int) -> Experiment:
        """Check an entry of the kind under `panels` or `sweeps`, and return its `Experiment`."""
        problem, settings = self._problem(entry)
        warn_of_contested_servers([problem])
        policies = named_entries(entry.get("policies", self.config["policies"]))
        vary = typed(entry.get("vary"))
        points = [GridPoint({}, problem, [{}] * len(policies))]
        if vary:
            points = grid(problem, {name: policy.made() for name, policy in policies.items()}, vary)
        sizes: dict[str, Any] = {"seed": self.seed}
        sizes["warmup"] = parsing.warmup(entry.get("warmup", 0))
        sizes["horizon"] = self._horizon(entry, points)

        tables = [own["rates"].get("channels") for own in settings.get("queues", [settings])]
        files = [Path(table).expanduser() for table in tables if table is not None]
        seconds, contents = 0.0, []
        for point in points:
            queues = queues_of(point.problem)
            for queue in queues:
                files += file_of(queue.arrivals)
            for policy, varied in zip(policies.values(), point.parameters, strict=True):
                setup = prepare(point.problem, policy.made(**varied), **sizes)
                if own_files := files_of(policy, setup.policy):
                    files += own_files
                    contents.append(str(fingerprint(setup.policy)))  # includes data read on import
                pairs = len(queues) * point.problem.servers
                per_slot = 5e-5 + 1e-7 * min(runs, self.shard_runs) * pairs
                seconds += setup.horizon * per_slot
        # Paths are relative, so that moving the folder reruns nothing. Files are compared by their
        # contents, because modification times are unreliable.
        paths = list(dict.fromkeys(os.path.relpath(file) for file in files))
        settings |= {"policies": policies, "vary": vary, "sizes": sizes}
        settings["files"] = digest([*map(Path, paths), *contents])
        title = str(entry.get("title", problem))
        curves = len(points) * len(policies) * len(queues_of(problem))
        return Experiment(title, settings, paths, runs, curves, 5 + math.ceil(seconds / 60))

    def _horizon(self, entry: Mapping[str, Any], points: list[GridPoint]) -> int | None:
        """Return an entry's horizon, or None if each point uses the length of its table or log."""
        if "horizon" in entry:
            return parsing.horizon(entry["horizon"])
        with_length = [any(s.length for s in all_sources_of(p.problem).values()) for p in points]
        if any(with_length) and not all(with_length):
            raise InputError(
                "Only some points of the sweep take their horizon from a table or a log. "
                "Give a horizon."
            )
        return None if all(with_length) else self.horizon

    def _add_figure(
        self, name: str, entry: Mapping[str, Any], tables: list[str], **plot_options: Any
    ) -> None:
        plot_options["measure"] = measure_named(entry.get("measure", "regret")).name
        words = {"title": str(entry.get("title", name)), "caption": str(entry.get("caption", ""))}
        self.figures[name] = {"tables": tables, **words, **plot_options}

    def _panel(self, name: str, entry: dict[str, Any]) -> None:
        self.panels[name] = self.experiment(entry, self.runs)
        title = self.panels[name].title
        self._add_figure(name, {"caption": title}, [name], titles=[title], scale="linear")

    def _figure(self, name: str, entry: dict[str, Any]) -> None:
        tables = []
        for panel in entry["panels"]:
            own_entry = self.entry_of(panel)
            tables.append(f"{name}/{panel}" if "policies" in entry else panel)
            if "policies" in entry:
                own_entry = own_entry | {"policies": entry["policies"]}
                self.panels[tables[-1]] = self.experiment(own_entry, self.runs)
        titles = [f"({chr(ord('a') + n)}) {self.panels[t].title}" for n, t in enumerate(tables)]
        scale = entry.get("scale", "linear").lower()
        self._add_figure(name, entry, tables, titles=titles, scale=scale)

    def drawn_sweep(self, name: str, entry: dict[str, Any]) -> None:
        """Add a sweep to the plan, together with a figure of the same name."""
        most_runs = parsing.runs(entry.get("most_runs", self.runs), "most_runs")
        self.sweeps[name] = self.experiment(entry, min(self.runs, most_runs))
        self._add_figure(name, entry, [name], titles=None)


def _output_folder(text: str) -> Path:
    if not text.strip() or set(text) & set("{}\n"):
        raise parsing.refuse("outdir", text, "Give a folder without braces in its path.")
    folder = Path(text).expanduser()
    for part in ("results", "figures", "logs"):
        check_writable("outdir", folder / part, folder=True)
    return folder
