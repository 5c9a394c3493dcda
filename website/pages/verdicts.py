"""Adapts the page of verdicts: each links to the code of its check, and each table folds."""

import ast
import json
import re
from collections.abc import Iterator
from functools import cache
from html import escape
from pathlib import Path

_ROW = re.compile(r"(?m)^\| (Negative control: )?\[(.+?)\]\((\S+)\) \|.* \| (.*) \|$")
_TABLE = re.compile(r"(?m)^\| Check \|.*\n(?:\|.*\n)+")


def _parsed(code: str) -> ast.Module:
    """Parse a cell. One with IPython's own syntax, such as %time, counts as empty."""
    try:
        return ast.parse(code)
    except SyntaxError:
        return ast.parse("")


def _modules_imported_by(tree: ast.AST) -> Iterator[str]:
    """Yield the names of the modules in notebooks/verification/ that some code imports."""
    for node in ast.walk(tree):
        if not isinstance(node, ast.ImportFrom):
            continue
        if node.level and node.module:
            yield node.module
        elif node.level or node.module == "verification":
            yield from (alias.name for alias in node.names)


@cache
def _code_of(notebook: Path, source: Path) -> list[tuple[ast.AST, str]]:
    """Return each code cell, and each module of checks that the notebook uses, with its address.

    A module's address has {line} in place of the line's number.
    """
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    page = notebook.relative_to(source).with_suffix(".html").as_posix()
    code = [
        (_parsed("".join(cell["source"])), f"{page}#cell-{index}")
        for index, cell in enumerate(cells)
        if cell["cell_type"] == "code"
    ]
    for tree, _ in code:  # the list grows by the modules that are found
        for name in _modules_imported_by(tree):
            path = f"notebooks/verification/{name}.py"
            module = ast.parse((source / path).read_text("utf-8"))
            code.append((module, f"{path}.html#line-{{line}}"))
    return code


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
    the name. Among equal strings, the one in such a call comes first. If no string matches, it is
    the top of the notebook.
    """
    places = []
    for tree, address in _code_of(notebook, source):
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args]
        named = [c.args[0] for c in calls if getattr(c.func, "attr", "") in ("claim", "control")]
        for node in ast.walk(tree):
            is_candidate = node in named or isinstance(node, ast.Constant)
            if is_candidate and (letters := _fixed_letters(node, name)):
                places.append(((letters, node in named), address.format(line=node.lineno)))
    if not places:
        return notebook.relative_to(source).with_suffix(".html").as_posix()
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
    code = _code_of((source / "figures" / rows[0][3]).resolve(), source.resolve())
    modules = [address.partition(".html")[0] for _, address in code if "#line-" in address]
    links = [f"[this notebook]({rows[0][3]})"]
    links += [f"[`{Path(module).name}`](../{module})" for module in dict.fromkeys(modules)]
    linked = _ROW.sub(lambda row: _linked(row, source), table[0])
    return (
        f"These checks are made by {' and '.join(links)}. Each name links to the code that records "
        "its verdict, and the check is computed there or just above.\n\n"
        f'<details class="verdicts" open><summary>{summary}</summary>\n\n{linked}\n</details>\n'
    )


def rewrite_page(source: Path) -> None:
    page = source / "figures/verdicts.md"
    text = _TABLE.sub(lambda table: _folded(table, source), page.read_text("utf-8"))
    page.write_text(text, "utf-8")
