"""What a reader does on the site: follow the menu, search, download, and read on a phone."""

import html
import json
import re
import shutil
from urllib.parse import unquote

import pytest
from browsing import BUILD
from support import LECTURES, NOTEBOOKS, ROOT, rows_of, run

import queue_regret as qr

pytestmark = pytest.mark.slow


def pages_of(built):
    return [file for file in sorted(built.glob("site/**/*.html")) if "_static" not in file.parts]


def test_the_front_page_lists_the_lectures_in_order_and_the_menu_has_four_parts(page):
    links = [link.get_attribute("href") for link in page.locator("article ol a").all()]
    assert links == [f"notebooks/{file.stem}.html" for file in LECTURES]
    parts = page.locator(".sidebar-tree .caption").all_text_contents()
    assert parts == ["The paper", "Extensions", "Manual", "API"]
    for link in links:
        page.click("a.next-page")
        page.wait_for_url(link)


@pytest.mark.parametrize(
    ("query", "title"),
    [
        ("qr.tune", "qr.tune"),
        ("tune", "qr.tune"),
        ("qr.Study", "qr.Study"),
        ("qr.theory.regret_floor", "qr.theory.regret_floor"),
        ("Theorem 1", "Theorem 1: a policy that ignores the queue"),
        ("lemma 10", "Lemmas 8 to 10"),
        ("Figure 1", "Figure 1. The system"),
        ("Figure 10", "Figure 10. Four servers"),
        ("Fig. 10", "Figure 10. Four servers"),
        ("install", "Getting started"),
        ("UCB-LE", "The heuristics"),
    ],
)
def test_the_search_finds_the_right_page_first(page, query, title):
    page.get_by_role("textbox", name="Search").fill(query)
    page.keyboard.press("Enter")
    page.locator("ul.search a").first.click()
    page.wait_for_url(lambda address: "search.html" not in address)
    assert page.locator("article h1").inner_text().startswith(title)


@pytest.mark.parametrize("number", [10, 11])
def test_a_figure_has_its_final_values_its_curves_and_its_lecture(page, number):
    page.get_by_role("link", name=f"Figure {number}", exact=True).last.click()
    page.wait_for_url(f"figures/fig{number}.html")
    table = page.locator("#final-values tbody tr").all()
    shown = [[cell.strip() for cell in row.locator("td").all_inner_texts()] for row in table]
    assert [row[0] for row in shown] == ["UCB1", "UCB-LE", "UCB-UE", "UCB-WE"]
    for column, panel in enumerate("abc", 1):
        name = f"fig{number}{panel}.csv"
        with page.expect_download() as started:
            page.get_by_role("link", name=name).click()
        assert started.value.suggested_filename == name
        assert started.value.path().read_bytes() == (ROOT / "published" / name).read_bytes()
        last = [row for row in rows_of(started.value.path()) if row["horizon"] == "10000"]
        wanted = [qr.Estimate(float(row["regret"]), float(row["stderr"]), 10_000) for row in last]
        assert [row[column] for row in shown] == [*map(str, wanted)]
    page.get_by_role("link", name="The lecture").click()
    assert "Figures 10 and 11" in page.inner_text("article h1")
    page.locator("article").get_by_role("link", name=f"Figure {number}", exact=True).click()
    page.wait_for_url(f"figures/fig{number}.html")


def test_a_sample_paths_table_has_the_busy_periods_of_its_download(page):
    page.goto("figures/fig6.html")
    rows = page.locator("#busy-periods tbody tr").all()
    shown = [[int(cell) for cell in row.locator("td").all_inner_texts()] for row in rows]
    with page.expect_download() as started:
        page.get_by_role("link", name="traces.csv").click()
    path = "".join(r["backlog"] for r in rows_of(started.value.path()) if r["figure"] == "fig6")
    periods = enumerate(re.finditer("[1-9]+", path), 1)
    assert shown == [[p, m.start(), len(m[0]), sum(map(int, m[0]))] for p, m in periods]
    assert len(shown) == 4


def test_the_gallery_and_the_verdicts_have_the_contents_of_their_sources(page, built):
    gallery = (built / "figures/README.md").read_text("utf-8")
    page.goto((built / "site/figures/README.html").as_uri())
    sources = [image.get_attribute("src") for image in page.locator("article img").all()]
    pictures = re.findall(r"(?m)^!\[.*\]\((.*)\)$", gallery)
    assert [source.rpartition("/")[2] for source in sources] == pictures

    rows = []
    for line in (built / "figures/verdicts.md").read_text("utf-8").splitlines():
        if line.startswith("| ") and not line.startswith(("| ---", "| Check |")):
            cells = line[2:-2].split(" | ")
            cells = [re.sub(r"(?<!\\)\[(.*?)\]\(.*?\)", r"\1", cell) for cell in cells]
            rows.append([re.sub(r"\\(.)", r"\1", cell) for cell in cells])
    page.goto((built / "site/figures/verdicts.html").as_uri())
    shown = []
    for row in page.locator("article tbody tr").all():
        cells = row.locator("td").all_text_contents()
        shown.append([cell.strip() for cell in cells])
    assert shown == rows
    assert len({tuple(row) for row in shown}) == len(shown) > 40


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Theorem 2", 'report.claim("Theorem 2", check'),
        ("Lemma 4", '"Lemma 4"'),
        ("Theorem 3, on four servers", 'report.claim(f"{theorem}, on four servers"'),
        ("Theorem 5, the lower bound at a light load", '"Theorem 5, the lower bound at a light'),
        ("Several queues", '"Several queues"'),
    ],
)
def test_a_verdict_leads_to_the_code_of_its_check(page, name, code):
    page.goto("figures/verdicts.html")
    page.locator("article").get_by_role("link", name=name, exact=True).click()
    page.wait_for_function(
        "(code) => document.querySelector(':target')?.innerText.includes(code)", arg=code
    )
    page.wait_for_function("document.querySelector(':target').getBoundingClientRect().top < 720")


def test_on_a_phone_the_verdicts_are_folded_and_back_keeps_the_open_ones(phone):
    phone.goto("figures/verdicts.html")
    link = phone.locator("article").get_by_role("link", name="Lemma 6", exact=True)
    assert not link.is_visible()
    phone.locator("section > section", has_text="Lemma 6. Bad periods").locator("summary").tap()
    link.tap()
    phone.get_by_role("link", name="install the project").wait_for()
    phone.go_back()
    assert link.is_visible()


def test_every_link_and_anchor_exists(built):
    """Sphinx checks its own links, but not those that the generated pages write as HTML."""
    texts = {file.resolve(): file.read_text("utf-8") for file in pages_of(built)}
    for file, text in texts.items():
        article = text.partition("<article")[2].partition("</article>")[0]
        for path, anchor in re.findall(r'href="(?!https?:)([^"#]*)#?([^"]*)"', article):
            target = (file.parent / unquote(path)).resolve() if path else file
            assert target.exists(), (file.name, path)
            assert not anchor or f'id="{unquote(anchor)}"' in texts[target], (file.name, anchor)


def test_the_api_has_no_empty_or_private_entry(built):
    entries = 0
    for file in built.glob("site/api/*.html"):
        text = file.read_text("utf-8")
        for signature, body in re.findall(
            r'(?s)<dt class="sig .*?>(.*?)</dt>\s*<dd>(.{0,20})', text
        ):
            entries += 1
            assert not body.startswith("</dd>"), (file.name, signature)
            assert not re.search(r"\b_\w", re.sub("<.*?>", " ", signature)), (file.name, signature)
    assert entries > 300
    assert "use no server" in (built / "site/api/qr.IDLE.html").read_text("utf-8")


def test_the_api_links_its_names_and_keeps_code_as_it_is_written(page):
    page.goto("api/qr.Comparison-class.html")
    assert r'{"eps": r"$\epsilon$-greedy"}' in page.inner_text("article")
    assert not re.search("[‘’“”]", page.inner_text("article"))
    page.goto("docs/own-policies.html")
    for name, title in [
        ("qr.tails", "qr.tails"),
        ("AssumptionWarning", "qr.AssumptionWarning"),
        ("Queues", "qr.Queues"),
    ]:
        page.locator("article").get_by_role("link", name=name, exact=True).first.click()
        assert page.inner_text("article h1").strip("¶\n") == title


@pytest.mark.parametrize("name", ["qr.tune", "qr.Policy-class"])
def test_a_copied_example_runs(page, name, tmp_path):
    page.goto(f"api/{name}.html")
    page.evaluate("addEventListener('copy', (e) => (window.copied ??= []).push(e.target.value))")
    buttons = page.locator(".doctest .copybtn").all()
    for button in buttons:
        button.click(force=True)
    copied = page.evaluate("window.copied")
    assert len(copied) == len(buttons) > 1
    assert "import queue_regret as qr\n" in copied[0]
    (tmp_path / "pasted.py").write_text("\n".join(copied), "utf-8")
    run([BUILD[0], "pasted.py"], cwd=tmp_path)


@pytest.mark.parametrize("file", LECTURES, ids=lambda file: file.stem)
def test_formulas_are_typeset_with_their_numbers_in_the_bundled_font(page, file):
    page.goto(f"notebooks/{file.stem}.html")
    tags = re.findall(r"\\tag\{(\w+)\}", file.read_text("utf-8"))
    assert page.locator(".formula .number").all_text_contents() == [f"({tag})" for tag in tags]
    assert (
        page.locator(".tex > :is(.katex, .katex-display)").count() == page.locator(".tex").count()
    )
    fonts = "document.fonts.ready.then((all) => [...all].filter((f) => f.status == 'loaded'))"
    loaded = page.evaluate(f"{fonts}.then((loaded) => loaded.map((font) => font.family))")
    assert {"KaTeX_Main", "KaTeX_Math"} <= {*loaded}


def test_each_picture_of_a_notebook_has_its_cells_alt_text(built):
    for file in NOTEBOOKS:
        cells = json.loads(file.read_text("utf-8"))["cells"]
        wanted = [cell["metadata"]["alt"] for cell in cells if "alt" in cell["metadata"]]
        text = (built / "site" / file.relative_to(ROOT)).with_suffix(".html").read_text("utf-8")
        shown = [html.unescape(alt) for alt in re.findall(r'<img alt="(.*?)"', text)]
        assert list(dict.fromkeys(shown)) == wanted


def test_a_folded_cell_shows_its_output_and_one_click_shows_its_code(page, built):
    page.goto((built / "site/notebooks/05-theorem4.html").as_uri())
    assert page.locator(".cell_output", has_text="def pi3(").is_visible()
    for words, output in (("drawing.sample_path(", "img"), ('report.claim("Theorem 4",', "table")):
        cell = page.locator(".cell", has_text=words)
        code, prompt = cell.locator(".cell_input"), cell.locator("summary")
        assert (code.is_visible(), prompt.inner_text().strip()) == (False, "Show the code")
        assert cell.locator(f".cell_output {output}").is_visible()
        prompt.click()
        assert (code.is_visible(), prompt.inner_text().strip()) == (True, "Hide the code")
        assert words in code.inner_text()


def test_a_tap_enlarges_a_figure(phone):
    phone.goto("notebooks/04-lemma6.html")
    figure, enlarged = phone.locator("article img").last, phone.locator("dialog img")
    figure.tap()
    assert enlarged.get_attribute("alt") == figure.get_attribute("alt")
    assert enlarged.bounding_box()["width"] > 2.5 * figure.bounding_box()["width"]
    phone.get_by_role("button", name="Close").tap()
    assert not enlarged.is_visible()


def test_every_page_stands_alone_and_fits_a_phone(phone, built):
    """No page, table, formula or printed sentence needs sideways scrolling."""
    too_wide = """async () => {
        for (const folded of document.querySelectorAll("details")) folded.open = true;
        await document.fonts.ready;
        await new Promise((done) => setTimeout(done, 20));
        const parts = document.querySelectorAll(
            "html, .table-wrapper, .sentences pre, .formula > .tex"
        );
        return [...parts].filter((p) => p.scrollWidth > p.clientWidth + 1).map((p) => p.innerText);
    }"""
    for file in pages_of(built):
        phone.goto(file.as_uri())
        if file.stem in ("README", "verdicts"):
            assert phone.evaluate("document.documentElement.scrollHeight") < 15_000, file
        assert [text[:80] for text in phone.evaluate(too_wide)] == [], file.name
        assert phone.evaluate("innerWidth") == 360, file.name


def test_an_extensions_printed_verdicts_wrap(phone):
    phone.goto("notebooks/extensions/08-scout.html")
    verdicts = phone.locator(".cell_output pre", has_text="Negative control,").all()
    assert len(verdicts) > 2
    assert all(text.evaluate("(pre) => pre.scrollWidth <= pre.clientWidth") for text in verdicts)


@pytest.mark.parametrize("target", ["nowhere.md", "method.md#nowhere"])
def test_a_broken_link_fails_the_build(built, tmp_path, target):
    folder = shutil.copytree(built, tmp_path / "copy")
    with (folder / "docs/scout.md").open("a") as file:
        file.write(f"\n[More]({target})\n")
    assert "nowhere" in run(BUILD, cwd=folder, ok=False)
    assert (folder / "site/index.html").exists()
