"""What the gallery says, against the notebooks, the config and made-up verdicts."""

import csv
import json
import re
import sys

import pytest
import yaml
from support import ROOT, run

GALLERY = (ROOT / "figures/README.md").read_text()
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def unescaped(text):
    return re.sub(r"\\(.)", r"\1", text)


def rows_under(heading, page):
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("| ")]
    return [unescaped_cells(line) for line in lines[2:]]


def unescaped_cells(line):
    return [unescaped(cell) for cell in line[2:-2].split(" | ")]


def outputs_of(file):
    cells = json.loads(file.read_text())["cells"]
    return [output for cell in cells for output in cell.get("outputs", [])]


def letters(text):
    """Notebooks wrap their lines, also at hyphens."""
    return re.sub(r"\s", "", text)


def printed_verdicts(kind):
    found = []
    for file in NOTEBOOKS:
        printed = "".join("".join(output.get("text", "")) for output in outputs_of(file))
        found += re.findall(rf"(?m)^{kind}, (.*(?:\n    .*)*)", printed)
    return found


def tabled_statements(kind):
    found = []
    for file in NOTEBOOKS:
        report = "".join(outputs_of(file)[-1]["data"]["text/markdown"])
        table = report.split(f"| {kind} | In words | Verdict |\n")[1].split("\n\n")[0]
        found += [unescaped_cells(line)[:2] for line in table.splitlines()[1:]]
    return found


@pytest.mark.parametrize("kind", ["Claim", "Control"])
def test_the_committed_gallery_has_each_verdict_of_the_committed_notebooks_once(kind):
    rows = rows_under(f"{kind}s", GALLERY)
    assert len({name for name, _, _ in rows}) == len(rows)
    own_words = [[name, re.sub(r"^\*.*?\.\* ", "", says)] for name, says, _ in rows]
    assert own_words == tabled_statements(kind)
    shown = [letters(f"{name}. {verdict}") for name, _, verdict in rows]
    assert shown == [letters(text) for text in printed_verdicts(kind)]


def test_the_committed_gallery_has_a_verdict_on_each_theorem_and_lemma():
    verdicts = {name: verdict for name, _, verdict in rows_under("Claims", GALLERY)}
    numbered = [f"Theorem {n}" for n in range(1, 6)] + [f"Lemma {n}" for n in range(1, 11)]
    for name in numbered:
        assert verdicts[name].startswith("It holds."), name


def test_each_committed_picture_stands_under_its_own_words():
    words = yaml.safe_load((ROOT / "workflow/report/gallery.yaml").read_text())
    wanted = yaml.safe_load((ROOT / "config/config.yaml").read_text())["figures"]
    wanted |= {"map": words["map"], **words["illustrations"]}
    for stem, entry in words["notebooks"].items():
        wanted[stem.partition("-")[2]] = entry
        assert f"{entry['caption']} ([notebook](../notebooks/{stem}.ipynb)" in unescaped(GALLERY)
    shown = re.findall(r"### (.*)\n\n(.*) \(\[.*\n\n!\[.*\]\((.*)\.png\)", unescaped(GALLERY))
    assert sorted(shown) == sorted((w["title"], w["caption"], name) for name, w in wanted.items())


def test_the_script_writes_each_row_that_it_is_given(tmp_path):
    given = {
        "claims": [["A", "Q* ≤ Q", "It holds.", ""], ["B_1", "x | y", "It FAILS.", ""]],
        "controls": [["C", "<b>", "It is NOT caught.", "B_1"], ["D", "$5", "Inconclusive.", "A"]],
    }
    command = [sys.executable, ROOT / "workflow/scripts/gallery.py", "--page", "page.md"]
    for kind, rows in given.items():
        with (tmp_path / f"{kind}.csv").open("w", encoding="utf-8") as file:
            csv.writer(file).writerows([["claim", "statement", "in_words", "control_of"], *rows])
        command += [f"--{kind}", f"{kind}.csv"]
    settings = {"pictures": {}, "runs": 1_234, "horizon": 5_678, "seed": 9}
    (tmp_path / "gallery.0.json").write_text(json.dumps(settings))
    run([*command, "--settings", "gallery.0.json"], cwd=tmp_path)
    page = (tmp_path / "page.md").read_text("utf-8")
    assert rows_under("Claims", page) == [row[:3] for row in given["claims"]]
    assert rows_under("Controls", page) == [
        ["C", "*x | y* <b>", "It is NOT caught."],
        ["D", "*Q* ≤ Q* $5", "Inconclusive."],
    ]
    assert "1,234 runs of 5,678 slots, from seed 9" in page
