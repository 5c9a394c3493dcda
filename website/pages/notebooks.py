"""Tells the reader of a notebook's page how to run it, and where its figures' numbers are."""

import json
from pathlib import Path

import yaml


def add_pointers(source: Path, project: Path) -> None:
    """Add a paragraph to the first cell of each notebook."""
    gallery = yaml.safe_load((project / "workflow/report/gallery.yaml").read_text("utf-8"))
    for file in source.glob("notebooks/**/*.ipynb"):
        text = (
            f"To run this page, [install the project](/docs/getting-started.md), run `make lab`, "
            f"and open `{file.relative_to(source).as_posix()}`."
        )
        names = [name for name, stem in gallery["explained_in"].items() if stem == file.stem]
        if links := [f"[Figure {name[3:]}](/figures/{name}.md)" for name in names]:
            text += f" See also our version of the paper's {' and '.join(links)}."
        book = json.loads(file.read_text("utf-8"))
        if book["cells"][0]["cell_type"] == "markdown":
            book["cells"][0]["source"] = "".join(book["cells"][0]["source"]) + f"\n\n{text}"
        file.write_text(json.dumps(book), "utf-8")
