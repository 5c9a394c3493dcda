"""Everything public has a NumPy-format docstring, and its examples run."""

import ast
import dataclasses
import doctest
import functools
import inspect
import re
import textwrap

import pytest
from matplotlib import pyplot
from support import ROOT

import queue_regret as qr
from queue_regret._reading.layout import LOG_OPTIONS, Layout

MODULES = [qr, qr.arrivals, qr.channels, qr.checks, qr.plots, qr.policies, qr.rules, qr.theory]
PUBLIC = {
    f"{module.__name__}.{name}".replace("queue_regret", "qr"): getattr(module, name)
    for module in MODULES
    for name in module.__all__
}
CLASSES = {name: item for name, item in PUBLIC.items() if inspect.isclass(item)}
PROPERTIES = (property, functools.cached_property)


def is_ours(item):
    return item.__module__.startswith("queue_regret")


def members_of(kind):
    """The public members that this library defines, also in a private base class."""
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    return {name: getattr(kind, name) for name in sorted(names) if not name.startswith("_")}


FUNCTIONS = {name: item for name, item in PUBLIC.items() if inspect.isfunction(item)}
METHODS = {
    f"{owner}.{name}": member
    for owner, kind in CLASSES.items()
    for name, member in members_of(kind).items()
    if inspect.isroutine(member) and not isinstance(member, PROPERTIES)
}


def section(item, title):
    found = re.search(
        rf"(?ms)^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-{{3,}}\n|\Z)", inspect.getdoc(item) or ""
    )
    return found[1] if found else ""


def described_in(item, title):
    """The names in a section that have a description under them."""
    headings = re.findall(r"(?m)^(\S.*)\n +\S", section(item, title))
    return {name.strip(" *\\") for line in headings for name in line.split(" : ")[0].split(",")}


def parameters_of(item):
    if inspect.isclass(item):
        has_own = any(is_ours(base) and "__init__" in vars(base) for base in item.__mro__)
        if not has_own and not hasattr(item, "_fields"):
            return set()
    names = inspect.signature(item).parameters
    return {name for name in names if name != "self" and not name.startswith("_")}


def attributes_of(kind):
    """Fields, class variables, and whatever a method assigns to `self`."""
    names = set()
    for base in filter(is_ours, kind.__mro__):
        names |= inspect.get_annotations(base).keys()
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
            is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_assigned and getattr(node.value, "id", None) == "self":
                names.add(node.attr)
    for name, member in members_of(kind).items():
        if isinstance(member, PROPERTIES) or not inspect.isroutine(member):
            names.add(name)
    return {name for name in names if not name.startswith("_")}


def undocumented_parameters(item):
    described = described_in(item, "Parameters")
    if dataclasses.is_dataclass(item) or hasattr(item, "_fields"):
        described |= described_in(item, "Attributes")
    return parameters_of(item) - described


def undocumented_attributes(kind):
    described = described_in(kind, "Parameters")
    for base in kind.__mro__:
        described |= described_in(base, "Attributes")
    for name, member in members_of(kind).items():
        if isinstance(member, PROPERTIES) and member.__doc__:
            described.add(name)
    return attributes_of(kind) - described


@pytest.mark.parametrize("name", FUNCTIONS | CLASSES | METHODS)
def test_each_parameter_is_described(name):
    item = (FUNCTIONS | CLASSES | METHODS)[name]
    summary = (item.__doc__ if inspect.isclass(item) else inspect.getdoc(item)) or ""
    assert re.fullmatch(r".+[.?]", summary.strip().split("\n\n")[0]), "no one-line summary"
    assert undocumented_parameters(item) == set()
    assert described_in(item, "Parameters") <= parameters_of(item)
    if not inspect.isclass(item) and inspect.signature(item).return_annotation not in (
        None,
        "None",
    ):
        assert described_in(item, "Returns") or described_in(item, "Yields"), "no Returns"


@pytest.mark.parametrize("name", CLASSES)
def test_each_attribute_is_described(name):
    assert undocumented_attributes(CLASSES[name]) == set()


def test_each_option_of_the_readers_is_described():
    options = {field.name for field in dataclasses.fields(Layout)}
    assert described_in(qr.channels.Table.read, "Other Parameters") == options
    assert described_in(qr.arrivals.Recorded.read, "Other Parameters") == set(LOG_OPTIONS)


def test_a_parameter_or_attribute_without_a_description_is_noticed(monkeypatch):
    assert undocumented_parameters(qr.tails) == undocumented_attributes(qr.Result) == set()
    without = re.sub(r"(?m)^ *warmup\b.*\n", "", qr.tails.__doc__)
    monkeypatch.setattr(qr.tails, "__doc__", without)
    monkeypatch.setattr(qr.Result, "median", 0, raising=False)
    assert undocumented_parameters(qr.tails) == {"warmup"}
    assert undocumented_attributes(qr.Result) == {"median"}


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name.count(".") == 1])
def test_each_top_level_function_has_an_example(name):
    assert ">>> import queue_regret as qr" in section(FUNCTIONS[name], "Examples")


@pytest.mark.parametrize("name", ["ucb1", "ucb-le", "ucb-ue", "ucb-we", "pi1", "pi2", "pi3"])
def test_the_papers_policies_point_to_the_reference(name):
    function = name.replace("-", "_")
    text = " ".join(type(qr.policies.make(name)).__doc__.split())
    assert f"``{function}`` in ``notebooks/reference.py``" in text
    assert f"\ndef {function}(" in (ROOT / "notebooks/reference.py").read_text("utf-8")


def examples():
    """Each docstring with an example, once, under its first public name."""
    items = {module.__name__: module for module in MODULES} | FUNCTIONS | CLASSES | METHODS
    for owner, kind in CLASSES.items():
        members = members_of(kind).items()
        items |= {f"{owner}.{n}": member for n, member in members if isinstance(member, PROPERTIES)}
    names = {item.__doc__: name for name, item in reversed(items.items())}
    return {name: text for text, name in names.items() if ">>>" in (text or "")}


EXAMPLES = examples()


@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    """It starts with no variables, as it does when it is pasted."""
    monkeypatch.chdir(tmp_path)
    variables = {"__name__": "__main__"}
    test = doctest.DocTestParser().get_doctest(EXAMPLES[name], variables, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, _ = runner.run(test, out=report.append)
    pyplot.close("all")
    assert failed == 0, "".join(report)
