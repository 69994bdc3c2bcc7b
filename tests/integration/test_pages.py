"""What the pages and the API say, asked of the application in this process."""

import html
import mimetypes
import re
import socket
import threading
from contextlib import closing, contextmanager

import httpx
import numpy as np
import pytest
import uvicorn

import swapyard
from swapyard.web.safety.access import Token
from swapyard.web.server import create_app
from swapyard_db.connection.database import Database
from swapyard_db.queries import run_progress
from swapyard_db.queries.layout_queries import convergence
from tests.support.data import FLOWS, plant

FLOW = np.array([[0, 9, 0], [0, 0, 2], [0, 0, 0]])
SOLVE_TWICE = {"act": "solve", "goal": "best", "time": "3s", "repeats": "2"}


@contextmanager
def served():
    """A client of a server that runs on a thread, and has no searching process."""
    with closing(Database("pages.db")) as db, socket.create_server(("127.0.0.1", 0)) as listener:
        app = create_app(db, Token("secret"), write=True)
        server = uvicorn.Server(uvicorn.Config(app, lifespan="off", log_config=None, ws="none"))
        address, headers = f"http://127.0.0.1:{listener.getsockname()[1]}", {"Authorization": "Bearer secret"}
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            with httpx.Client(
                base_url=address, headers=headers, trust_env=False, follow_redirects=True, timeout=120
            ) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()
            app.state.readers.close()


@pytest.fixture
def web():
    with served() as client:
        yield client


def solve(flow=FLOW, today="ACB", **options):
    layout = dict(zip(today, ("A1", "B1", "C1"), strict=True))
    instance = swapyard.Instance(flow, swapyard.Sites.grid(1, 3), departments=list("ABC"))
    return swapyard.solve(instance, layout=layout, starts=20, db="pages.db", **{"name": "shop", **options})


def words(web, address):
    page = web.get(address).raise_for_status().text
    return " ".join(html.unescape(re.sub(r"</?b\b[^>]*>|<[^>]+>", " ", page)).split())


def test_a_kept_layout_keeps_the_saving_that_it_was_kept_with(web):
    first, _ = solve(today="ACB"), solve(today="BAC")  # which cost 20 and 13
    show = f"run-{first.run}"
    seen = re.search(r'name="seen" value="(\w+)"', web.get(f"/instances/1/what-if?show={show}").text)[1]
    kept = str(web.post("/instances/1/keep", data={"show": show, "seen": seen}).url)
    assert "9 on today's 20" in words(web, kept)
    solve(today="CAB")
    assert "9 on today's 20" in words(web, kept)
    report = re.search(r'id="report"[^>]*href="\.\.([^"]+)', web.get("/instances/1").text)[1]
    assert "2 on today's 13" in words(web, "/instances/1") and "2 on today's 13" in words(web, report)


def test_a_repeat_solve_is_reported_under_its_new_name(web):
    first, second = solve(), solve(name="Hall 2")
    assert first.instance_id == second.instance_id
    for show, name in ((f"run-{first.run}", "shop"), (f"run-{second.run}", "Hall 2"), ("best", "Hall 2")):
        assert f"A new layout for {name}" in words(web, f"/instances/1/report?show={show}")
        assert web.get(f"/instances/1/download.json?show={show}").json()["name"] == name


def test_compare_scores_both_layouts_in_both_plants(web):
    solve(), solve(np.array([[0, 0, 30], [0, 0, 4], [0, 0, 0]]))  # B in the middle, and then C
    said = words(web, "/compare?a=1&b=2")
    assert "The left plant (id:1) 11 20 The right plant (id:2) 64 34" in said
    assert "left plant, the layout on the right costs 9 more (81.8%)" in said
    assert "right plant, the layout on the right costs 30 less (46.9%)" in said


def test_a_run_mentions_a_better_stored_layout(web):
    good, poor = (
        swapyard.solve(plant(4, 5), starts=n, seed=1, method="craft", db="pages.db") for n in (300, 1)
    )
    assert f"from run {good.run}: it costs {good.cost:,}" in words(web, f"/runs/{poor.run}")
    assert "A better layout" not in words(web, f"/runs/{good.run}")


def test_the_progress_of_a_large_run_is_true_and_ends_at_its_best(db, db_url, monkeypatch):
    monkeypatch.setattr(run_progress, "SAMPLE_SIZE", 20)
    for seed in (1, 2):
        run = swapyard.solve(plant(4, 5), starts=300, seed=seed, keep="starts", workers=1, db=db_url)
        sampled, whole = (ask(db, 1, run.run) for ask in (run_progress.run_progress, convergence))
        assert sampled.values == sorted(set(sampled.values), reverse=True)
        assert (sampled.values[0], sampled.values[-1]) == (whole.values[0], run.cost)


def test_scripts_have_their_type_whatever_the_system_says():
    mimetypes.add_type("text/plain", ".js")
    with served() as web:
        answer = web.get("/static/live.js")
    assert answer.headers["Content-Type"].startswith("text/javascript")


def test_keys_repeats_and_forms_that_are_cut_short(web):
    def post(key, **fields):
        files, headers = {"flows": ("a.csv", FLOWS.read_bytes())}, {"Idempotency-Key": key}
        return web.post("/api/v1/runs", files=files, data={"here": "false", **fields}, headers=headers)

    assert [post(key, repeats=3, seed=5).json()["run"] for key in ('a"1', r'"a\"1"')] == [1, 1]
    assert post('""').status_code == post("b", repeats=101).status_code == 422
    body = (
        b'--b\r\nContent-Disposition: form-data; name="flows"; filename="a.csv"\r\n\r\n' + FLOWS.read_bytes()
    )
    body += b'\r\n--b\r\nContent-Disposition: form-data; name="starts"\r\n\r\n5'
    headers = {"Content-Type": 'multipart/form-data; boundary="b"'}
    for ending in (b"", b"\r\n", b"\r\n--b", b"\r\n--b\r\n"):
        assert web.post("/api/v1/runs", content=body + ending, headers=headers).status_code == 400
    assert sorted(run["seed"] for run in web.get("/api/v1/runs").json()["items"]) == [5, 6, 7]
    assert web.post("/api/v1/runs", content=body + b"\r\n--b--", headers=headers).json()["starts_limit"] == 5
    landed = web.post("/new", files={"files": ("a.csv", FLOWS.read_bytes())}, data=SOLVE_TWICE)
    assert str(landed.raise_for_status().url).endswith("/summary?runs=5,6")
