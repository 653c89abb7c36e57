"""The flight report in a real browser, with no network."""

import json
import re
import shutil

import pytest
from bags import pimppi
from peer import missing
from playwright.sync_api import sync_playwright

MARKUP = "</script><img src=x onerror=alert(1)>"
SCENARIO = {
    "name": f"<h2>{MARKUP}",
    "duration": 20,
    "start": {"down": -100},
    "goal": {"north": 400, "east": 60, "down": -100},
    "terrain": {"file": "slope.asc", "band": [50, 150]},
    "fence": {"inside": [[-200, -200], [-200, 300], [700, 300], [700, -200]]},
    "obstacles": [
        {"id": MARKUP, "north": 200, "east": 20, "down": -100, "radius": 25},
        {"id": "glider", "north": 300, "east": 200, "down": -100, "radius": 10, "velocity": {"north": -5}},
    ],
    "params": {"samples": 128},
}


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        missing("needs chromium on PATH")
    with sync_playwright() as driver:
        quiet = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
        yield driver.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    (folder / "slope.asc").write_text("ncols 2\nnrows 2\nxllcorner -2000\nyllcorner -2000\ncellsize 2000\n0 9\n30 3\n")
    (scenario := folder / "s.json").write_text(json.dumps(SCENARIO))
    pimppi("sim", scenario, "--bag", folder / "bag", "--trace", folder / "t.csv", "--report", folder / "sim.html")
    pimppi("replay", folder / "bag", "--report", folder / "bag.html")
    pimppi("report", folder / "t.csv", "--scenario", scenario, "--report", folder / "trace.html")
    return folder


@pytest.fixture
def visit(browser, reports):
    """Opens a report. At the end, it must have loaded nothing else and said nothing."""
    page, noise = browser.new_context(offline=True).new_page(), []
    for event in "console", "pageerror", "dialog":
        page.on(event, noise.append)
    page.on("request", lambda request: request.is_navigation_request() or noise.append(request))

    def open_report(name):
        page.goto((reports / f"{name}.html").as_uri())
        return page

    yield open_report
    assert noise == []


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.parametrize("source", ["sim", "bag"])
def test_the_slider_moves_the_aircraft_and_its_plan(visit, source):
    page = visit(source)
    moving = [page.locator(name).first for name in ("#aircraft", "#plan", "#moving circle", ".cursor")]
    page.locator("#slider").press("Home")
    assert page.inner_text("#time") == "0.0 s"
    start_x, start_y = centre(page.locator("#map > svg:first-child text", has_text="start"))
    before = [centre(part) for part in moving]
    assert before[0] == (pytest.approx(start_x, abs=3), pytest.approx(start_y - 14, abs=6)), "over its label"

    page.locator("#slider").press("End")
    assert float(page.inner_text("#time").split()[0]) > 19
    aircraft, plan, glider, cursor = (centre(part) for part in moving)
    assert aircraft[1] < before[0][1] - 100, "north is up"
    assert plan[1] < before[1][1] - 50
    assert glider[1] > before[2][1] + 30
    assert cursor[0] > before[3][0] + 500

    for heading in "Height above the ground", "Commands", "Shares of the plan's cost", "Tick time", "Events":
        assert page.locator("h2", has_text=heading).is_visible()
    page.locator("#events button").first.click()
    assert page.inner_text("#time") == "0.0 s"
    page.locator(".timed").first.click()
    assert 8 < float(page.inner_text("#time").split()[0]) < 12
    page.click("#play")
    page.locator("#time", has_text=re.compile(r"^1[2-9]\.")).wait_for()


@pytest.mark.parametrize("source", ["sim", "bag", "trace"])
def test_markup_shows_as_text(visit, source):
    page = visit(source)
    assert page.inner_text("h1").startswith(SCENARIO["name"])
    assert page.text_content("#still text") == MARKUP
    assert MARKUP in page.inner_text(".figures")
    assert page.locator("img").count() == 0
