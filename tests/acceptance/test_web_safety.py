"""The token, the origin of writes, the limits on uploads, and what a form can never reach."""

import re
import socket
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from swapyard.web.fields import RUN_FIELDS
from swapyard.web.safety.uploads import MOST_AT_ONCE, MOST_BYTES, MOST_FILES
from tests.support.dashboard import TOKEN, Server
from tests.support.data import FLOWS, START
from tests.support.processes import Shell, eventually

READS = [
    "/",
    "/new",
    "/runs/1",
    "/instances/1/download.csv",
    "/static/style.css",
    "/openapi.json",
    "/metrics",
]
READS += ["/api/v1/runs", "/healthz/", "/healthz/../metrics", "/no-such-page"]
WRITES = ["/api/v1/runs", "/api/v1/runs/1/cancel", "/runs/1/resume", "/instances/1/keep", f"/new/{24 * 'a'}"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It has one run, which waits for a cluster that never comes."""
    with closing(Shell(tmp_path_factory.mktemp("server"))) as shell:
        with closing(Server(shell, "--write", "--db", "safe.db", "--prefix", "yard/", token="")) as started:
            assert started.post_run({"flows": FLOWS}, here="false").status_code == 201
            yield started
            assert started.get("runs")["total"] == started.get("instances")["total"] == 1
        assert started.token not in started.process.log and "Traceback" not in started.process.log


@pytest.fixture
def browser(server):
    """A client with the cookie alone."""
    with server.client() as client:
        client.get("/", params={"token": server.token})
        yield client


def test_every_route_but_the_health_check_needs_the_token(server):
    wrong = ["Bearer", f"Bearer {server.token}x", f"Basic {server.token}", "Bearer é".encode()]
    for headers in ({}, {"Cookie": f"swapyard={server.token}"}, *({"Authorization": text} for text in wrong)):
        with server.client(**headers) as stranger:
            answers = [*map(stranger.get, READS), *map(stranger.post, WRITES)]
            assert {(got.status_code, got.headers["WWW-Authenticate"]) for got in answers} == {
                (401, "Bearer")
            }
            assert stranger.get("/healthz").status_code == 200
            assert stranger.get("/api/v1/runs", params={"token": server.token}).status_code == 401


def test_a_browser_trades_the_token_for_a_cookie(server):
    with server.client() as browser:
        assert browser.get("/?token=guess").status_code == 401 and not browser.cookies
        arrived = browser.get(
            "/yard/runs/1", params={"token": server.token, "point": 1}, follow_redirects=True
        )
        assert (arrived.status_code, arrived.url) == (200, f"{server.address}/yard/runs/1?point=1")
        cookie = arrived.history[-1].headers["Set-Cookie"]
        assert "HttpOnly" in cookie and "SameSite" in cookie and server.token not in cookie
    for wanted, reached in (
        ("runs", "/yard/runs"),
        ("//elsewhere.test", "/yard/"),
        ("https://a.test", "/yard/"),
    ):
        with server.client(**{"X-Forwarded-Proto": "https"}) as browser:
            signed_in = browser.post("/yard/sign-in", data={"token": server.token, "next": wanted})
            assert signed_in.headers["Location"] == reached and "Secure" in signed_in.headers["Set-Cookie"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "http://["}, 403),
        ({"Origin": "OWN", "Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "OWN"}, 404),
        ({"Origin": "https://yard.test", "X-Forwarded-Host": "yard.test"}, 404),
        ({"Origin": "https://yard.test", "Sec-Fetch-Site": "same-origin"}, 404),
    ],
)
def test_a_cookies_write_must_come_from_our_own_pages(server, browser, headers, status):
    headers = {name: value.replace("OWN", server.address) for name, value in headers.items()}
    assert browser.post("/runs/99/cancel", headers=headers).status_code == status


def test_links_keep_the_prefix_whether_or_not_the_proxy_takes_it_off(server):
    for path in ("/runs/1", "/yard/runs/1", "/yard", "/yard/new"):
        answer = server.web.get(path).raise_for_status()
        assert all(
            link.startswith("/yard/") for link in re.findall(r'(?:href|src|action)="([^#?"]+)', answer.text)
        )
        assert "default-src 'self'" in answer.headers["Content-Security-Policy"]
        assert "unsafe" not in answer.headers["Content-Security-Policy"]
    assert server.web.get("/yard/static/style.css").status_code == 200
    assert server.web.get("/openapi.json").json()["servers"] == [{"url": "/yard"}]


def test_no_field_or_file_name_reaches_a_file_on_the_server(server, tmp_path):
    """The file is a good layout and good flows in turn, so reading it would queue a run or quote it."""
    secret = tmp_path / "secret.csv"
    secret.write_text("from,to,amount\nHidden,Unseen,1\n")
    for field in [name for name in RUN_FIELDS if name not in ("name", "fix", "here")]:
        files = {"flows": FLOWS, "layout": START}
        files.pop(field, None)
        answer = server.post_run(files, **{field: str(START if field == "layout" else secret)})
        assert answer.status_code == 422 and "Hidden" not in answer.text, field
        assert "uploaded file" in answer.text or not RUN_FIELDS[field].takes_file
    for name in (str(secret), f"{secret}#A1:C2", f"../../../../..{secret}", "~/secret.csv"):
        detail = server.post_run({"flows": (name, b" ")}).json()["detail"]
        assert detail.startswith("secret.csv") and "Hidden" not in detail
    for path in ("/static/../server.py", "/static/%2e%2e/server.py", "/templates/..%2fserver.xlsx"):
        assert server.web.get(path).status_code in (404, 422)


def begin_upload(server, framing):
    connection = socket.create_connection(("127.0.0.1", int(server.address.rpartition(":")[2])), timeout=120)
    head = [
        "POST /api/v1/runs HTTP/1.1",
        "Host: 127.0.0.1",
        f"Authorization: Bearer {server.token}",
        "Content-Type: multipart/form-data; boundary=b",
    ]
    connection.sendall("\r\n".join([*head, framing, "", ""]).encode())
    return connection


def test_an_upload_is_refused_before_it_ends_if_it_is_too_large(server):
    with begin_upload(server, f"Content-Length: {MOST_BYTES + 1}") as connection:
        assert connection.recv(12) == b"HTTP/1.1 413"
    with begin_upload(server, "Transfer-Encoding: chunked") as connection:
        part = b'--b\r\nContent-Disposition: form-data; name="flows"; filename="a.csv"\r\n\r\n'
        for chunk in (part, b"1" * MOST_BYTES):
            connection.sendall(b"%x\r\n%b\r\n" % (len(chunk), chunk))
        assert connection.recv(12) == b"HTTP/1.1 413"
    many = [("flows", ("a.csv", b"1"))] * (MOST_FILES + 1)
    assert server.web.post("/api/v1/runs", files=many).status_code == 400
    assert server.web.post("/api/v1/runs", json={"flows": "a.csv"}).status_code == 415


def test_only_so_many_uploads_are_read_at_once(server):
    def status():
        return server.post_run({"layout": START}).status_code

    with ExitStack() as stalled:
        for _ in range(MOST_AT_ONCE):
            connection = stalled.enter_context(
                begin_upload(server, "Content-Length: 9\r\nExpect: 100-continue")
            )
            assert connection.recv(12) == b"HTTP/1.1 100"
        assert status() == 429 and server.web.get("/runs").status_code == 200
    eventually(lambda: status() == 422, "the broken uploads to give their places up")


def test_a_token_guards_the_read_only_mode_which_stays_read_only(shell):
    shell.environment["BROWSER"] = f"{sys.executable} -c \"open('link', 'w').write('%s')\""
    with closing(Server(shell, "--open")) as server, server.client() as stranger:
        assert [client.get("/").status_code for client in (stranger, server.web)] == [401, 200]
        assert server.post_run({"flows": FLOWS}).status_code == 405
        assert server.web.get("/new").status_code == 404
        link = eventually(lambda: Path("link").exists() and Path("link").read_text(), "the browser's link")
        assert [stranger.get(link).status_code for _ in range(2)] == [303, 401]  # it serves once
        assert TOKEN not in link + server.process.log + server.process.output


def test_a_server_that_could_not_work_says_why(shell):
    assert ":memory:" in shell.refusal("serve", "--write", "--db", ":memory:")
    assert "prefix" in shell.refusal("serve", "--prefix", "a?b")
