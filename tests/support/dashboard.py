"""A real `swapyard serve`, a proxy to stand before it, and a browser to look at it."""

import http.client
import os
import re
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from .data import unavailable
from .processes import eventually

TOKEN = "a-token-for-tests-alone"


def _address_of(process):
    return eventually(lambda: re.search(r"http://127\.0\.0\.1:\d+", process.log), "the server")[0]


def serve(shell, *options):
    """The address of a new server."""
    return _address_of(shell.start("serve", "--port", 0, *options))


class Server:
    """A new server that has a token. `web` is a client that sends it."""

    def __init__(self, shell, *options, token=TOKEN):
        self.process = shell.start("serve", "--port", 0, *options, environment={"SWAPYARD_TOKEN": token})
        self.address = _address_of(self.process)
        self.token = (
            token or eventually(lambda: re.search(r"token=(\S+)\n", self.process.output), "a link")[1]
        )
        self.web = self.client(Authorization=f"Bearer {self.token}")

    def client(self, **headers):
        return httpx.Client(base_url=self.address, headers=headers, trust_env=False, timeout=120)

    def post_run(self, files, headers=None, **fields):
        """`files` are paths, or pairs of a name and bytes."""
        sent = {
            field: file if isinstance(file, tuple) else (file.name, file.read_bytes())
            for field, file in files.items()
        }
        return self.web.post("/api/v1/runs", files=sent, data=fields, headers=headers)

    def get(self, path):
        return self.web.get(f"/api/v1/{path}").raise_for_status().json()

    def once(self, run, condition):
        """The run's JSON, when it meets the condition."""
        return eventually(lambda: condition(found := self.get(f"runs/{run}")) and found, f"run {run}")

    def ended(self, run):
        return self.once(
            run, lambda now: now["state"] not in ("queued", "running") and not now["jobs_running"]
        )

    def close(self):
        self.web.close()


class PrefixProxy(ThreadingHTTPServer):
    """Serves a server under a path, which it takes off. It tells the server nothing of that."""

    def __init__(self, upstream, prefix):
        super().__init__(("127.0.0.1", 0), _PassOn)
        self.upstream, self.prefix = upstream.removeprefix("http://"), prefix
        self.address, self.strays = f"http://127.0.0.1:{self.server_port}{prefix}", []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, *_):
        """A browser drops requests as it leaves a page."""

    def close(self):
        self.shutdown()
        self.server_close()


class _PassOn(BaseHTTPRequestHandler):
    def do_GET(self):
        if not self.path.startswith(f"{self.server.prefix}/"):
            self.server.strays.append(self.path)
            self.send_error(404)
            return
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        upstream = http.client.HTTPConnection(self.server.upstream)
        try:
            upstream.request(
                self.command, self.path.removeprefix(self.server.prefix), body, dict(self.headers)
            )
            answer = upstream.getresponse()
            content = answer.read()
        finally:
            upstream.close()
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_GET

    def log_message(self, *_):
        pass


def open_browser():
    from selenium import webdriver

    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not browser or not driver:
        unavailable("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in [
        *flags.split(),
        "disable-component-update",
        "disable-sync",
        "disable-dev-shm-usage",
        *["no-sandbox"] * (os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Tab:
    """A planner's eyes and hands. Pages change under them, so each look is a single script."""

    def __init__(self, browser):
        self.browser = browser
        self.resize(1366, 650)  # what a small laptop's browser has room for

    def resize(self, width, height, touch=False):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": touch}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": touch})

    def ask(self, expression, *arguments):
        return self.browser.execute_script(f"return {expression}", *arguments)

    def text(self, selector="main"):
        return self.ask("document.querySelector(arguments[0])?.innerText ?? ''", selector)

    def number(self, selector):
        return float(self.text(selector).replace(",", "").replace("−", "-"))

    def see(self, words, selector="main"):
        eventually(lambda: words in self.text(selector), f"{words!r} in {selector}")

    def find(self, selector):
        return eventually(lambda: self.ask("document.querySelector(arguments[0])", selector), selector)

    def leave_by(self, action):
        """Do something that loads another page, and wait for that page."""
        self.ask("window.left = true")
        action()
        eventually(lambda: self.ask("!window.left && document.readyState == 'complete'"), "the next page")

    def follow(self, selector):
        self.find(selector)
        self.leave_by(lambda: self.ask("document.querySelector(arguments[0]).click()", selector))

    def fill(self, selector, value):
        self.ask("arguments[0].value = arguments[1]", self.find(selector), value)

    def drop(self, *files):
        """Drop files on the page, as from a file manager."""
        data = {"items": [], "files": [str(file) for file in files], "dragOperationsMask": 1}

        def let_go():
            for kind in ("dragEnter", "dragOver", "drop"):
                event = {"type": kind, "x": 20, "y": 300, "data": data}
                self.browser.execute_cdp_cmd("Input.dispatchDragEvent", event)

        self.leave_by(let_go)

    def layout(self, floor=-1):
        """Each department's site, as one of the page's floors shows it."""
        titles = self.ask(
            "[...[...document.querySelectorAll('.floor')].at(arguments[0])"
            ".querySelectorAll('.tile[data-department] title')].map(title => title.textContent)",
            floor,
        )
        return dict(title.removesuffix(", pinned").rsplit(", on ", 1) for title in titles)

    def middle_of(self, department):
        box = self.ask(
            "[...document.querySelectorAll('.editable .tile')]"
            ".find(tile => tile.textContent.trim().split(/[,:] /)[0] == arguments[0])"
            ".getBoundingClientRect()",
            department,
        )
        return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}

    def drag(self, department, onto):
        start, end = self.middle_of(department), self.middle_of(onto)
        for kind, point in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            event = {"type": kind, "button": "left", "clickCount": 1, **point}
            self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    def touch(self, *departments):
        """Put a finger on the first, slide it over the rest, and lift it."""
        first, *rest = map(self.middle_of, departments)
        events = [("touchStart", [first]), *(("touchMove", [point]) for point in rest), ("touchEnd", [])]
        for kind, points in events:
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def shows_whole(self, selector):
        """Whether every match is within the window without scrolling, and nothing makes the page too wide."""
        return self.ask(
            "document.documentElement.scrollWidth <= innerWidth"
            " && [...document.querySelectorAll(arguments[0])]"
            ".every(shape => shape.getBoundingClientRect().bottom + scrollY <= innerHeight)",
            selector,
        )
