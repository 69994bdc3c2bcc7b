"""`swapyard serve`, over HTTP and in Chromium."""

import math
import xml.etree.ElementTree as ET
from urllib.parse import quote

import httpx
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

import swapyard
from tests.support.dashboard import open_browser, serve
from tests.support.data import FLOWS, START, plant, public
from tests.support.processes import eventually

HOSTILE = '<script>alert(1)</script> "a/b" & 100%'


def fill(db):
    swapyard.solve(FLOWS, layout=START, starts=100, db=db)
    swapyard.solve(plant(1, 2, name=HOSTILE, departments=[HOSTILE, "=x"], density=1), starts=5, db=db)


def test_the_api(shell, db_url):
    fill(db_url)
    shell.run("submit", FLOWS, "--grid", "3x3", "--db", db_url)
    with httpx.Client(base_url=serve(shell, "--db", db_url), trust_env=False, timeout=60) as web:

        def api(path, **parameters):
            return web.get(f"/api/v1/{path}", params=parameters).raise_for_status().json()

        (best,) = shell.json("best", "id:1", "--db", db_url)
        assert api("instances/1") == api("instances/id:1/best") == best
        assert api("instances/1/history")["items"] == shell.json("history", "id:1", "--db", db_url)
        assert api("runs", state="done")["items"][::-1] == shell.json("status", 1, 2, "--db", db_url)
        assert api(f"instances/{quote(HOSTILE, safe='')}/best")["instance"] == HOSTILE
        assert api("instances", sort="cost", order="desc", limit=1) == {
            "items": [best],
            "total": 3,
            "limit": 1,
            "offset": 0,
        }
        assert [api("instances", search=text)["total"] for text in ("FLO", "%", "_", "\0")] == [2, 1, 0, 3]
        assert api("workers")["items"] == []
        statuses = {
            404: [
                "instances/99",
                "instances/" + "9" * 40,
                "instances/%00",
                "instances/3/best",
                "runs/99",
                "instances/1/history?run=2",
            ],
            409: ["instances/flows"],
            422: [
                "instances?limit=0",
                "instances?sort=x",
                "runs?offset=-1",
                "runs?offset=" + "9" * 30,
                "runs/x",
            ],
        }
        for status, paths in statuses.items():
            assert [web.get(f"/api/v1/{path}").status_code for path in paths] == [status] * len(paths)
        assert [web.get(path).status_code for path in ("/instances/3", "/instances/99", "/?sort=x")] == [
            200,
            404,
            422,
        ]
        assert web.post("/api/v1/runs").status_code == 405
        assert "/api/v1/instances/{instance}/history" in web.get("/openapi.json").json()["paths"]
        metrics = web.get("/metrics").text
        assert "swapyard_starts_total 105\n" in metrics and 'swapyard_runs{state="queued"} 1\n' in metrics
        assert HOSTILE in "".join(ET.fromstring(web.get("/instances/2/layout.svg").content).itertext())
        download = web.get("/instances/2/download.csv")
        assert "'=x" in download.text and "<" not in download.headers["content-disposition"]


def test_an_outage_is_a_503_and_passes(cluster):
    with httpx.Client(base_url=serve(cluster), trust_env=False, timeout=60) as web:
        paths = ("/healthz", "/", "/api/v1/runs", "/metrics")
        assert {web.get(path).status_code for path in paths} == {200}
        cluster.postgres.crash()
        assert {web.get(path).status_code for path in paths} == {503}
        cluster.postgres.start()
        assert {web.get(path).status_code for path in paths} == {200}


def test_the_pages_in_a_browser(cluster):
    address = serve(cluster)
    with open_browser() as browser:

        def text(path=None):
            if path:
                browser.get(address + path)
            return browser.execute_script("return document.querySelector('main')?.innerText ?? ''")

        assert (
            "swapyard solve" in text("/")
            and "swapyard submit" in text("/runs")
            and "swapyard worker" in text("/workers")
        )
        fill(cluster.url)
        with swapyard.Client(cluster.url) as client:
            for seed in range(50):
                client.cancel(client.submit(plant(2, 3, seed, f"zone {seed}", objective="cost", density=0.9)))
        assert HOSTILE in text("/") and "1 to 50 of 52" in text()
        browser.find_element(By.LINK_TEXT, "Next").click()
        eventually(lambda: "51 to 52 of 52" in text(), "the next page")
        text("/")
        browser.find_element(By.LINK_TEXT, "Best cost").click()
        eventually(lambda: browser.find_elements(By.CSS_SELECTOR, "[aria-sort].figure"), "sorting")

        text("/")  # by keyboard alone: skip to the content, search, and open the result
        ActionChains(browser).send_keys(Keys.TAB, Keys.ENTER, Keys.TAB, "flows", Keys.ENTER).perform()
        eventually(lambda: "flows" in text() and "zone" not in text(), "the search")
        for _ in range(20):
            if browser.switch_to.active_element.text != "flows":
                ActionChains(browser).send_keys(Keys.TAB).perform()
        ActionChains(browser).send_keys(Keys.ENTER).perform()
        eventually(lambda: "Convergence" in text(), "the instance's page")
        assert len(browser.find_elements(By.CSS_SELECTOR, "svg.floor, svg.chart")) == 3
        assert not browser.find_elements(By.CSS_SELECTOR, "form[method=post], #try")
        fetched = browser.execute_script(
            "return performance.getEntriesByType('resource').map(entry => entry.name)"
        )
        assert fetched and all(url.startswith(address) for url in fetched)

        run = cluster.submit(10**9)
        assert "no worker is alive" in text("/runs")
        cluster.scheduler()
        cluster.worker()
        eventually(
            lambda: "running" in text() and "no worker" not in text(), "live progress without a reload"
        )
        cluster.client.cancel(run)
        assert "scheduler" in text("/workers")

        phone = {"width": 375, "height": 667, "deviceScaleFactor": 1, "mobile": True}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        for path in ("/", "/instances/2", "/instances/2/report", "/runs", "/runs/1", "/workers"):
            text(path)
            assert browser.execute_script("return document.documentElement.scrollWidth") <= 375, path
        assert browser.get_log("browser") == []


def test_a_published_proof_is_told_from_a_bound_of_our_own(shell):
    swapyard.solve(public("qaplib/nug12.dat"), target=578, seed=1)
    shop = swapyard.solve(plant(4, 5), starts=5)
    with swapyard.Client() as client, httpx.Client(base_url=serve(shell), trust_env=False, timeout=60) as web:
        assert "by a published proof" in web.get("/instances/1").text
        page, bound = web.get("/instances/2/report").text, client.best(2).lower_bound
        assert f"at most {math.ceil(1000 * (shop.cost / bound - 1)) / 10}% above optimal" in page
        assert "loose" in page and "published proof" not in page
        for show in ("run-1", "layout-1", "run-2-point-1", "today", "x"):  # none is a layout of this plant
            assert web.get("/instances/2", params={"show": show}).status_code in (404, 422), show
