"""Moving, turning and resizing on a floor with aisles, in Chromium."""

from contextlib import closing

import pytest
from selenium.webdriver import ActionChains, Keys

from swapyard.actions.layouts import keep_layout
from swapyard_db.connection.database import Database
from tests.support.dashboard import Server, Tab, open_browser
from tests.support.processes import Shell, eventually
from tests.unit.web.test_moving_by_hand import DRAWN, what_if


@pytest.fixture
def server(tmp_path):
    start = what_if("", DRAWN, metric="walking").start
    with closing(Database(f"sqlite:///{tmp_path}/plants.db")) as db:
        keep_layout(db, start.version.instance, start.layout)
    with closing(Shell(tmp_path)) as shell, closing(Server(shell, "--write", "--db", "plants.db")) as started:
        yield started


def slide(tab, start, end, touch=False):
    """Drag between two points, which are in the floor's own units."""
    box = tab.ask("document.querySelector('.floor .open').getBoundingClientRect()")
    unit = box["width"] / DRAWN.width
    first, last = ({"x": box["x"] + x * unit, "y": box["y"] + y * unit} for x, y in (start, end))
    if touch:
        for kind, points in (("touchStart", [first]), ("touchMove", [last]), ("touchEnd", [])):
            tab.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        return
    for kind, point in (("mousePressed", first), ("mouseMoved", last), ("mouseReleased", last)):
        tab.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": kind, "button": "left", **point})


def test_a_planner_moves_turns_resizes_keeps_and_solves_the_rest(server, tmp_path):
    with open_browser() as browser:
        tab = Tab(browser)
        browser.get(f"{server.address}/instances/1/what-if?token={server.token}")
        first_cost = tab.number("#cost")
        slide(tab, (8, 3), (2.1, 7.1))
        tab.see("no way out to an aisle from Mill", "#faults")
        assert tab.find("#keep").get_property("disabled")
        browser.save_screenshot(tmp_path / "broken.png")

        ActionChains(browser).send_keys("rr", Keys.ENTER, Keys.ARROW_RIGHT, Keys.ENTER).perform()
        eventually(
            lambda: "4 × 2 at (0.5, 6)" in tab.ask("document.getElementById('tile-1').textContent"), "a nudge"
        )
        assert tab.text("#faults") == "" and tab.number("#cost") < first_cost
        tab.find("#undo").click()
        tab.see("Turned Mill", "#said")

        tab.resize(820, 1100, touch=True)
        slide(tab, (14, 2), (8, 2), touch=True)
        tab.see("Moved Store", "#said")
        tab.resize(1366, 650)
        slide(tab, (8, 3.9), (8, 4.9))
        tab.see("Resized Store", "#said")
        assert "Store covers a cell" in tab.text("#faults")
        tab.find("#undo").click()
        tab.see("Moved Store", "#said")

        cost, address = tab.number("#cost"), browser.current_url
        browser.save_screenshot(tmp_path / "valid.png")
        tab.fill("#title", "Mill <south>")
        tab.follow("#keep")
        tab.see("Kept layout “Mill <south>”")
        best = server.get("instances/1/best")
        assert (best["cost"], best["facing"]["Mill"]) == (cost, "north")

        browser.get(address)
        slide(tab, (2, 3), (2, 7))  # onto Mill, so the search begins from a layout that is not valid
        tab.see("Saw overlaps Mill", "#faults")
        tab.drag("Mill", "Mill")
        tab.see("Pinned Mill", "#said")
        tab.follow("#solve")
        run = server.once(browser.current_url.rpartition("/")[2], lambda now: now["cost"])
        assert run["rectangles"]["Mill"] == [[0, 6, 4, 2]] and run["facing"]["Mill"] == "north"
        assert browser.get_log("browser") == []
