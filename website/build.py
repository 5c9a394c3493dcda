"""Builds the site: `python website/build.py EXPLORER_DATA FOLDER`. `make site` runs it.

The script copies the notebooks and the manual to a scratch folder, adds the pages that the
modules in pages/ generate, and runs Sphinx with the extensions in extensions/. Any warning of
Sphinx's, such as a broken link, fails the build. The site needs no server and no network.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE))

from pages import api, figures, modules, notebooks, verdicts  # noqa: E402

SOURCES = ["README.md", "CONTRIBUTING.md", "CHANGELOG.md", "LICENSE", "CITATION.cff"]
SOURCES += ["docs/**/*.md", "src/queue_regret/**/*.py"]
SOURCES += ["notebooks/*.*", "notebooks/extensions/*.ipynb", "notebooks/verification/*.py"]
SOURCES += ["published/**/*.*", "figures/*.md", "figures/**/*.png", "figures/**/*.pdf"]


def gather(source: Path, data: Path) -> None:
    """Copy the sources. They keep their paths, so the links that work on GitHub work here too."""
    for file in (file for pattern in SOURCES for file in HERE.parent.glob(pattern)):
        (copy := source / file.relative_to(HERE.parent)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)
    shutil.copytree(HERE, source, dirs_exist_ok=True)
    shutil.copy(data, source / "static/data.js")


def generate(source: Path) -> None:
    """Write the generated pages."""
    api.write_pages(source)
    figures.write_pages(source, project=HERE.parent)
    notebooks.add_pointers(source, project=HERE.parent)
    verdicts.rewrite_page(source)
    modules.replace_by_pages(source)  # last, since the verdicts are looked up in the modules


def build(data: Path, folder: Path) -> int:
    if folder.exists() and any(folder.iterdir()) and not (folder / ".buildinfo").exists():
        sys.exit(f"error: '{folder}' holds files that are not a built site. Move them away.")
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "built")
        gather(source, data)
        generate(source)
        status = build_main(["-q", "-W", "-d", f"{scratch}/cache", str(source), str(built)])
        if status == 0:
            shutil.rmtree(folder, ignore_errors=True)
            shutil.copytree(built, folder)
    return status


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(build(Path(sys.argv[1]), Path(sys.argv[2])))
