"""From dropped files to a report, in Chromium, for a job shop, a factory and a clinic on two storeys."""

from contextlib import closing

import pytest

from tests.support.dashboard import Server, Tab, open_browser
from tests.support.data import EXAMPLES
from tests.support.processes import Shell

PLANTS = {
    "job shop": (
        [f"job-shop-{table}.csv" for table in ("routings", "machines", "equipment")],
        {"floor": "30x18", "clearance": "0.8", "aisle_width": "2.5"},
        14,
    ),
    "factory": (
        [f"factory/{table}.csv" for table in ("flows", "areas", "floor")],
        {"cell": "2", "metric": "walking", "fix": "Dock=A21:E28"},
        30,
    ),
    "clinic": (
        [f"clinic/{table}.csv" for table in ("rel", "areas", "ground", "upper")],
        {"cell": "2", "lift": "Lift", "floor_height": "15"},
        15,
    ),
}


@pytest.fixture(scope="module")
def browser():
    with open_browser() as opened:
        yield opened


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    shell = Shell(tmp_path_factory.mktemp("server"))
    with closing(shell), closing(Server(shell, "--write", "--db", "plants.db")) as started:
        yield started


@pytest.mark.parametrize("name", PLANTS)
def test_a_planner_gets_a_door_for_every_department(name, browser, server, tmp_path):
    files, settings, departments = PLANTS[name]
    tab = Tab(browser)
    browser.get(f"{server.address}/new?token={server.token}")
    tab.drop(*(EXAMPLES / file for file in files))
    if name == "clinic":
        for plan in ("ground.csv", "upper.csv"):
            tab.fill(f"[aria-label='{plan}'] select", "sites")
    for setting, value in {"name": name, **settings}.items():
        tab.fill(f"[name={setting}]", value)
    tab.follow("#read")
    browser.save_screenshot(tmp_path / "draft.png")
    tab.see(f"{departments} departments")

    tab.fill("#time", "10m")
    tab.follow("#solve")
    tab.find("#cost")
    tab.follow("#stop")
    run = server.ended(int(browser.current_url.rpartition("/")[2]))
    assert len(run["doors"]) == departments and run["aisles"]
    assert bool(run["equipment"]) == (name == "job shop")
    assert set(run["storeys"].values()) <= ({1, 2} if name == "clinic" else {1})

    plant = f"{server.address}/instances/{run['instance_id']}"
    for page, words in {"what-if": "Keep", "explain": "Why", "report": "aisle"}.items():
        browser.get(f"{plant}/{page}")
        browser.save_screenshot(tmp_path / f"{page}.png")
        tab.see(words, "body")
    browser.get("about:blank")
    assert browser.get_log("browser") == []


def test_a_drawings_layers_are_ticked_beside_their_pictures(browser, server, tmp_path):
    tab = Tab(browser)
    browser.get(f"{server.address}/new?token={server.token}")
    tab.drop(*(EXAMPLES / file for file in ("job-shop-routings.csv", "job-shop-machines.csv", "hall.dxf")))
    tab.see("which layer", "#error")
    assert (
        tab.ask("document.querySelector('[aria-label=\"The lines of A-WALL\"] path').getBBox().width") > 500
    )
    for ticked in ("A-WALL is floor", "S-COLS is blocked"):
        tab.ask("arguments[0].click()", tab.find(f"[aria-label='{ticked}']"))
    tab.follow("#read-layers")
    tab.see("floor=A-WALL,blocked=S-COLS", "#command")
    tab.see("stepping inward", "#summary")
    tab.ask("document.getElementById('layers').scrollIntoView()")
    browser.save_screenshot(tmp_path / "layers.png")

    tab.ask("arguments[0].click()", tab.find("[aria-label='S-COLS is blocked']"))
    tab.follow("#read-layers")
    assert tab.find("[name=layers]").get_property("value") == "floor=A-WALL"
