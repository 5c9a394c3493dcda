"""Shows the notebooks' Python modules as pages, on which a link can point to a line."""

from pathlib import Path

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

PAGE = """\
---
orphan: true
nosearch: true
hide-toc: true
---

# {path}

The notebooks import this module. {{download}}`Download it <{download}>`.

````{{raw}} html
<div class="module">{code}</div>
````
"""


def replace_by_pages(source: Path) -> None:
    """Replace NAME.py by NAME.py.md, so that a link to the module leads to its page."""
    for file in sorted(source.glob("notebooks/**/*.py")):
        path = file.relative_to(source).as_posix()
        code = highlight(file.read_text("utf-8"), PythonLexer(), HtmlFormatter(linespans="line"))
        page = PAGE.format(path=f"`{path}`", download=f"/downloads/{path}", code=code)
        file.with_name(f"{file.name}.md").write_text(page, "utf-8")
        (source / "downloads" / path).parent.mkdir(parents=True, exist_ok=True)
        file.rename(source / "downloads" / path)
