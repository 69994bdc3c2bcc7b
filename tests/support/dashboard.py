"""A real `swapyard serve`, and a browser to look at it."""

import os
import re
import shutil

from .data import unavailable
from .processes import eventually


def serve(shell, *options):
    """The address of a new server."""
    process = shell.start("serve", "--port", 0, *options)
    return eventually(lambda: re.search(r"http://127\.0\.0\.1:\d+", process.log), "the server")[0]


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
