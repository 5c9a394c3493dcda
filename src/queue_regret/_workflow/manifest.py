"""The manifest of a run: the problems, sizes and versions behind its tables.

`make publish` saves it as published/manifest.json. Comparing it with a later run's manifest tells
which of that run's tables should have the published numbers.
"""

import json
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import Any

from .. import __version__
from .entries import typed
from .plan import Experiment

FILE_NAME = "manifest.json"
PINNED = ("numpy", "numba", "scipy", "cma")
"""The packages whose version can change a number."""


def versions() -> dict[str, str]:
    """Return the versions of this package, Python and the pinned packages, and the platform."""
    ours = {"queue-regret": __version__, "python": platform.python_version()}
    system = {"platform": f"{platform.system()} {platform.machine()}"}
    return ours | {package: version(package) for package in PINNED} | system


def _of_experiment(experiment: Experiment) -> dict[str, Any]:
    """Return the manifest's entry for a panel or a sweep: its problem, policies and sizes."""
    problem = dict(experiment.settings)
    del problem["files"]
    policies, sizes = problem.pop("policies"), dict(problem.pop("sizes"))
    problem["warmup"] = sizes.pop("warmup")
    sizes["runs"] = experiment.runs
    return {"problem": typed(problem), "policies": policies, "sizes": sizes}


def _settings_in(cells: Iterable[Any]) -> list[str]:
    """Return the lines of a notebook's cell of parameters, without their comments."""
    lines = []
    for source, metadata in cells:
        if "parameters" in metadata.get("tags", ()):
            lines += [line.partition("#")[0].strip() for line in "".join(source).splitlines()]
    return [line for line in lines if line]


def manifest(
    experiments: Mapping[str, Experiment],
    notebook_cells: Mapping[str, Iterable[Any]],
    notebook_sizes: Mapping[str, float],
) -> dict[str, Any]:
    """Return the manifest of a run, as it would be read back from JSON.

    `experiments` are the panels and sweeps by name. `notebook_cells` maps each notebook's file stem
    to its cells, as (source, metadata). `notebook_sizes` has the seed, the runs and the horizon.
    """
    tables = {name: _of_experiment(experiment) for name, experiment in experiments.items()}
    notebooks = {
        stem: {"problem": _settings_in(cells), "sizes": notebook_sizes}
        for stem, cells in notebook_cells.items()
    }
    whole = {"versions": versions(), "tables": tables, "notebooks": notebooks}
    as_saved: dict[str, Any] = json.loads(json.dumps(whole))  # tuples become lists
    return as_saved
