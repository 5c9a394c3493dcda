"""The repository as a whole: its manual and its committed output."""

import json
import re
import sys

import pytest
from support import ACTIVATED, NOTEBOOKS, PROJECT, ROOT, copy_of, run
from test_docstrings import MODULES, PUBLIC

import queue_regret as qr

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]


def test_scripts_and_notebooks_use_only_public_names():
    for file in [*ROOT.glob("workflow/scripts/*.py"), *ROOT.glob("notebooks/**/*.py"), *NOTEBOOKS]:
        assert not re.search(
            r"(queue_regret|qr|plots|checks|theory|report)\._", file.read_text()
        ), file


def test_the_overview_lists_exactly_the_public_names():
    overview = (ROOT / "docs/api.md").read_text()
    public = {name for name, item in PUBLIC.items() if item not in MODULES}
    assert set(re.findall(r"`(qr\.[\w.]+)`", overview)) == public
    assert set(qr.policies.names()) <= set(re.findall(r"`([\w-]+)`", overview))


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(ROOT.glob("figures/*.md")), *NOTEBOOKS], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors_of(page):
    """The anchors that GitHub and the site give to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text().lower())
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, *NOTEBOOKS], ids=lambda page: page.name)
def test_links_to_sections_of_the_manual_lead_to_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]+\.md)?#([^)]+)\)", page.read_text()):
        if file or page.suffix == ".md":
            assert anchor in anchors_of(page.parent / file if file else page), anchor


def with_examples():
    for page in PAGES:
        if "```python" in page.read_text() and page.name != "recipes.md":  # it has its own tests
            marks = [pytest.mark.slow] * bool(
                re.search(r"@qr.compiled|\$ snakemake", page.read_text())
            )
            yield pytest.param(page, id=page.name, marks=marks)


@pytest.mark.parametrize("page", [*with_examples()])
def test_the_examples_run(page, tmp_path):
    """A block whose first line names a file is saved as it. `console` blocks are run."""
    folder = copy_of(tmp_path, *PROJECT)
    options = {"cwd": folder, "env": ACTIVATED | {"MPLBACKEND": "agg"}}
    script = ""
    for language, code in re.findall(r"(?s)```(\w+)\n(.*?)```", page.read_text()):
        if named := re.match(r"# (\S+\.(?:py|yaml|csv))\n", code):
            (folder / named[1]).write_text(code)
        elif language == "python":
            script += code
        elif language == "console":
            command, shown = re.fullmatch(r"(?s)\$ (.*?[^\\])\n(.*)", code).groups()
            assert shown in run(["bash", "-c", command], **options)
    run([sys.executable, "-c", script], **options)
    for picture in re.findall(r"[ `\"]([\w/]*mine\w*\.png)", page.read_text()):
        assert (folder / picture).stat().st_size > 10_000


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_committed_notebooks_are_executed_and_clean(file):
    text = file.read_text()
    cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert cells[0]["metadata"]["tags"] == ["parameters"]
    assert "image/png" in text
    assert not re.search(r"site-packages|ipykernel_\d|/(home|tmp|Users)/\w+/", text)
    verdict = "".join(cells[-1]["outputs"][-1]["data"]["text/markdown"])
    assert "| holds" in verdict
    assert not re.search("inconclusive|FAILS|NOT caught", verdict)
    assert all(good == count for good, count in re.findall(r": (\d+) of (\d+)\.", verdict))


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_exactly_the_cells_that_draw_have_alt_text(file):
    for cell in json.loads(file.read_text())["cells"]:
        draws = any("image/png" in output.get("data", {}) for output in cell.get("outputs", ()))
        assert (len(cell["metadata"].get("alt", "")) > 60) == draws, cell["source"][0]


def test_the_paper_map_quotes_the_lines_that_hold_the_equations():
    page = (ROOT / "docs/paper-map.md").read_text()
    rows = re.findall(r"(?m)^\| \([12]\).*? \| `(.+?)` \| `(.+?)` \| `(.+?)` \|$", page)
    assert len(rows) == 4
    for file, function, line in rows:
        source = (ROOT / "src/queue_regret" / file).read_text()
        assert line in source.split(f"def {function}(")[1].split("def ")[0]
