"""The built site, in headless Chromium. `make test-all` installs all but the browser."""

import shutil
from contextlib import contextmanager

import pytest
from browsing import BUILD
from support import PROJECT, SNAKEMAKE, copy_of, run

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    pages = ("README.md", "LICENSE", "CITATION.cff", "docs", "figures", "website")
    pages += ("CHANGELOG.md", "CONTRIBUTING.md", "src")
    folder = copy_of(tmp_path_factory.mktemp("site"), *PROJECT, *pages)
    run([*SNAKEMAKE, "explorer", "--config", "runs=200", "horizon=500"], cwd=folder)
    run(BUILD, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "Install Chromium, and put it on the path."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@contextmanager
def front_page(browser, built, **device):
    """Any error in the console, or request beyond the site, fails the test."""
    site, faults = (built / "site").as_uri(), []
    with browser.new_page(base_url=f"{site}/", **device) as page:
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith((site, "data:")) or faults.append(r.url))
        page.goto("index.html")
        yield page
    assert faults == []


@pytest.fixture
def page(browser, built):
    with front_page(browser, built) as page:
        yield page


@pytest.fixture
def phone(browser, built):
    size = {"width": 360, "height": 740}
    with front_page(browser, built, viewport=size, has_touch=True, is_mobile=True) as page:
        yield page
