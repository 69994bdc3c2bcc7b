"""Programs queue, cancel and resume runs through `swapyard serve --write`."""

import os
import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import swapyard
from swapyard.web.solving.control import MOST_WAITING
from tests.support.dashboard import Server
from tests.support.data import EXAMPLES, FLOWS, ROOT, START, plant
from tests.support.processes import Shell, eventually

SHOP = {"flows": EXAMPLES / "machine-shop.xlsx", "sites": EXAMPLES / "machine-shop-floor.csv"}


def helper_of(server, module):
    children = psutil.Process(server.process.pid).children()
    (found,) = [child for child in children if child.cmdline()[-1].endswith(module)]
    return found


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with closing(Shell(tmp_path_factory.mktemp("server"))) as shell:
        with closing(Server(shell, "--write", "--db", "runs.db")) as started:
            yield started
        assert "Traceback" not in started.process.log


def test_a_posted_run_gives_what_solve_gives(server):
    answer = server.post_run(SHOP, starts="300", seed="4", fix=["Dock=A1", "Saw=B2"], metric="walking")
    assert answer.status_code == 201
    assert server.web.get(answer.url.join(answer.headers["Location"])).json()["run"] == answer.json()["run"]
    options = {"starts": 300, "seed": 4, "fix": ["Dock=A1", "Saw=B2"], "metric": "walking"}
    expected = swapyard.solve(SHOP["flows"], SHOP["sites"], **options).as_dict()
    run = server.ended(answer.json()["run"])
    assert list(answer.json()) == list(expected)
    same = ("instance", "state", "starts_done", "cost", "layout")
    assert [run[key] for key in same] == [expected[key] for key in same]

    more = server.web.post(f"/api/v1/runs/{run['run']}/resume", data={"starts": "50"})
    assert more.json()["starts_limit"] == 350 == server.ended(run["run"])["starts_done"]


@pytest.mark.parametrize(
    ("files", "fields", "message"),
    [
        ({"flows": ("a.csv", b"from,to,amount\nA,B,1\nB,C,x\n")}, {}, "a.csv, row 3, column 3 (C3)"),
        ({"flows": ("a.xlsx", b"")}, {}, "a.xlsx"),
        ({"layout": START}, {}, "no flows"),
        ({"flows": FLOWS}, {"grid": "2x2"}, "too few sites"),
        ({"flows": FLOWS}, {"gird": "2x2"}, "did you mean 'grid'"),
        ({"flows": FLOWS}, {"starts": "many"}, "starts must be a whole number"),
        ({"flows": FLOWS}, {"starts": ["1", "2"]}, "starts is given twice"),
        ({"flows": FLOWS}, {"priority": "1e30"}, "priority must be"),
        ({"flows": FLOWS}, {"trade_off": "moves"}, "needs today's layout"),
        ({"flows": FLOWS, "name": START}, {}, "name must be text"),
    ],
)
def test_a_refused_run_has_the_readers_message_and_stores_nothing(server, files, fields, message):
    before = [server.get(kind)["total"] for kind in ("runs", "instances")]
    answer = server.post_run(files, **fields)
    assert answer.status_code == 422 and message in answer.json()["detail"]
    assert [server.get(kind)["total"] for kind in ("runs", "instances")] == before


def test_a_retry_does_nothing_twice(server):
    def post(_, starts="20"):
        return server.post_run({"flows": FLOWS}, {"Idempotency-Key": "order 66"}, starts=starts)

    before = server.get("runs")["total"]
    with ThreadPoolExecutor(4) as pool:
        answers = [*pool.map(post, range(4)), post(4)]
    assert {answer.status_code for answer in answers} == {201}
    (run,) = {answer.json()["run"] for answer in answers}
    assert post(5, starts="21").status_code == 422
    assert server.get("runs")["total"] == before + 1

    server.ended(run)
    for _ in range(2):
        server.web.post(
            f"/api/v1/runs/{run}/resume", data={"starts": "5"}, headers={"Idempotency-Key": "more"}
        )
    assert server.ended(run)["starts_done"] == 25


def test_a_page_offers_a_proof_and_stores_only_what_it_showed(server):
    files = SHOP | {"layout": EXAMPLES / "machine-shop-today.csv"}
    run = server.ended(server.post_run(files, starts="1", fix="Dock=A1", metric="walking").json()["run"])
    page = f"/instances/{run['instance_id']}"
    assert 'id="prove"' in server.web.get(page).text
    clicks = [server.web.post(f"{page}/prove", data={"show": "best", "nonce": "1"}) for _ in range(2)]
    (proof,) = {int(click.headers["Location"].rpartition("/")[2]) for click in clicks}
    proven = server.ended(proof)
    assert (proven["optimal"], proven["cost"], proven["baseline_cost"]) == (True, 1957, 3297)
    assert 'id="prove"' not in server.web.get(page).text
    assert server.web.post(f"{page}/keep", data={"show": "best", "seen": "another"}).status_code == 409


def test_local_runs_take_turns_and_can_be_cancelled(server):
    first, second, third = (server.post_run(SHOP, time="1h").json()["run"] for _ in range(3))
    server.once(first, lambda run: run["cost"])
    assert server.get(f"runs/{second}")["state"] == "queued"
    assert f"Waiting behind run {first}" in server.web.get(f"/runs/{second}").text
    for run in (second, first):
        assert server.web.post(f"/api/v1/runs/{run}/cancel").json()["state"] == "cancelled"
    server.once(third, lambda run: run["cost"])
    assert server.get(f"runs/{second}")["starts_done"] == 0

    # The search dies, as it might for want of memory. That fails its run, and no other.
    searcher = helper_of(server, "searcher")
    server.web.post(f"/api/v1/runs/{second}/resume").raise_for_status()
    searcher.kill()
    assert "searching process ended" in server.once(third, lambda run: run["state"] == "failed")["reason"]
    server.once(second, lambda run: run["cost"])
    server.web.post(f"/api/v1/runs/{second}/cancel").raise_for_status()
    assert server.web.post("/api/v1/runs/999/cancel").status_code == 404


def test_runs_are_resumed_after_the_server_is_killed_or_stopped(shell):
    def start():
        return closing(Server(shell, "--write", "--db", "runs.db"))

    with start() as server:
        run = server.post_run(SHOP, time="1h").json()["run"]
        server.once(run, lambda now: now["cost"])
        searcher = helper_of(server, "searcher")
        os.kill(server.process.pid, signal.SIGKILL)
        eventually(
            lambda: not searcher.is_running() or searcher.status() == "zombie", "the search to end too"
        )
    with start() as server:
        before = server.ended(run)
        assert before["state"] == "cancelled" and 'id="resume"' in server.web.get(f"/runs/{run}").text
        server.web.post(f"/api/v1/runs/{run}/resume").raise_for_status()
        server.once(run, lambda now: now["starts_done"] > before["starts_done"])
        waiting = server.post_run(SHOP, time="1h").json()["run"]
        server.process.terminate()
        server.process.wait(60)
    with swapyard.Client("runs.db") as client:
        assert {client.status(each).reason for each in (run, waiting)} == {"the server was stopped"}
        assert client.status(run).cost <= before["cost"]
    assert not any("Traceback" in process.log for process in shell.processes)


def test_only_so_many_runs_may_wait(shell, postgres):
    url = postgres.new_database()
    with closing(Server(shell, "--write", "--db", url)) as server, swapyard.Client(url) as client:
        runs = [client.submit(plant(1, 2)) for _ in range(MOST_WAITING - 1)]

        def post(key):
            return server.post_run({"flows": FLOWS}, {"Idempotency-Key": key}, here="false")

        with ThreadPoolExecutor(3) as pool:
            answers = dict(zip("abc", pool.map(post, "abc"), strict=True))
        assert sorted(answer.status_code for answer in answers.values()) == [201, 429, 429]
        assert [post(key).status_code for key in answers] == [
            answer.status_code for answer in answers.values()
        ]
        assert "Retry-After" in post("d").headers and len(client.runs()) == MOST_WAITING
        client.cancel(runs[0])
        assert post("d").status_code == 201


def test_the_manuals_curl_example(server, shell):
    (example,) = re.findall(r"^```text\n(curl .*?)^```", (ROOT / "docs/http.md").read_text(), re.M | re.S)
    Path("examples").symlink_to(EXAMPLES)
    script = example.replace("http://127.0.0.1:8000", server.address)
    environment = {"SWAPYARD_TOKEN": server.token, "no_proxy": "*"}
    run = int(
        re.search(r'"run":(\d+)', shell.run("-ec", script, program="sh", environment=environment).output)[1]
    )
    assert server.ended(run)["baseline_cost"] == 3297


def test_the_api_keeps_to_its_description(shell):
    """Schemathesis sends requests that fit the OpenAPI description, and some that do not."""
    with closing(Server(shell, "--write", "--db", "fuzzed.db")) as server:
        server.ended(server.post_run({"flows": FLOWS}, starts="5").json()["run"])
        shell.run(
            *("run", f"{server.address}/openapi.json", "--header", f"Authorization: Bearer {server.token}"),
            *(
                "--phases",
                "coverage,fuzzing",
                "--max-examples",
                5,
                "--seed",
                1,
                "--generation-database",
                "none",
            ),
            *("--suppress-health-check", "all", "--request-timeout", 120),
            # No schema can say which bytes are a flow chart, and any text is valid in a form.
            *("--exclude-checks", "positive_data_acceptance"),
            program=Path(sys.executable).with_name("schemathesis"),
            environment={"no_proxy": "*"},
        )
        assert "Traceback" not in server.process.log
