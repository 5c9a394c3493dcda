"""Writes each formula as LaTeX, which static/page.js typesets with the bundled KaTeX."""

import re
from html import escape
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

_TAG = re.compile(r"\\tag\{(\w+)\}")


def _write_inline(writer: Any, node: nodes.math) -> None:
    writer.body.append(f'<span class="tex">{escape(node.astext())}</span>')
    raise nodes.SkipNode


def _write_displayed(writer: Any, node: nodes.math_block) -> None:
    """The number stays outside the formula, since KaTeX's own overlaps it on a narrow screen."""
    latex = node.astext()
    html = f'<span class="tex">{escape(_TAG.sub("", latex))}</span>'
    if tag := _TAG.search(latex):
        html += f'<span class="number">({tag[1]})</span>'
    writer.body.append(f'<div class="formula">{html}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("katex", (_write_inline, None), (_write_displayed, None))
    app.config.html_math_renderer = "katex"
    app.add_css_file("katex/katex.min.css")
    app.add_js_file("katex/katex.min.js", loading_method="defer")
