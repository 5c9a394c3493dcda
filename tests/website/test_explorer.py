"""The explorer shows the engine's numbers, as the command prints them."""

import csv
import json
import re
from itertools import product

import numpy as np
import pytest
from browsing import LABELS, number, scales_of
from matplotlib.colors import to_rgb
from scipy import stats
from support import ACTIVATED, rows_of, run

import queue_regret as qr

pytestmark = pytest.mark.slow
T95 = stats.t.ppf(0.975, 200 - 1)


def listed(page):
    items = page.locator("#curves .key [data-policy]").all()
    return {
        item.get_attribute("data-policy"): float(item.locator("b").inner_text().replace(",", ""))
        for item in items
    }


def tabled(built, **cell):
    rows = csv.DictReader((built / "results/site/curves.csv").read_text().splitlines())
    values = {row["policy"]: float(row["regret"]) for row in rows if cell.items() <= row.items()}
    return pytest.approx(values, rel=0.005, abs=0.5)


def simulated(servers, load, gap):
    """The horizons, means and standard errors of a cell's curves, without the workflow."""
    rate = round(0.7 * load, 12)
    rates = [round(0.7 - gap * steps, 12) for steps in reversed(range(servers))]
    problem, curves = qr.Problem(rate, qr.channels.Shuffled(rates)), {}
    for policy in ("ucb1", "thompson", "ucb-le", "scout", "q-imed"):
        result = qr.simulate(problem, policy, horizon=500, runs=200, warmup=servers)
        curves[policy] = np.column_stack([result.horizons, result.regret, result.stderr])
    if servers == 2:
        floor = qr.theory.regret_floor(qr.Problem(rate, rates), result.horizons, warmup=2)
        curves["floor"] = np.column_stack([result.horizons, floor, 0 * floor])
    return curves


def test_the_explorers_files_hold_each_cells_own_curves(built):
    script = (built / "site/_static/data.js").read_text()
    assert script == (built / "results/site/explorer.js").read_text()
    cells = json.loads(script.removeprefix("const EXPLORER = ").removesuffix(";\n"))["cells"]
    places = [(int(cell["servers"]), float(cell["load"]), float(cell["gap"])) for cell in cells]
    assert sorted(places) == list(product([2, 4], [0.3, 0.5, 0.7, 0.85], [0.02, 0.05, 0.1, 0.2]))
    in_table = {}
    for row in rows_of(built / "results/site/curves.csv"):
        place = int(row["servers"]), float(row["load"]), float(row["gap"])
        point = [float(row[key]) for key in ("horizon", "regret", "stderr")]
        in_table.setdefault(place, {}).setdefault(row["policy"], []).append(point)
    for (servers, load, gap), cell in zip(places, cells, strict=True):
        assert cell["curves"] == in_table[servers, load, gap]
        rates = [float(rate) for rate in cell["service_rates"].split(",")]
        assert rates == pytest.approx(0.7 - gap * np.arange(servers)[::-1])
        assert (float(cell["arrival_rate"]), cell["runs"]) == (pytest.approx(0.7 * load), "200")
        expected = simulated(servers, load, gap)
        assert list(cell["curves"]) == list(expected)
        for name, curve in expected.items():
            shown = np.array(cell["curves"][name])
            np.testing.assert_allclose(shown[:, :2], curve[:, :2], rtol=1e-4, atol=1e-9)
            np.testing.assert_allclose(shown[:, 2], curve[:, 2], rtol=0.0051)


def assert_estimate(text, point):
    """The text has the mean and its 95% interval, rounded as it shows them."""
    _, mean, stderr = point
    shown, _, reach = text.strip("† ").partition(" ± ")
    rounding = 0.501 * 10 ** -len(shown.partition(".")[2])
    assert number(shown) == pytest.approx(mean, abs=rounding)
    assert number(reach or "0") == pytest.approx(T95 * stderr, abs=rounding)


def values_along(shape, x, y):
    points = np.array([point.split(",") for point in shape.get_attribute("points").split()], float)
    return np.column_stack([x(points[:, 0]), y(points[:, 1])])


@pytest.mark.parametrize(("servers", "load", "gap"), [(4, 0.85, 0.05), (2, 0.3, 0.1)])
def test_the_finding_the_key_and_the_bands(page, servers, load, gap):
    page.goto("explorer.html")
    page.select_option("[name=servers]", str(servers))
    page.fill("[name=load]", str([0.3, 0.5, 0.7, 0.85].index(load)))
    page.fill("[name=gap]", str([0.02, 0.05, 0.1, 0.2].index(gap)))
    assert page.inner_text("#load_shown") == str(load)
    assert page.inner_text("#gap_shown") == str(gap)
    curves = simulated(servers, load, gap)

    sentence = r"λ = .* After 500 slots, UCB1 has a regret of (.*), and UCB-LE has (.*)\."
    blind, aware = re.fullmatch(sentence, page.inner_text(".finding")).groups()
    assert_estimate(blind, curves["ucb1"][-1])
    assert_estimate(aware, curves["ucb-le"][-1])

    svg = page.locator("#curves > svg")
    x, y = scales_of(svg)
    assert page.inner_text("#curves .when") == "At T = 500, with 95% intervals:"
    keys = page.locator("#curves .key [data-policy]").all()
    assert len(keys) == svg.locator("polyline").count() == len(curves)
    for key, (name, curve) in zip(keys, curves.items(), strict=True):
        assert_estimate(key.inner_text().strip().removeprefix(LABELS[name]), curve[-1])
        colour = key.locator("line").get_attribute("stroke")
        line = values_along(svg.locator(f"polyline[stroke='{colour}']"), x, y)
        band = values_along(svg.locator(f"polygon[fill='{colour}']"), x, y)
        horizons, means, stderr = curve.T
        upper = np.column_stack([horizons, means + T95 * stderr])
        lower = np.column_stack([horizons, np.maximum(means - T95 * stderr, 0)])
        np.testing.assert_allclose(line, curve[:, :2], rtol=1e-3, atol=1e-3)
        np.testing.assert_allclose(band, [*upper, *lower[::-1]], rtol=5e-3, atol=5e-3)


def test_the_keyboard_moves_the_curves_to_the_tables_values(page, built):
    page.goto("explorer.html")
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
    exact = tabled(built, horizon="500", **cell).expected
    scaled = {name: height * exact["ucb1"] / drawn["ucb1"] for name, height in drawn.items()}
    assert scaled == pytest.approx(exact, rel=0.001)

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


@pytest.mark.parametrize("view", ["servers=4&load=0.5&gap=0.2", "servers=2&load=0.85&gap=0.2"])
def test_it_says_what_its_command_says(page, view):
    page.goto(f"explorer.html#{view}")
    printed = run(["bash", "-c", page.inner_text("#curves pre") + " 2>&1"], env=ACTIVATED)
    (warning,) = re.findall(r"(?m)^warning: .*not to be trusted.*", printed)
    rows = re.findall(r"(?m)^([a-z][\w-]+) +([\d.,]+) +([\d.,]+) ", printed)
    assert len(rows) == 5
    for name, regret, reach in rows:
        mark = "†" if re.search(rf" {name}[:;.]", warning) else ""
        shown = page.inner_text(f"#curves .key [data-policy={name}]")
        assert shown.strip() == f"{LABELS[name]} {regret} ± {reach}{mark}"
    assert "Heavy-tailed" in page.inner_text("#curves .notes")


def test_an_estimate_below_the_lower_bound_is_explained(page):
    cases = set()
    for load, gap in product([0.3, 0.85], [0.02, 0.05, 0.2]):
        page.goto(f"explorer.html#servers=2&load={load}&gap={gap}")
        page.reload()
        last = {name: curve[-1, 1] for name, curve in simulated(2, load, gap).items()}
        shown = listed(page)
        below = [name for name in last if last[name] < last["floor"]]
        below = [LABELS[name] for name in below if shown[name] < shown["floor"]]
        notes = page.locator("#curves .below").all_inner_texts()
        assert [note.partition(". ")[0] for note in notes] == [
            f"Below the lower bound here: {', '.join(below)}"
        ] * bool(below)
        cases.add(bool(below))
    assert cases == {True, False}


def test_a_tap_on_the_chart_shows_the_values_there(phone, built):
    phone.goto("explorer.html")
    chart = phone.locator("#curves > svg")
    x, _ = scales_of(chart)
    chart.tap(position={"x": 150, "y": 100})
    horizon = re.search(r"\d+", phone.inner_text("#curves .when"))[0]
    assert int(horizon) == pytest.approx(x(150), rel=0.06)
    assert listed(phone) == tabled(built, servers="4", load="0.5", gap="0.2", horizon=horizon)


def test_the_settings_survive_back_and_can_be_shared(page):
    def view():
        return page.inner_text("#curves"), page.input_value("#axes")

    page.goto("explorer.html")
    default = view()
    page.get_by_role("slider", name="Load", exact=True).fill("3")
    page.get_by_role("slider", name="Gap", exact=True).fill("0")
    page.get_by_role("combobox", name="Servers", exact=True).select_option("2")
    page.get_by_role("combobox", name="Axes", exact=True).select_option("logx")
    page.press("#curves > svg", "ArrowLeft")
    chosen, address = view(), page.url
    assert chosen != default

    page.press("a.skip-to-content", "Enter")
    page.wait_for_url(address)
    assert view() == chosen
    page.get_by_role("link", name="a Bayesian lower bound", exact=True).click()
    page.go_back()
    assert view() == chosen
    page.goto("index.html")
    page.goto(address)
    assert view() == chosen
    page.goto("index.html")
    page.goto("explorer.html#load=7&servers=x&T=3.5")
    assert view() == default


def test_no_curve_is_nearly_as_dark_as_ucb1s(page):
    page.goto("explorer.html#servers=2")
    for line in page.locator("#curves polyline:not([data-policy=ucb1])").all():
        assert np.dot(to_rgb(line.get_attribute("stroke")), [0.3, 0.59, 0.11]) > 0.3
