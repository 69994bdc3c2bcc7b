"""How soon the pages answer a planner in Chromium, and how they bear a large database.

`--instances planner`, `machines` or `database` runs one part. The large database has 1,000,000 stored
layouts of 1,000 instances, half of them in one run. Nothing was tuned on these inputs.
"""

import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from statistics import median

import httpx
import numpy as np
from sqlalchemy import text

import swapyard
from swapyard.actions.layouts import keep_layout
from swapyard_db.connection.database import Database
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.departments import Machine
from swapyard_solver.plant.plant import Plant
from swapyard_solver.problem import Layout, Problem
from swapyard_solver.registry import kind_of, problem_of
from tests.support.area_plants import routed_flows
from tests.support.dashboard import Server, Tab, open_browser, serve
from tests.support.data import EXAMPLES, plant, plant_file
from tests.support.processes import Shell
from tests.support.servers import Postgres

from .common import print_table, say, timed

_INSTANCES = 1000
_PATHS = (
    *("/", "/?sort=gap&order=desc&offset=950", "/?search=p1", "/instances/1", "/runs", "/runs/1", "/workers"),
    *("/healthz", "/metrics", "/api/v1/instances", "/api/v1/instances/p0", "/api/v1/instances/1/best"),
    *("/api/v1/instances/1/history", "/api/v1/instances/1/history?run=1", "/api/v1/runs", "/api/v1/workers"),
    *(f"/api/v1/instances/1/history?run=1&offset={offset}" for offset in (250_000, 499_000)),
)
# Each run's first layout is stored again under further starts.
_COPIES = """
    INSERT INTO layouts
        (instance_id, run_id, start, step, method, score, cost, record, seconds, found_at, sites)
    WITH RECURSIVE counted(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM counted WHERE k < :copies)
    SELECT instance_id, run_id, :after + k, step, method, score, cost, false, seconds, found_at, sites
    FROM counted, (SELECT * FROM layouts WHERE start = 0 AND run_id BETWEEN :first AND :last) AS firsts
"""
# From letting a department go until the frame that shows the new cost has been painted.
_TIME_A_DRAG = """
    window.dragTook = new Promise((resolve) => {
        let began;
        addEventListener("pointerup", (event) => (began = event.timeStamp), { once: true, capture: true });
        const watcher = new MutationObserver(() => {
            watcher.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - began)));
        });
        watcher.observe(document.getElementById("what-if"), { attributeFilter: ["data-address"] });
    });
"""
_RECOUNT = "UPDATE runs SET layouts_stored = (SELECT count(*) FROM layouts WHERE run_id = runs.id)"


def _milliseconds(action: Callable[[], object]) -> float:
    return 1000 * median(timed(action) for _ in range(15))


def _add_layouts(url: str, count: int) -> int:
    with closing(Database(url)) as db:
        with db.write() as connection:
            for first, last in ((1, 1), (2, _INSTANCES)):
                copies = count // 2 // (last - first + 1)
                connection.execute(
                    text(_COPIES), {"copies": copies, "after": count, "first": first, "last": last}
                )
            connection.execute(text(_RECOUNT))
        with db.statements() as connection:
            if not db.is_sqlite:  # as autovacuum would within a minute
                connection.execute(text("VACUUM ANALYZE"))
            return connection.scalar(text("SELECT count(*) FROM layouts"))


def _queries(url: str) -> str:
    with swapyard.Client(url) as client:
        queries = {
            "best of one": lambda: client.best("p0"),
            "best of all": client.all_best,
            "status of one": lambda: client.status(1),
            "status of all": client.runs,
        }
        return ", ".join(f"{name} {_milliseconds(query):.1f} ms" for name, query in queries.items())


def _pages(address: str) -> str:
    with httpx.Client(base_url=address, trust_env=False) as web:
        times = {path: _milliseconds(lambda path=path: web.get(path).raise_for_status()) for path in _PATHS}
    slowest = ", ".join(f"{path} {times[path]:.0f} ms" for path in sorted(times, key=times.get)[-3:])
    return f"median {median(times.values()):.0f} ms; slowest {slowest}"


def _large_database(folder: Path) -> None:
    with closing(Postgres()) as postgres, closing(Shell(folder)) as shell:
        for kind, url in (("SQLite", str(folder / "web.db")), ("PostgreSQL", postgres.new_database())):
            for seed in range(_INSTANCES):
                swapyard.solve(plant(5, 6, seed, f"p{seed}"), starts=20, workers=1, db=url)
            for more in (100_000, 900_000):
                stored = _add_layouts(url, more)
                say(f"{kind}, {stored:,} layouts", _queries(url), "50 ms")
            say(f"{kind}, pages and API", _pages(serve(shell, "--db", url)), "100 ms")


def _drop_to_layout(tab: Tab, server: Server) -> float:
    """Drop the demo's workbook, press Solve as soon as it shows, and wait for a layout."""
    tab.browser.get(f"{server.address}/new?token={server.token}")
    began = time.perf_counter()
    tab.drop(EXAMPLES / "machine-shop.xlsx")
    tab.follow("#solve")
    tab.find(".floor .tile[data-department]")
    took = time.perf_counter() - began
    server.web.post(f"/api/v1/runs/{tab.browser.current_url.rpartition('/')[2]}/cancel").raise_for_status()
    return 1000 * took


def _drag(tab: Tab, number: int) -> float:
    tab.browser.execute_script(_TIME_A_DRAG)
    tab.drag(str(1 + number % 50), str(100 - number % 50))
    return tab.browser.execute_async_script("dragTook.then(arguments[0])")


def _during_search(server: Server, run: dict, seconds: float) -> list[float]:
    plant_page = f"/instances/{run['instance_id']}"
    paths = ("/", "/new", "/runs", f"/runs/{run['run']}", f"/api/v1/runs/{run['run']}", plant_page)
    paths += (f"{plant_page}/report", f"{plant_page}/what-if")
    times, end = [], time.monotonic() + seconds
    while time.monotonic() < end:
        times += [1000 * timed(lambda path=path: server.web.get(path).raise_for_status()) for path in paths]
        time.sleep(0.1)
    if server.get(f"runs/{run['run']}")["state"] != "running":
        raise SystemExit("the search ended before the pages had been timed")
    return times


def _planner(options: Namespace, folder: Path) -> None:
    with closing(Shell(folder)) as shell, open_browser() as browser:
        tab, server = Tab(browser), Server(shell, "--write", "--db", "planner.db")
        _drop_to_layout(tab, server)  # which compiles or loads the kernels
        drops = [_drop_to_layout(tab, server) for _ in range(options.seeds)]
        queued = server.post_run({"flows": plant_file(folder, 10, 10)}, time="1h").json()
        run = server.once(queued["run"], lambda now: now["cost"])
        pages = _during_search(server, run, options.seconds)
        server.web.post(f"/api/v1/runs/{run['run']}/cancel").raise_for_status()
        tab.browser.get(f"{server.address}/instances/{run['instance_id']}/what-if")
        drags = [_drag(tab, number) for number in range(4 * options.seeds)]
    measured = (
        ("a warm drop of the demo's workbook, until its first layout", drops, 2000),
        ("a drag among 100 departments, until its cost is painted", drags, 100),
        ("a page, while 100 departments are searched on all cores", pages, 200),
    )
    print_table(
        ("in the browser", "times", "median, ms", "slowest, ms", "target, ms"),
        [(what, len(times), round(median(times)), round(max(times)), most) for what, times, most in measured],
    )


def _machines_on_aisles() -> tuple[Problem, Layout]:
    """100 machines in ten rows, on both sides of five drawn aisles that are joined at their ends."""
    shop = Plant.from_flows(routed_flows(100, np.random.default_rng(1)))
    for name in shop.names:
        shop.put(Machine(name, width=3, depth=2, clearance=0.8))
    between = ["++" + "." * 50 + "++"] * 3
    shop.floor, shop.metric = Floor.from_plan([*between, *["+" * 54] * 2, *between] * 5, 1), "walking"
    problem = problem_of(shop)
    places = [[[3 + 5 * (k % 10), 1 + 4 * (k // 10), 3, 2]] for k in range(100)]
    return problem, kind_of(problem).layout_from(problem, places)


def _machines(options: Namespace, folder: Path) -> None:
    with closing(Database(str(folder / "machines.db"))) as db:
        keep_layout(db, *_machines_on_aisles())
    with closing(Shell(folder)) as shell, open_browser() as browser:
        tab, server, times = Tab(browser), Server(shell, "--write", "--db", "machines.db"), []
        browser.get(f"{server.address}/instances/1/what-if?token={server.token}")
        for number in range(4 * options.seeds):
            tab.fill("#department", 7 * number % 100)
            browser.execute_script(_TIME_A_DRAG)
            tab.find("#east").click()
            times.append(browser.execute_async_script("dragTook.then(arguments[0])"))
    took = f"median {median(times):.0f} ms, slowest {max(times):.0f} ms of {len(times)}"
    say("a machine moved among 100 on aisles, until its cost is painted", took, "100 ms")


def run(options: Namespace, folder: Path) -> None:
    every = {"planner", "machines", "database"}
    parts = every & set(options.instances or ()) or every
    if "planner" in parts:
        _planner(options, folder)
    if "machines" in parts:
        _machines(options, folder)
    if "database" in parts:
        _large_database(folder)
