"""Zooming, panning, downloading and printing a floor in Chromium."""

from contextlib import closing

import pytest
from selenium.webdriver import ActionChains, Keys

from swapyard.actions.layouts import keep_layout
from swapyard_db.connection.database import Database
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.annotations import Annotations
from tests.support.dashboard import Server, Tab, open_browser
from tests.support.processes import Shell, eventually

LAYOUT = [[[0, 0, 10, 10]], [[10, 0, 10, 10]], [[20, 0, 2, 2]]]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder, names = tmp_path_factory.mktemp("server"), ["Store", "Saw", "Galvanising"]
    flow = [[0, 5, 0], [0, 0, 2], [0, 0, 0]]
    works = AreaInstance(flow, [100, 100, 4], Floor(30, 15), departments=names, name="Werk Süd")
    works.annotations = Annotations(parts={"Shelf": [("Store", "Saw", 5)], "Rail": [("Saw", names[2], 2)]})
    with closing(Database(f"sqlite:///{folder}/plants.db")) as db:
        keep_layout(db, works, LAYOUT)
    with closing(Shell(folder)) as shell, closing(Server(shell, "--db", "plants.db")) as started:
        yield started


@pytest.fixture(scope="module")
def tab(server):
    with open_browser() as browser:
        browser.get(f"{server.address}/?token={server.token}")
        yield Tab(browser)
        assert browser.get_log("browser") == []


def view(tab):
    return [
        float(side) for side in tab.ask("document.querySelector('.floor').getAttribute('viewBox')").split()
    ]


def visibility(tab, selector):
    return tab.ask("getComputedStyle(document.querySelector(arguments[0])).visibility", selector)


def test_a_floor_zooms_and_pans_by_keyboard_and_keeps_its_view_when_the_page_is_refreshed(tab, server):
    tab.browser.get(f"{server.address}/instances/1")
    whole = view(tab)
    assert tab.text(".key") == "3 Galvanising" and visibility(tab, ".on-demand text") == "hidden"
    tab.find("[data-zoom='+']").click()
    ActionChains(tab.browser).send_keys("++", Keys.ARROW_RIGHT).perform()
    near = view(tab)
    assert near[2] == pytest.approx(whole[2] / 1.5**3) and near[0] + near[2] / 2 > whole[0] + whole[2] / 2 + 1
    assert (visibility(tab, ".on-demand text"), visibility(tab, "text.number")) == ("visible", "hidden")

    tab.ask("document.querySelector('.legend').dataset.stale = true")
    tab.ask("import('/static/pages.js').then(pages => pages.show(location.href, 'main'))")
    eventually(lambda: tab.ask("!document.querySelector('[data-stale]')"), "a refresh")
    assert view(tab) == near and visibility(tab, ".on-demand text") == "visible"
    ActionChains(tab.browser).send_keys("0").perform()
    assert view(tab) == whole


def test_two_fingers_zoom_and_one_then_pans(tab, server):
    tab.resize(820, 1100, touch=True)
    tab.browser.get(f"{server.address}/instances/1")
    whole, top = view(tab), tab.find(".floor").rect["y"]

    def slide(*moments):
        for kind, xs in zip(("touchStart", "touchMove", "touchEnd"), (*moments, []), strict=True):
            fingers = [{"x": x, "y": top + 150, "id": finger} for finger, x in enumerate(xs)]
            tab.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    slide([350, 450], [300, 500])
    eventually(lambda: view(tab)[2] == pytest.approx(whole[2] / 2), "the zoom")
    left = view(tab)[0]
    slide([400], [300])
    eventually(lambda: view(tab)[0] > left + 20, "the pan")
    tab.resize(1366, 650)


def test_the_report_prints_at_the_scale_that_it_states(tab, server):
    tab.browser.get(f"{server.address}/instances/1/report")
    assert "Saw\t100\t22.2%\t10 × 10\t(10, 0)" in tab.text("#areas") and "1 cm is 2 " in tab.text()
    tab.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    pixels = tab.ask("document.querySelector('.floor .open').getBoundingClientRect().width")
    tab.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert pixels * 2.54 / 96 == pytest.approx(30 / 2, abs=0.02)


def test_the_flows_can_be_filtered_by_part(tab, server):
    tab.browser.get(f"{server.address}/instances/1")
    tab.fill("#part", "Rail")
    tab.follow("#filter")
    assert set(tab.ask("[...document.querySelectorAll('.flow')].map(flow => flow.dataset.ends)")) == {"1 2"}
    assert server.web.get("/instances/1?part=Gate").status_code == 404


def test_a_picture_is_named_for_its_plant(server):
    named = server.web.get("/instances/1/layout.svg").headers["content-disposition"]
    assert named == "inline; filename=\"Werk-S-d.svg\"; filename*=UTF-8''Werk%20S%C3%BCd.svg"
