"""Adapts the page of verdicts: each links to the code of its check, and each table folds."""

import ast
import json
import re
import sys
from collections.abc import Iterator
from html import escape
from pathlib import Path

_ROW = re.compile(r"(?m)^\| (Negative control: )?\[(.+?)\]\((\S+)\) \|.* \| (.*) \|$")
_TABLE = re.compile(r"(?m)^\| Check \|.*\n(?:\|.*\n)+")


def _code_of(notebook: Path, source: Path) -> Iterator[tuple[ast.AST, str]]:
    """Yield each code cell, and each module of checks that the notebook uses, with its address.

    A module's address has {line} in place of the line's number.
    """
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    page = notebook.relative_to(source).with_suffix(".html").as_posix()
    code = [
        (ast.parse("".join(cell["source"])), f"{page}#cell-{index}")
        for index, cell in enumerate(cells)
        if cell["cell_type"] == "code"
    ]
    for tree, address in code:  # the list grows by the modules that are found
        yield tree, address
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and (node.level or node.module == "verification"):
                for name in (
                    [node.module] if node.level and node.module else [n.name for n in node.names]
                ):
                    path = f"notebooks/verification/{name}.py"
                    module = ast.parse((source / path).read_text("utf-8"))
                    code.append((module, f"{path}.html#line-{{line}}"))


def _fixed_letters(text: ast.AST, name: str) -> int:
    """Return the length of the fixed text in a string or f-string that matches the name, or 0."""
    if not isinstance(text, ast.Constant | ast.JoinedStr):
        return 0
    parts = text.values if isinstance(text, ast.JoinedStr) else [text]
    fixed = [str(part.value) if isinstance(part, ast.Constant) else None for part in parts]
    pattern = "".join(".+" if part is None else re.escape(part) for part in fixed)
    return sum(len(part or "") for part in fixed) if re.fullmatch(pattern, name) else 0


def address_of_check(name: str, notebook: Path, source: Path) -> str:
    """Return the address of the code that records the check of this name.

    That is the string, or the f-string in a call of `claim` or `control`, that spells out most of
    the name. Among equal strings, the one in such a call comes first.
    """
    places = []
    for tree, address in _code_of(notebook, source):
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
        named = [c.args[0] for c in calls if getattr(c.func, "attr", "") in ("claim", "control")]
        for node in ast.walk(tree):
            is_candidate = node in named or isinstance(node, ast.Constant)
            if is_candidate and (letters := _fixed_letters(node, name)):
                places.append(((letters, node in named), address.format(line=node.lineno)))
    if not places:
        sys.exit(f"error: {notebook.name} has no check named {name!r}. Run `make` again.")
    return max(places, key=lambda place: place[0])[1]


def _linked(row: re.Match[str], source: Path) -> str:
    name = re.sub(r"\\(.)", r"\1", row[2])
    address = address_of_check(name, (source / "figures" / row[3]).resolve(), source.resolve())
    return row[0].replace(
        f"[{row[2]}]({row[3]})", f'<a href="../{escape(address)}">{row[2]}</a>', 1
    )


def _folded(table: re.Match[str], source: Path) -> str:
    rows = list(_ROW.finditer(table[0]))
    claims = [row[4].startswith("It holds") for row in rows if not row[1]]
    controls = [row[4].startswith("It fails") for row in rows if row[1]]
    summary = (
        f"{sum(claims)} of {len(claims)} claims hold, and "
        f"{sum(controls)} of {len(controls)} negative controls fail"
    )
    linked = _ROW.sub(lambda row: _linked(row, source), table[0])
    return (
        f"These are the checks of [this notebook]({rows[0][3]}). Each name links to its code.\n\n"
        f'<details class="verdicts" open><summary>{summary}</summary>\n\n{linked}\n</details>\n'
    )


def rewrite_page(source: Path) -> None:
    page = source / "figures/verdicts.md"
    text = _TABLE.sub(lambda table: _folded(table, source), page.read_text("utf-8"))
    page.write_text(text, "utf-8")
