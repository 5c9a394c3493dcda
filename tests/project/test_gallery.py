"""What the gallery and the page of verdicts say, against the notebooks and made-up verdicts."""

import csv
import json
import re
import sys

import pytest
import yaml
from support import LECTURES, NOTEBOOKS, ROOT, run

GALLERY = (ROOT / "figures/README.md").read_text()
VERDICT_PAGE = (ROOT / "figures/verdicts.md").read_text()


def unescaped(text):
    return re.sub(r"\\(.)", r"\1", text)


def cells_of(line):
    return [unescaped(cell) for cell in line[2:-2].split(" | ")]


def verdicts_on(page):
    """For each row: whether it is a negative control, its name, link, statement and verdict."""
    pattern = r"(?m)^\| (Negative control: )?\[(.+?)\]\((\S+)\) \| (.*?) \| (.*) \|$"
    return [(bool(kind), *map(unescaped, rest)) for kind, *rest in re.findall(pattern, page)]


def outputs_of(file):
    cells = json.loads(file.read_text())["cells"]
    return [output for cell in cells for output in cell.get("outputs", [])]


def letters(text):
    """Notebooks wrap their lines, also at hyphens."""
    return re.sub(r"\s", "", text)


def rows_for(file):
    link = f"../{file.relative_to(ROOT)}"
    return [row for row in verdicts_on(VERDICT_PAGE) if row[2] == link]


def test_each_verdict_has_its_own_name_and_a_notebook():
    rows = verdicts_on(VERDICT_PAGE)
    assert len({name for _, name, *_ in rows}) == len(rows)
    assert sum(len(rows_for(file)) for file in NOTEBOOKS) == len(rows)
    controls = sum(is_control for is_control, *_ in rows)
    claims = len(rows) - controls
    for page in (GALLERY, VERDICT_PAGE):
        assert f"{claims} of {claims} claims hold, and {controls} of {controls} negative" in page


def test_each_claim_is_followed_by_a_negative_control():
    kinds = "".join("n" if is_control else "c" for is_control, *_ in verdicts_on(VERDICT_PAGE))
    assert re.fullmatch("(cn+)+", kinds)


@pytest.mark.parametrize("file", LECTURES, ids=lambda file: file.stem)
def test_the_page_has_the_rows_of_a_lectures_appendix(file):
    table = "".join(outputs_of(file)[-1]["data"]["text/markdown"]).splitlines()[2:]
    tabled = [cells for cells in map(cells_of, table) if cells[0]]
    for (is_control, name, _, says, verdict), cells in zip(rows_for(file), tabled, strict=True):
        title, _, prediction, measurement, _ = cells
        assert title == (f"Negative control: {says}" if is_control else f"{name}. {says}")
        assert f" is {measurement}; the claim needs {prediction}" in verdict


@pytest.mark.parametrize("file", sorted({*NOTEBOOKS} - {*LECTURES}), ids=lambda file: file.stem)
def test_the_page_has_the_verdicts_that_an_extension_prints(file):
    text = "".join("".join(output.get("text", "")) for output in outputs_of(file))
    printed = re.findall(r"(?m)^(?:Claim|Negative control), (.*(?:\n    .*)*)", text)
    shown = [f"{name}. {verdict}" for _, name, _, _, verdict in rows_for(file)]
    assert sorted(map(letters, shown)) == sorted(map(letters, printed))


def test_there_is_a_verdict_on_each_theorem_and_lemma():
    verdicts = {name: verdict for _, name, _, _, verdict in verdicts_on(VERDICT_PAGE)}
    numbered = [f"Theorem {n}" for n in range(1, 6)] + [f"Lemma {n}" for n in range(1, 11)]
    for name in numbered:
        assert verdicts[name].startswith("It holds."), name


def test_each_committed_picture_stands_under_its_own_words():
    words = yaml.safe_load((ROOT / "workflow/report/gallery.yaml").read_text())
    wanted = yaml.safe_load((ROOT / "config/config.yaml").read_text())["figures"]
    wanted |= {"map": words["map"], **words["illustrations"]}
    wanted["model.overview"] = words["notebooks"]["00-model"]["further"]["overview"]
    for file in NOTEBOOKS:
        entry = wanted[file.stem.partition("-")[2]] = words["notebooks"][file.stem]
        assert f"{entry['caption']} ([notebook](../{file.relative_to(ROOT)})" in unescaped(GALLERY)
    shown = re.findall(r"## (.*)\n\n(.*) \(\[.*\n\n!\[.*\]\((.*)\.png\)", unescaped(GALLERY))
    assert sorted(shown) == sorted((w["title"], w["caption"], name) for name, w in wanted.items())
    assert shown[0][2] == "model.overview"
    for name, stem in words["explained_in"].items():
        assert f"([notebook](../notebooks/{stem}.ipynb), [PDF]({name}.pdf))" in GALLERY


def test_the_scripts_write_what_they_are_given(tmp_path):
    given = {
        "claims": [["A", "holds", "Q* ≤ Q", "It holds.", ""], ["B_1", "fails", "x | y", "No.", ""]],
        "controls": [["C", "holds", "<b>", "NOT caught.", "B_1"], ["D", "fails", "$5", "So.", "A"]],
    }
    flags = ["--settings", "settings.json", "--page", "page.md"]
    for kind, rows in given.items():
        with (tmp_path / f"{kind}.csv").open("w", encoding="utf-8") as file:
            header = ["claim", "verdict", "statement", "in_words", "control_of"]
            csv.writer(file).writerows([header, *rows])
        flags += [f"--{kind}", f"{kind}.csv"]
    settings = {"pictures": {}, "runs": 1_234, "horizon": 5_678, "seed": 9}
    settings["sections"] = [{"title": "Mine", "notebook": "a.ipynb"}]
    (tmp_path / "settings.json").write_text(json.dumps(settings))

    def page_of(script):
        run([sys.executable, ROOT / f"workflow/scripts/{script}.py", *flags], cwd=tmp_path)
        page = (tmp_path / "page.md").read_text("utf-8")
        assert "1 of 2 claims hold, and 1 of 2 negative controls fail" in page
        return page

    assert "1,234 runs of 5,678 slots, from seed 9" in page_of("gallery")
    assert verdicts_on(page_of("verdict_page")) == [
        (False, "A", "a.ipynb", "Q* ≤ Q", "It holds."),
        (True, "D", "a.ipynb", "$5", "So."),
        (False, "B_1", "a.ipynb", "x | y", "No."),
        (True, "C", "a.ipynb", "<b>", "NOT caught."),
    ]
