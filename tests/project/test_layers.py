"""Imports point one way."""

import ast
from importlib.util import resolve_name

import pytest
from support import ROOT

import queue_regret as qr
from queue_regret._system.compilation import SUBPACKAGES_BOTTOM_UP

PACKAGE = ROOT / "src/queue_regret"

# Each subpackage may import those that are listed for it, and whatever they may.
RESTS_ON = {
    "_former_names": [],
    "_errors": [],
    "_settings": ["_errors"],
    "_system": ["_errors"],
    "_user_code": ["_system", "_former_names"],
    "_model": ["_settings", "_user_code"],
    "_engine": ["_model"],
    "rules": ["_engine"],
    "theory": ["_model"],
    "_guards": ["_engine"],
    "_one_run": ["_guards"],
    "policies": ["_one_run", "rules", "theory"],
    "_reading": ["_model"],
    "channels": ["_engine", "_reading"],
    "arrivals": ["_engine", "_reading"],
    "_results": ["arrivals", "channels"],
    "_experiments": ["policies", "_results"],
    "_limit": ["rules", "theory", "_results"],
    "plots": ["_results"],
    "checks": ["_results"],
    "_workflow": ["_experiments", "checks"],
    "_cli": ["plots", "_workflow"],
    "__main__": ["_cli"],
}


def below(subpackage):
    return {lower for direct in RESTS_ON[subpackage] for lower in (direct, *below(direct))}


def subpackages_imported(source, package):
    """Also inside functions, and through the names that the package itself exports."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    homes = {name: home.split(".")[1] for home, exported in qr._HOMES.items() for name in exported}
    tops = {name.split(".")[1] for name in names if name.startswith("queue_regret.")}
    return {homes.get(top, top) for top in tops} - {"__version__"}


def test_imports_point_one_way():
    for file in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        parts = file.relative_to(PACKAGE).with_suffix("").parts
        imported = subpackages_imported(file.read_text(), ".".join(["queue_regret", *parts[:-1]]))
        assert imported <= {parts[0], *below(parts[0])}, file


@pytest.mark.parametrize("subpackage", ["_model", "_engine", "rules", "theory"])
def test_the_core_may_import_no_guard(subpackage):
    assert "_guards" not in below(subpackage)


@pytest.mark.parametrize("subpackage", ["plots", "checks", "_results", "_limit"])
def test_what_shows_or_estimates_never_runs_an_experiment(subpackage):
    assert not below(subpackage) & {"policies", "_experiments"}


@pytest.mark.parametrize(
    "line",
    [
        "from ..._results.result import Result",
        "from ... import _results",
        "def late():\n    from ... import Result",
        "import queue_regret._results.result",
    ],
)
def test_every_way_to_import_is_seen_at_any_depth(line):
    assert subpackages_imported(line, "queue_regret._reading.logs") == {"_results"}


def test_the_cache_of_a_subpackage_follows_every_subpackage_that_it_may_import():
    order = [subpackage.removesuffix(".py") for subpackage in SUBPACKAGES_BOTTOM_UP]
    for place, subpackage in enumerate(order):
        assert below(subpackage) <= set(order[:place])
