"""The README's verdicts and findings, against the committed gallery, notebooks and tables."""

import re

from support import ROOT
from test_evidence import Page, mean_of, ratio_of, row_of, summary_of, table
from test_gallery import GALLERY, rows_under

VERDICTS = {name: verdict for name, _, verdict in rows_under("Claims", GALLERY)}


def estimates_in(claim):
    return re.findall(r"is ([\d.]+) ± ([\d.]+);", VERDICTS[claim])


def test_it_opens_with_the_workflow():
    opening = (ROOT / "README.md").read_text("utf-8").split("\n## ")[0]
    assert "Snakemake workflow" in opening
    assert "\nsnakemake --cores all\n" in opening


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
            assert f"Claim, {name}. It {verdict}." in (ROOT / notebook).read_text("utf-8")
            assert VERDICTS[name].startswith(f"It {verdict}.")


def test_each_finding_has_its_source():
    page = Page.read("README.md")
    page.says("UCB-LE has {} times the floor on Figure 11a", estimates_in("Little room")[0])
    assert "at the load 0.85 and the gap 0.2 is" in VERDICTS["Much room"]
    page.says("and {} times under a heavy load", *estimates_in("Much room"))
    for claim in ("The fallback", "Several queues"):
        assert VERDICTS[claim].startswith("It holds.")

    limit = re.search(r"limit, ([\d,]+) ± ([\d,]+), over", VERDICTS["π3's constant"]).groups()
    page.says("tends to {}, which", tuple(number.replace(",", "") for number in limit))

    page.says("The paper's O(1) can be huge")
    page.says("at about T = 10¹⁸⁰.")
    notebook = (ROOT / "notebooks/09b-constant.ipynb").read_text("utf-8")
    exponent = re.search(r"10a \| π3 \|.*?10\^\(([\d.]+)", notebook)[1]
    assert round(float(exponent), -1) == 180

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

    page.says("has {} times the regret of the best rival on", mean_of(summary_of("links")))
    assert float(mean_of(summary_of("rover-swaps"))[0]) > 1

    page.says("minus ucb1  ± 95%")  # of the example, which is run with the manual's
    assert page.unsourced("## Beyond the paper") == []
