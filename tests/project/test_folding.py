"""On the site, the code that a notebook shows is its idea. The tag `hide-input` folds the rest."""

import ast
import json

import pytest
from support import ROOT

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
LONGEST = 25
DRAWING_OR_JUDGING = {"plt", "plots", "figure", "ax", "axes", "checks", "report"}
each_notebook = pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)


def cells_of(file, *, folded):
    """The source and the outputs of each code cell that is folded, or of each that is not."""
    return [
        ("".join(cell["source"]), cell["outputs"])
        for cell in json.loads(file.read_text("utf-8"))["cells"]
        if cell["cell_type"] == "code"
        and ("hide-input" in cell["metadata"].get("tags", ())) == folded
    ]


def names_in(tree):
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def chooses_servers(node):
    """A policy's function is handed a `queue` or a `state`, and so is a method of its class."""
    return isinstance(node, ast.arg) and node.arg in ("queue", "state")


def policies_in(source):
    """One that a check makes inside its own function is an instrument, and does not count."""
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef):
            if any(map(chooses_servers, node.args.args)) or node.name == "one_run":
                yield node.name
        elif any(map(chooses_servers, ast.walk(node))):
            yield node.name if isinstance(node, ast.ClassDef) else ast.unparse(node).split()[0]


@each_notebook
def test_cells_that_draw_tabulate_or_judge_are_folded(file):
    for source, outputs in cells_of(file, folded=False):
        assert not names_in(ast.parse(source)) & DRAWING_OR_JUDGING, source
        assert not any("data" in output for output in outputs), source


@each_notebook
def test_no_open_cell_is_long_unless_it_is_one_policy(file):
    for source, _ in cells_of(file, folded=False):
        one_policy = len(ast.parse(source).body) == len([*policies_in(source)]) == 1
        assert len(source.splitlines()) <= LONGEST or one_policy, source


@each_notebook
def test_the_parameters_and_the_policies_are_not_folded(file):
    assert cells_of(file, folded=False)[0][0].startswith("SEED = ")
    folded = [name for source, _ in cells_of(file, folded=True) for name in policies_in(source)]
    assert folded == []


def test_each_way_to_write_a_policy_is_recognized():
    sources = [source for file in NOTEBOOKS for source, _ in cells_of(file, folded=False)]
    found = {name for source in sources for name in policies_in(source)}
    assert found >= {"one_run", "pi3", "scout", "HEURISTICS", "Impatient", "cheat", "timid"}
