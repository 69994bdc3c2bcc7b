"""A planner's four steps in Chromium: bring a plant, solve it, ask what if, and take it away."""

import base64
import json
import re
from contextlib import closing

import pytest
from selenium.webdriver import ActionChains, Keys

import swapyard
from tests.support.dashboard import PrefixProxy, Server, Tab, open_browser
from tests.support.data import EXAMPLES
from tests.support.processes import Shell, eventually

SHOP = [EXAMPLES / f"machine-shop{ending}" for ending in (".xlsx", "-floor.csv", "-today.csv")]
HOSTILE = "<img src=x onerror=alert(1)></text>\"'"


@pytest.fixture(scope="module")
def browser():
    with open_browser() as opened:
        yield opened


@pytest.fixture
def tab(browser):
    """No page may log an error, such as a breach of the content security policy."""
    yield Tab(browser)
    browser.get("about:blank")
    assert browser.get_log("browser") == []


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with closing(Shell(tmp_path_factory.mktemp("server"))) as shell:
        with closing(Server(shell, "--write", "--db", "plants.db", token="")) as started:
            yield started
        assert "Traceback" not in started.process.log


@pytest.fixture
def welcome(tab, server):
    tab.browser.get(f"{server.address}/new?token={server.token}")
    return tab


def solve(tab, goal="best"):
    """Begin a long run, and wait until it shows a layout. Returns the run's id."""
    if tab.ask("document.getElementById('goal')"):
        tab.fill("#goal", goal)
    tab.fill("#time", "10m")
    tab.follow("#solve")
    tab.find("#cost")
    return int(tab.browser.current_url.rpartition("/")[2])


def stop(tab):
    tab.follow("#stop")
    tab.find("#live[data-every='3000']")  # its last jobs have landed


def press(tab, *keys):
    ActionChains(tab.browser).send_keys(*keys).perform()


def four_steps(tab, server, address, is_local):
    tab.browser.get(f"{address}/new?token={server.token}")
    assert tab.browser.current_url == f"{address}/new"
    tab.drop(*SHOP)
    tab.fill("[name=fix]", "Dock=A1")
    tab.fill("[name=metric]", "walking")
    tab.follow("#read")
    assert "22 departments" in tab.text() and "3,297" in tab.text() and "Dock → Raw stores" in tab.text()
    today, shop = tab.layout(), swapyard.read_instance(SHOP[0], SHOP[1], metric="walking")
    assert shop.cost(today) == 3297 and tab.shows_whole(".floor, #solve")

    run = solve(tab)
    assert server.get(f"runs/{run}")["local"] == is_local
    stop(tab)
    stopped = server.get(f"runs/{run}")
    tab.follow("#resume")
    tab.browser.get("about:blank")  # as if the tab were closed
    server.once(run, lambda now: now["starts_done"] > stopped["starts_done"] and now["cost"] < 2100)
    tab.browser.get(f"{address}/runs/{run}")
    stop(tab)
    best, cost = tab.layout(), tab.number("#cost")
    assert (best, cost) == (server.get(f"runs/{run}")["layout"], shop.cost(best))
    assert tab.layout(0) == today and tab.shows_whole(".floor")

    tab.follow("#try")
    assert tab.shows_whole(".floor, #cost, #solve")
    tab.drag("Saw", "Dock")
    tab.see("Dock is pinned", "#said")
    tab.drag("Saw", "Paint")
    tab.see("Swapped Saw and Paint", "#said")
    swapped = best | {"Saw": best["Paint"], "Paint": best["Saw"]}
    assert (tab.layout(), tab.number("#cost")) == (swapped, shop.cost(swapped))
    assert tab.number("#difference") == shop.cost(swapped) - cost
    tab.drag("Wash", "Lathes")
    tab.see("Swapped Wash and Lathes", "#said")
    tab.find("#undo").click()
    eventually(lambda: tab.layout() == swapped, "the undoing")
    tab.follow("#keep")
    assert "kept layout" in tab.text() and (tab.layout(), tab.number("#cost")) == (
        swapped,
        shop.cost(swapped),
    )

    tab.follow("#try")
    tab.drag("Saw", "Saw")  # a click
    tab.find("#pin").click()
    tab.see("2 pinned", "#pins")
    pinned_run = solve(tab)
    stop(tab)
    pinned = tab.layout()
    assert (pinned["Saw"], pinned["Dock"]) == (swapped["Saw"], "A1")
    assert tab.number("#cost") == shop.cost(pinned) <= shop.cost(swapped)
    assert server.get(f"runs/{pinned_run}")["baseline_cost"] == 3297
    tab.follow("#compare")
    assert (tab.layout(0), tab.layout(1)) == (best, pinned) and " is fixed on " in tab.text("#difference")

    tab.browser.get(f"{address}/runs/{run}")
    download = tab.browser.execute_async_script(
        "fetch(document.getElementById('download-json').href).then(got => got.text()).then(arguments[0])"
    )
    assert json.loads(download)["layout"] == best
    tab.follow("#report")
    assert (tab.layout(0), tab.layout(1)) == (today, best)
    assert tab.text("#saving") == f"{1 - cost / 3297:.1%}" and "above optimal" in tab.text("#standing")
    steps = tab.text("[aria-label^='The moves'] tbody").splitlines()
    assert {step.split("\t")[1] for step in steps} == {name for name in best if today[name] != best[name]}
    printed = base64.b64decode(tab.browser.execute_cdp_cmd("Page.printToPDF", {})["data"])
    assert 1 <= len(re.findall(rb"/Type /Page\b", printed)) <= 4


def test_on_sqlite_behind_a_proxy_that_hides_its_prefix(tab, server):
    with closing(PrefixProxy(server.address, "/tools/yard")) as proxy:
        four_steps(tab, server, proxy.address, is_local=True)
        assert tab.browser.get_cookies()[0]["path"] == "/tools/yard"
        tab.browser.get("about:blank")
    assert proxy.strays == []


def test_on_a_cluster(tab, cluster):
    cluster.scheduler()
    cluster.worker()
    with closing(Server(cluster, "--write")) as server:
        cluster.ready(2)
        four_steps(tab, server, server.address, is_local=False)
        tab.browser.get("about:blank")


def test_an_error_points_to_its_cell_and_the_form_keeps_all(welcome, server):
    tab, before = welcome, server.get("instances")["total"]
    chart = f"\tSaw\t{HOSTILE}\tPack\nSaw\t\t12\t3\n{HOSTILE}\t\t\tnine\nPack\t\t\t\n"
    tab.fill("#pasted", chart)
    tab.follow("#read")
    assert "(D3)" in tab.text("#error") and tab.text(".wrong") == "nine"
    tab.fill("[name=name]", HOSTILE)
    tab.fill("[name=grid]", "1x2")
    tab.fill("[name^=cells]", tab.find("[name^=cells]").get_property("value").replace("nine", "9"))
    tab.follow("#read")
    assert "too few sites" in tab.text("#error")
    assert server.get("instances")["total"] == before
    tab.fill("[name=grid]", "1x3")
    tab.follow("#read")
    assert tab.text("#departments").split("\n") == ["Saw", HOSTILE, "Pack"]

    solve(tab, "proof")
    tab.see("Proven", "#state")
    assert (tab.number("#cost"), tab.text("#standing")) == (27, "optimal") and "own proof" in tab.text()
    for link in ("#try", "h1 a", "#report"):
        tab.follow(link)
        assert HOSTILE in tab.text("h1") and tab.layout()[HOSTILE] == "B1"
        assert tab.ask("document.querySelectorAll('main img').length") == 0


def test_a_trade_off_and_then_keyboard_and_touch(welcome, server):
    tab = welcome
    tab.follow("[name=example][value=machine-shop]")
    today, shop = tab.layout(), swapyard.read_instance(SHOP[0], SHOP[1], metric="walking")
    run = solve(tab, "moves")
    server.once(run, lambda now: len(now["front"] or ()) > 3)
    stop(tab)
    tab.find(".chart .today")
    tab.find("#point-3 .dot").click()
    tab.see("Point 3", ".floors")
    point = server.get(f"runs/{run}")["front"][2]
    assert (tab.layout(), tab.number("#cost")) == (point["layout"], point["cost"])
    assert (
        tab.text("#moves").count("→") == point["moves"] == sum(today[d] != point["layout"][d] for d in today)
    )

    tab.follow("#try")
    on = {site: name for name, site in point["layout"].items()}
    tab.ask("document.querySelector('h1 a').focus()")
    press(tab, Keys.TAB, Keys.ARROW_DOWN, Keys.ENTER, Keys.ARROW_DOWN, Keys.ENTER)
    tab.see(f"Swapped {on['A2']} and {on['A3']}", "#said")
    press(tab, "p")
    tab.see(f"Pinned {on['A2']}", "#said")
    ActionChains(tab.browser).key_down(Keys.CONTROL).send_keys("zz").key_up(Keys.CONTROL).perform()
    eventually(lambda: tab.layout() == point["layout"], "both steps to be undone")

    tab.resize(768, 1024, touch=True)
    assert tab.shows_whole(".floor, #cost")
    tab.touch("Saw", "Paint")
    tab.see("Swapped Saw and Paint", "#said")
    tab.touch("Wash")
    tab.touch("Lathes")
    tab.see("Swapped Wash and Lathes", "#said")
    changed = tab.layout()
    tab.browser.refresh()
    assert tab.layout() == changed and tab.number("#cost") == shop.cost(changed)


def test_areas_are_drawn_to_scale_and_can_be_pinned(welcome, server):
    tab = welcome
    tab.follow("[name=example][value=furniture]")
    assert tab.find("[value=proof]").get_property("disabled")
    run = solve(tab)
    stop(tab)
    rectangles = server.get(f"runs/{run}")["rectangles"]
    drawn = tab.ask(
        "[...document.querySelectorAll('.floor')].map(floor => [...floor.querySelectorAll('.tile')]"
        ".map(tile => tile.getBBox()).map(box => [box.x, box.y]))"
    )
    corners = [[min(part[axis] for part in parts) for axis in (0, 1)] for parts in rectangles.values()]
    scale = max(map(max, drawn[1])) / max(map(max, corners))
    assert len(drawn[0]) == len(rectangles) and tab.shows_whole(".floor")
    assert drawn[1] == [pytest.approx([x * scale, y * scale], abs=0.3) for x, y in corners]

    tab.follow("#try")
    name = next(name for name, parts in rectangles.items() if name != "Dock" and len(parts) == 1)
    tab.drag(name, name)
    tab.see(f"Pinned {name}", "#said")
    again = solve(tab)
    stop(tab)
    assert server.get(f"runs/{again}")["rectangles"][name] == [pytest.approx(rectangles[name][0])]


def test_a_page_that_is_signed_out_says_so_and_leads_back(browser, server):
    """A restart with a new token leaves the browser with a cookie that no longer counts."""
    tab = Tab(browser)
    browser.get(f"{server.address}/workers?token={server.token}")
    browser.delete_all_cookies()
    tab.see("you are signed out", "#stale")
    tab.follow("#stale a")
    tab.fill("[name=token]", server.token)
    tab.follow("button")
    assert browser.current_url == f"{server.address}/workers"
    browser.get_log("browser")  # which holds the refused requests, and must be empty for the next test
