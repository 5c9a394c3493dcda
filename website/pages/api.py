"""Writes a page for each public module, function and class, from which autodoc makes the API."""

import inspect
from pathlib import Path
from types import ModuleType

from sphinx.pycode import ModuleAnalyzer

import queue_regret as qr

MODULES = [qr.policies, qr.rules, qr.channels, qr.arrivals, qr.theory, qr.plots, qr.checks]


def _short_name(module: ModuleType) -> str:
    return module.__name__.replace("queue_regret", "qr")


def _items_of(module: ModuleType) -> dict[str, object]:
    items = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    return {name: item for name, item in items.items() if not inspect.ismodule(item)}


def _page_of(module: ModuleType, name: str) -> str:
    """Classes get a suffix, since some file systems would take Study and study for one name."""
    suffix = "-class" if inspect.isclass(getattr(module, name)) else ""
    return f"api/{_short_name(module)}.{name}{suffix}"


ITEMS = [(module, name) for module in (qr, *MODULES) for name in _items_of(module)]
PAGES = {f"{_short_name(module)}.{name}": _page_of(module, name) for module, name in ITEMS}
PAGES |= {_short_name(module): f"api/{_short_name(module)}" for module in MODULES}
CLASSES = {
    item: f"{module.__name__}.{name}"
    for module, name in ITEMS
    if inspect.isclass(item := getattr(module, name))
}


def _heading(text: str) -> str:
    return f"{text}\n{'=' * len(text)}\n\n"


def _members_of(kind: type) -> list[str]:
    """Return the methods and properties to show: those that no public base class documents."""
    bases = [base for base in kind.__mro__[1:] if base in CLASSES]
    names = []
    for owner in kind.__mro__:
        if owner in bases or not owner.__module__.startswith("queue_regret"):
            continue
        for name, member in vars(owner).items():
            is_code = inspect.isroutine(member) or isinstance(member, property)
            if is_code and member.__doc__ and not name.startswith("_"):
                names.append(name)
    return list(dict.fromkeys(names))


def _arguments_of(kind: type) -> str:
    """Return a constructor's public arguments, or none if only the library makes such objects."""
    if "Parameters\n" not in kind.__doc__:
        return ""
    parameters = inspect.signature(kind).parameters.values()
    public = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature(public))[1:-1]


def _text_of_constant(name: str) -> str:
    """Return the string under a constant's assignment, which autodoc misses after a re-export."""
    (home,) = [home for home, names in qr._HOMES.items() if name in names]
    lines = ModuleAnalyzer.for_module(f"queue_regret{home}").find_attr_docs()["", name]
    return "".join(f"   {line}\n" for line in lines)


def _item_page(module: ModuleType, name: str) -> str:
    item = getattr(module, name)
    text = _heading(f"{_short_name(module)}.{name}") + f".. currentmodule:: {module.__name__}\n\n"
    if inspect.isfunction(item):
        return f"{text}.. autofunction:: {name}\n"
    if not inspect.isclass(item):
        return f"{text}.. py:data:: {name}\n   :value: {item!r}\n\n{_text_of_constant(name)}"
    if bases := [CLASSES[base] for base in item.__mro__[1:] if base in CLASSES]:
        text += f"A subclass of :py:class:`~{bases[0]}`, which documents the inherited members.\n\n"
    text += f".. autoclass:: {name}({_arguments_of(item)})\n"
    if members := _members_of(item):
        text += f"   :members: {', '.join(members)}\n"
    return text


def _module_page(module: ModuleType) -> str:
    text = _heading(_short_name(module)) + f".. automodule:: {module.__name__}\n\n"
    text += ".. autosummary::\n   :signatures: none\n\n"
    text += "".join(f"   {name}\n" for name in _items_of(module))
    text += "\n.. toctree::\n   :hidden:\n\n"
    return text + "".join(f"   {name} </{_page_of(module, name)}>\n" for name in _items_of(module))


def write_pages(source: Path) -> None:
    (source / "api").mkdir()
    (source / "api.rst").write_text(_module_page(qr), "utf-8")
    for module in MODULES:
        (source / f"api/{_short_name(module)}.rst").write_text(_module_page(module), "utf-8")
    for module, name in ITEMS:
        (source / f"{_page_of(module, name)}.rst").write_text(_item_page(module, name), "utf-8")
