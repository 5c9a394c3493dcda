"""The README's verdicts and the extensions' findings, against the committed verdicts and tables."""

import json
import re
import shutil

from support import ROOT, rows_of
from test_evidence import Page, mean_of, ratio_of, row_of, summary_of, table
from test_gallery import VERDICT_PAGE, verdicts_on

from queue_regret._results.tables import csv_text
from queue_regret._workflow import progress

CLAIMS = [row[1:] for row in verdicts_on(VERDICT_PAGE) if not row[0]]
VERDICTS = {name: verdict for name, _, _, verdict in CLAIMS}
NOTEBOOK_OF = {name: link.removeprefix("../") for name, link, _, _ in CLAIMS}


def estimates_in(claim):
    return re.findall(r"is ([\d.]+) ± ([\d.]+);", VERDICTS[claim])


def test_it_opens_with_the_workflow():
    opening = (ROOT / "README.md").read_text("utf-8").split("\n## ")[0]
    assert "Snakemake workflow" in opening
    assert "\nsnakemake --cores all " in opening
    assert "\nmake test " in opening
    assert "](figures/model.overview.png)" in opening
    assert "](notebooks/reference.py)" in opening


def test_it_shows_the_closing_lines_of_a_run_with_the_published_numbers(tmp_path, capsys):
    results = shutil.copytree(ROOT / "published", tmp_path / "results")
    manifest = json.loads((results / "manifest.json").read_text("utf-8"))
    (results / "notebooks").mkdir()
    for kind in ("claims", "controls"):
        rows = {row["claim"]: row for row in rows_of(results / f"{kind}.csv")}
        for stem, entry in manifest["notebooks"].items():
            own = [rows[name] for name in entry[kind]]
            text = csv_text(list(own[0]), (row.values() for row in own))
            (results / f"notebooks/{stem}.{kind}.csv").write_text(text, "utf-8")
    progress.summarise(tmp_path, results.rglob("*.csv"), manifest, ROOT / "published")
    closing = capsys.readouterr().err.partition("\n")[2]
    assert f"```text\n{closing}```" in (ROOT / "README.md").read_text("utf-8")


def test_each_result_has_the_verdict_of_the_notebook_that_it_links_to():
    text = (ROOT / "README.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| \[(.+?)\]\((notebooks/.+?)\) \|.*\| (.+) \| (\w+) \|$", text)
    wanted = [f"Theorem {n}" for n in range(1, 6)] + ["Figure 10", "Figure 11"]
    assert [result for result, *_ in rows] == wanted
    for result, notebook, checked_on, verdict in rows:
        claims = [name for name in VERDICTS if name.split(",")[0] == result]
        assert claims
        assert ("four servers" in checked_on) == (f"{result}, on four servers" in claims)
        for name in claims:
            assert NOTEBOOK_OF[name] == notebook
            assert VERDICTS[name].startswith(f"It {verdict}.")


def test_each_finding_has_its_source():
    page = Page.read("docs/extensions.md")
    page.says("UCB-LE has {} times [the bound", estimates_in("Near the lower bound")[0])
    assert "at the load 0.85 and the gap 0.2 is" in VERDICTS["Far from the lower bound"]
    page.says("on Figure 11a, and {} times on a problem", *estimates_in("Far from the lower bound"))
    for claim in ("The fallback", "Several queues"):
        assert VERDICTS[claim].startswith("It holds.")

    limit = re.search(r"limit, ([\d,]+) ± ([\d,]+), divided", VERDICTS["π3's constant"]).groups()
    page.says("09b-constant.ipynb) {}. UCB1", tuple(number.replace(",", "") for number in limit))

    page.says("The paper's O(1) can be huge.** π3's regret on Figure 10a")

    page.says("has {} times the regret of each random problem's", mean_of(summary_of("random")))
    overloaded = table("hard")[:2]
    assert [row["problem"].split(",")[0] for row in overloaded] == ["λ = 0.8", "λ = 1"]
    assert all(float(ratio_of(row)[0]) > 1 for row in overloaded)

    usual, overload = (
        mean_of(row_of("q-imed.summary", case=case, versus="thompson"))
        for case in ("paper", "overload")
    )
    page.says("has {} times Thompson sampling's regret", usual)
    assert float(overload[0]) > 1

    page.says("has {} times the regret of the best baseline on", mean_of(summary_of("links")))
    assert float(mean_of(summary_of("rover-swaps"))[0]) > 1

    page.says("On Figure 10 at T = 10,000, UCB-LE has less")
    page.says("The lecture on Theorem 2")
    assert page.unsourced(*re.findall(r"(?m)^## .+", page.text)) == []
    readme = Page.read("README.md")
    readme.says("minus ucb1  ± 95%")  # of the example, which is run with the manual's
    assert readme.unsourced("## Beyond the paper") == []
