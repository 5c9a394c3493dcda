"""The built site, in headless Chromium. `make test-all` installs all but the browser."""

import csv
import re
import shutil
import sys

import pytest
from support import ACTIVATED, PROJECT, SNAKEMAKE, copy_of, run

import queue_regret as qr

pytestmark = pytest.mark.slow
BUILD = [sys.executable, "website/build.py", "results/site/explorer.js", "site"]
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    pages = ("README.md", "LICENSE", "CITATION.cff", "docs", "figures", "website")
    folder = copy_of(tmp_path_factory.mktemp("site"), *PROJECT, *pages)
    run([*SNAKEMAKE, "explorer", "--config", "runs=200", "horizon=500"], cwd=folder)
    run(BUILD, cwd=folder)
    return folder


@pytest.fixture
def page(built):
    """The front page. Any error in the console, or request beyond the site, fails the test."""
    from playwright.sync_api import sync_playwright

    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    assert browser, "Install Chromium, and put it on the path."
    site, faults = (built / "site").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser, args=QUIET).new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith((site, "data:")) or faults.append(r.url))
        page.goto(f"{site}/index.html")
        yield page
    assert faults == []


def listed(page):
    items = page.locator("#curves .key [data-policy]").all()
    return {
        item.get_attribute("data-policy"): float(item.locator("b").inner_text().replace(",", ""))
        for item in items
    }


def tabled(built, **cell):
    rows = csv.DictReader((built / "results/site/curves.csv").read_text().splitlines())
    values = {row["policy"]: float(row["regret"]) for row in rows if cell.items() <= row.items()}
    return pytest.approx(values, rel=0.005)


def test_the_keyboard_moves_the_curves_to_the_tables_values(page, built):
    assert listed(page) == tabled(built, servers="4", load="0.5", gap="0.2", horizon="500")
    page.press("[name=load]", "ArrowRight")
    page.press("[name=gap]", "ArrowLeft")
    page.select_option("[name=servers]", "2")
    cell = {"servers": "2", "load": "0.7", "gap": "0.1"}
    values = listed(page)
    assert "floor" in values
    assert values == tabled(built, horizon="500", **cell)

    drawn = {}
    for name in values:
        points = page.get_attribute(f"polyline[data-policy={name}]", "points").split()
        drawn[name] = float(points[0].split(",")[1]) - float(points[-1].split(",")[1])
        if name != "floor":
            colour = page.get_attribute(f"polyline[data-policy={name}]", "stroke")
            assert colour == qr.plots.line_style(name)["color"]
    scaled = {name: height * values["ucb1"] / drawn["ucb1"] for name, height in drawn.items()}
    assert scaled == pytest.approx(values, rel=0.015)

    for point in (
        lambda: page.press("#curves > svg", "ArrowLeft"),
        page.locator("#curves > svg").hover,
    ):
        point()
        horizon = re.search(r"\d+", page.inner_text("#curves .when"))[0]
        assert int(horizon) < 500
        assert listed(page) == tabled(built, horizon=horizon, **cell)
    page.select_option("[name=axes]", "log")
    assert "NaN" not in page.inner_html("#curves")


def test_the_command_gives_the_view(page):
    command = page.inner_text("#curves pre") + " --csv -"
    rows = csv.DictReader(run(["bash", "-c", f"{command} 2>/dev/null"], env=ACTIVATED).splitlines())
    regrets = {row["policy"]: float(row["regret"]) for row in rows}
    assert listed(page) == pytest.approx(regrets, rel=0.005)


@pytest.mark.parametrize("scene", ["steady", "changing"])
def test_a_watched_run_is_the_engines(page, scene):
    page.select_option("[name=scene]", scene)
    page.click("[name=back]")
    first, *traces = page.inner_text("#watch pre").splitlines()
    exec(first, names := {"qr": qr})
    for code, panel in zip(traces, page.locator(".runs > div").all(), strict=True):
        path = eval(code, names)
        assert f"of {path.backlog[-2]}, it picks server {path.server[-2]}." in panel.inner_text()
        assert f"Regret: {(path.backlog - path.genie_backlog)[:-1].sum():,}." in panel.inner_text()


def test_every_page_stands_alone_and_fits_a_phone(page, built):
    page.set_viewport_size({"width": 360, "height": 740})
    for file in sorted(built.glob("site/**/*.html")):
        if "_static" not in file.parts:
            page.goto(file.as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, file.name
            assert not re.search(r"\\[a-z]{2}", "".join(page.locator("math").all_text_contents()))
    assert "<math" in (built / "site/notebooks/00-model.html").read_text()


@pytest.mark.parametrize("target", ["nowhere.md", "method.md#nowhere"])
def test_a_broken_link_fails_the_build(built, tmp_path, target):
    folder = shutil.copytree(built, tmp_path / "copy")
    with (folder / "docs/scout.md").open("a") as file:
        file.write(f"\n[More]({target})\n")
    assert "nowhere" in run(BUILD, cwd=folder, ok=False)
    assert (folder / "site/index.html").exists()
