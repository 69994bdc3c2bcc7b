"""The server behind a real nginx, which takes a prefix off and sends Host without its port."""

import subprocess
from contextlib import closing

import httpx
import pytest

from tests.support.dashboard import Server
from tests.support.processes import Shell, eventually
from tests.support.servers import free_port, system_program

CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server {
        listen 127.0.0.1:%d;
        proxy_set_header Host $host;
        proxy_set_header X-Forwarded-Proto "$http_x_forwarded_proto, $scheme";
        location /tools/yard/ { proxy_pass %s/; }
    }
}
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The address under which nginx serves a server, and that server."""
    program, folder, port = system_program("nginx"), tmp_path_factory.mktemp("nginx"), free_port()
    address = f"http://127.0.0.1:{port}/tools/yard"

    def answers():
        try:
            return httpx.get(f"{address}/healthz", trust_env=False).is_success
        except httpx.TransportError:
            return False

    with closing(Shell(folder)) as shell, closing(Server(shell, "--write", "--db", "a.db")) as server:
        (folder / "nginx.conf").write_text(CONFIGURATION % (port, server.address))
        with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
            try:
                eventually(answers, "nginx")
                yield address, server
            finally:
                nginx.terminate()


@pytest.fixture
def browser(site):
    with httpx.Client(base_url=site[0], trust_env=False, follow_redirects=True, timeout=120) as client:
        client.get("/", params={"token": site[1].token}).raise_for_status()
        yield client


@pytest.mark.parametrize(
    "path", ["/runs/", "/new/", "/instances/", "/api/v1/runs/?limit=1", "/api/v1/instances/"]
)
def test_a_trailing_slash_stays_under_the_prefix(site, browser, path):
    answer = browser.get(path)
    assert (answer.status_code, answer.url) == (200, site[0] + path.replace("/?", "?").rstrip("/"))


def test_a_write_is_taken_from_our_own_host_alone(site, browser):
    origins = (site[0].removesuffix("/tools/yard"), "http://elsewhere.test", "null")
    answers = [browser.post("/runs/99/cancel", headers={"Origin": origin}) for origin in origins]
    assert [answer.status_code for answer in answers] == [404, 403, 403]


@pytest.mark.parametrize(("outermost", "secure"), [("https", True), ("HTTPS", True), ("http", False)])
def test_the_outermost_proxy_says_whether_the_cookie_is_secure(site, outermost, secure):
    headers, fields = {"X-Forwarded-Proto": outermost}, {"token": site[1].token}
    answer = httpx.post(f"{site[0]}/sign-in", data=fields, headers=headers, trust_env=False)
    assert ("Secure" in answer.headers["Set-Cookie"]) == secure


def test_head_is_answered_like_get(site, browser):
    for client in (browser, site[1].web):
        for path in ("/healthz", "/runs", "/api/v1/runs", "/static/live.js"):
            head, get = client.head(path), client.get(path)
            assert (head.status_code, head.content) == (200, b"")
            assert head.headers["Content-Length"] == get.headers["Content-Length"]
