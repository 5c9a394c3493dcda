"""Links the library's names to their pages, in docstrings, in the manual and in the notebooks."""

import inspect
import re
from contextlib import suppress
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import make_refnode

_NAME = re.compile(r"(?:(qr\.)|(?=(?:theory|plots|checks|rules|policies)\.))(\w+(?:\.\w+)*)")


def _keep_parameters_plain(app: Sphinx, _kind: str, _name: str, item: Any, *rest: Any) -> None:
    """Do not link a parameter, such as `policies`, to a module or function of the same name."""
    lines = rest[-1]
    with suppress(TypeError, ValueError):  # modules and properties have no signature
        for name in inspect.signature(item).parameters:
            lines[:] = [re.sub(rf"(?<![`:])`{name}`(?!`)", f"``{name}``", line) for line in lines]


def _link_warnings(app: Sphinx, *arguments: Any) -> None:
    """Link the library's warnings in a section Warns, whose names napoleon only sets in bold."""
    lines = arguments[-1]
    lines[:] = [re.sub(r"\*\*(\w+Warning)\*\*", r":py:exc:`\1`", line) for line in lines]


def _link_names_in_code(app: Sphinx, page: nodes.document) -> None:
    """Turn code such as `qr.tune` or `theory.mean_backlog` into a link.

    A name that starts with `qr.` and does not exist fails the build.
    """
    for code in list(page.findall(nodes.literal)):
        is_in_text = not isinstance(
            code.parent, nodes.reference | nodes.title | addnodes.pending_xref
        )
        if is_in_text and (name := _NAME.fullmatch(code.astext())):
            target = {"refdomain": "py", "reftype": "obj", "reftarget": f"queue_regret.{name[2]}"}
            link = addnodes.pending_xref("", code.deepcopy(), refwarn=bool(name[1]), **target)
            link["refdoc"] = app.env.docname
            link.source, link.line = code.source, code.line
            code.replace_self(link)


def _resolve_across_modules(
    app: Sphinx, env: BuildEnvironment, link: addnodes.pending_xref, text: nodes.Element
) -> nodes.reference | None:
    """Resolve a name from another module, such as `Result.at` or `UCB1`, if it is unambiguous."""
    if link.get("refdomain") != "py":
        return None
    objects = env.domains.python_domain.objects
    name = link["reftarget"]
    inner = [
        found
        for found in objects
        if re.fullmatch(rf"queue_regret\.[a-z]+\.{re.escape(name)}", found)
    ]
    candidates = [f"queue_regret.{name}"] if f"queue_regret.{name}" in objects else inner
    if len(candidates) != 1:
        return None
    entry = objects[candidates[0]]
    return make_refnode(app.builder, link["refdoc"], entry.docname, entry.node_id, text)


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _keep_parameters_plain)
    app.connect("autodoc-process-docstring", _link_warnings)
    app.connect("doctree-read", _link_names_in_code)
    app.connect("missing-reference", _resolve_across_modules)
