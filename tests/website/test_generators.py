"""The generated pages, without building the site."""

import json
import sys

from support import ROOT, copy_of, rows_of

sys.path.append(str(ROOT / "website"))

from pages import figures, verdicts


def test_every_published_verdict_links_to_a_line_or_a_cell(tmp_path):
    source = copy_of(tmp_path, "figures", "notebooks")
    verdicts.rewrite_page(source)
    page = (source / "figures/verdicts.md").read_text("utf-8")
    claims = [rows_of(ROOT / f"published/{kind}.csv") for kind in ("claims", "controls")]
    assert page.count("#line-") + page.count("#cell-") == sum(map(len, claims))


def test_a_check_is_found_beside_ipythons_syntax_or_else_links_to_its_notebook(tmp_path):
    code = ["%time x = 1", 'report.claim(name="A", check=x)', 'report.claim("B" + x, y)']
    cells = [{"cell_type": "code", "source": [line]} for line in code]
    (notebook := tmp_path / "mine.ipynb").write_text(json.dumps({"cells": cells}))
    assert verdicts.address_of_check("A", notebook, tmp_path) == "mine.html#cell-1"
    assert verdicts.address_of_check("B, changed", notebook, tmp_path) == "mine.html"


def test_a_figure_from_another_config_is_marked_as_such(tmp_path):
    project = copy_of(tmp_path, "config", "figures", "published", "workflow")
    (project / "config/config.yaml").write_text("runs: 200\n")
    (project / "results").mkdir()
    for name, change in (("fig10b", "1"), ("fig11b", "")):
        table = (project / f"published/{name}.csv").read_text("utf-8")
        (project / f"results/{name}.csv").write_text(table + change, "utf-8")
    figures.write_pages(project, project)
    changed, same = ((project / f"figures/fig{n}.md").read_text("utf-8") for n in (10, 11))
    assert changed.startswith("# Figure 10\n")
    assert "| UCB1 | 590.9 ± 1.5 |" in changed
    assert "differ from the published ones" in changed
    assert "differ from the published ones" not in same
