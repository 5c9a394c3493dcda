"""The page "Watch a run" replays the engine's sample paths, and shows equation (1)."""

import re

import numpy as np
import pytest
from browsing import LABELS, scales_of
from transcriptions import Run

import queue_regret as qr

pytestmark = pytest.mark.slow


def equation_of(path, t):
    backlog, offered, arrived = path.backlog[t], int(path.offered[t]), int(path.arrivals[t])
    after = max(backlog - offered, 0) + arrived
    return f"Q({t + 1}) = max({backlog} − {offered}, 0) + {arrived} = {after}"


def test_it_starts_at_slot_0_and_each_step_applies_equation_1(phone):
    phone.goto("watch.html")
    path = qr.trace(qr.Problem(0.4, [0.1, 0.3, 0.5, 0.7]), "ucb1", horizon=30)
    panel, services = phone.locator("[data-policy=ucb1]"), set()
    for t in range(30):
        assert phone.inner_text("#now_shown") == str(t)
        assert panel.locator(".equation").inner_text() == equation_of(path, t)
        used = "serves a packet" if path.backlog[t] else "offers service, which goes unused"
        services.add(service := used if path.offered[t] else "offers no service")
        assert panel.locator(".slot").inner_text() == (
            f"The backlog is {path.backlog[t]}. Server {path.server[t]} is chosen, and {service}. "
            + ("1 packet arrives." if path.arrivals[t] else "No packet arrives.")
        )
        phone.get_by_role("button", name="Step", exact=True).tap()
    assert len(services) == 3
    for part in (*phone.locator(".equation").all(), phone.locator(".buttons")):
        box = part.bounding_box()
        assert 0 <= box["y"] <= 741 - box["height"]  # all on one screen
    phone.get_by_role("button", name="Step back").tap()
    rows = [row.locator("td").all_inner_texts() for row in panel.locator("tr").all()]
    arrays = path.backlog, path.server, path.offered, path.arrivals, path.genie_backlog
    wanted = np.array([range(30), *arrays])
    assert np.array(rows, int).tolist() == wanted[:, -8:].tolist()


def test_the_buttons_stay_in_view_and_leave_the_page_where_it_is(phone):
    phone.goto("watch.html")
    phone.locator(".totals").last.scroll_into_view_if_needed()
    phone.wait_for_function("scrollY > 1000")
    before, box = phone.evaluate("scrollY"), phone.locator("[name=step]").bounding_box()
    assert 48 <= box["y"] < 100
    phone.touchscreen.tap(box["x"] + 10, box["y"] + 10)
    assert phone.inner_text("#now_shown") == "1"
    assert phone.evaluate("scrollY") == pytest.approx(before, abs=5)


def test_play_moves_on_and_back_keeps_the_scene_and_the_slot(page):
    page.goto("watch.html")
    page.get_by_role("combobox", name="Scene").select_option("busy")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("Number(document.getElementById('now').value) >= 5")
    page.get_by_role("button", name="Pause").click()
    shown = page.inner_text("#watch")
    page.get_by_role("link", name="a notebook").click()
    page.go_back()
    assert (page.input_value("#scene"), page.inner_text("#watch")) == ("busy", shown)


@pytest.mark.parametrize("scene", ["steady", "changing", "bursts", "busy"])
def test_the_code_that_it_shows_gives_the_run(page, scene):
    page.goto(f"watch.html#scene={scene}&slot=9999")
    exec(page.inner_text("#watch pre"), names := {})
    path, panel = names["path"], page.locator(".runs > div").last
    assert panel.locator(".equation").inner_text() == equation_of(path, len(path.backlog) - 1)
    assert f"so far: {(path.backlog - path.genie_backlog).sum():,}." in panel.inner_text()


def beliefs_before(path, now):
    """By the plain transcriptions of the policies, and NaN for a server without a sample."""
    history = Run(path.problem.servers)
    for t in range(now):
        seen = path.problem.feedback == "always" or path.backlog[t] > 0
        outcome = (path.server[t], int(path.offered[t])) if seen else (qr.IDLE, 0)
        history.step(*outcome, path.backlog[t + 1])
    rates = history.roving.beliefs(history)[0] if path.policy == "rover" else history.all.means
    return np.where(history.all.n > 0, rates, np.nan)


def fraction_in(element):
    return float(re.search(r"([\d.]+)%", element.get_attribute("style"))[1]) / 100


def assert_bars(panel, beliefs, rates, picked):
    bars = panel.locator(".server").all()
    assert len(bars) == len(rates)
    for server, bar in enumerate(bars):
        name, _, words = bar.locator("> span").all_text_contents()
        assert (name, words.endswith("◂")) == (f"Server {server}", server == picked)
        assert fraction_in(bar.locator("b")) == pytest.approx(rates[server])
        if np.isnan(beliefs[server]):
            assert (words[:9], fraction_in(bar.locator("i"))) == ("no sample", 0)
        else:
            shown = [float(words.split()[0]), fraction_in(bar.locator("i"))]
            assert shown == pytest.approx([beliefs[server]] * 2, abs=0.0051)


@pytest.mark.parametrize(
    ("scene", "arrival_rate", "rows", "policies"),
    [
        ("steady", 0.4, [[0.1, 0.3, 0.5, 0.7]], ["ucb1", "ucb-le"]),
        ("changing", 0.45, [[0.8, 0.6, 0.3], [0.2, 0.6, 0.3]], ["ucb-le", "rover"]),
        ("bursts", qr.arrivals.OnOff(0.9, 0.04, 0.02), [[0.1, 0.3, 0.5, 0.7]], ["ucb1", "ucb-le"]),
        ("busy", 0.4, [[0.1, 0.3, 0.5, 0.7]], ["ucb-le", "thompson"]),
    ],
)
def test_a_watched_runs_counts_and_bars(page, scene, arrival_rate, rows, policies):
    feedback = "busy" if scene == "busy" else "always"
    problem = qr.Problem(arrival_rate, qr.channels.Table(rows, 600), feedback=feedback)
    rates = np.repeat(rows, 600, axis=0)
    page.goto("watch.html")
    page.select_option("[name=scene]", scene)
    for now in (1, 333, len(rates) - 1):
        page.fill("[name=now]", str(now))
        for policy, panel in zip(policies, page.locator(".runs > div").all(), strict=True):
            path = qr.trace(problem, policy, horizon=len(rates))
            worse = [t for t in range(now + 1) if rates[t, path.server[t]] < rates[t].max()]
            costly = [t for t in worse if path.backlog[t]]
            free = [t for t in worse if not path.backlog[t]]
            regret = sum(path.backlog[: now + 1]) - sum(path.genie_backlog[: now + 1])
            assert panel.locator("strong").inner_text() == LABELS[policy]
            assert panel.locator(".totals").inner_text() == (
                f"Suboptimal choices so far: {len(costly)} while packets waited, and {len(free)} "
                f"with an empty queue. Regret of this run so far: {regret:,}."
            )
            assert_bars(panel, beliefs_before(path, now), rates[now], path.server[now])
            x, y = scales_of(panel.locator("svg"))
            cursor = float(panel.locator(".cursor").get_attribute("x1"))
            assert x(cursor) == pytest.approx(now + 0.5)
            area, red, green = (each.get_attribute("d") for each in panel.locator("path").all())
            heights = np.array(re.findall(r"V([\d.]+)H", area), float)
            np.testing.assert_allclose(y(heights), path.backlog[: now + 1], atol=1e-6)
            for marks, slots in ((red, costly), (green, free)):
                middles = np.array(re.findall(r"M([\d.]+),", marks), float)
                np.testing.assert_allclose(x(middles) - 0.5, slots, atol=1e-6)
            assert panel.locator("path[stroke='#c22']").get_attribute("d") == red
