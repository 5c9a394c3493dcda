"""Gives a notebook's code cells their anchors, alt texts and wrapped lines."""

import re

from docutils import nodes
from sphinx.application import Sphinx


def _adapt_printed_text(block: nodes.literal_block) -> None:
    """Let printed sentences wrap at the screen's width. A table of aligned columns must not."""
    text = block.astext()
    if text.startswith(("Claim, ", "Negative control, ")):
        text = text.replace("\n    ", " ").strip().replace("\n", "\n\n")
    if not re.search(r"\S  +\S", text):
        block["classes"].append("sentences")
        block.rawsource = text
        block[:] = [nodes.Text(text)]


def _adapt_cells(app: Sphinx, page: nodes.document) -> None:
    for cell in page.findall(nodes.container):
        if cell.get("nb_element") != "cell_code":
            continue
        cell["ids"].append(f"cell-{cell['cell_index']}")
        for image in cell.findall(nodes.image):
            image["alt"] = cell["cell_metadata"].get("alt", "A figure that this cell draws")
        for block in cell.findall(nodes.literal_block):
            if {"stream", "stderr"} & {*block["classes"]}:
                _adapt_printed_text(block)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _adapt_cells)
