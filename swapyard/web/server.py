"""The web application as a whole, and serving it."""

import logging
import mimetypes
import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Security
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles

from swapyard_db.connection.database import Database
from swapyard_solver.errors import InputError, SwapyardError

from .. import __version__
from .api import monitoring, reading, writing
from .drafts.keeping import KeptDrafts
from .errors import EXPLAINED, described, explain
from .layout_views import LayoutFinder
from .pages import compare, explaining, instances, listings, managing, new_plant, runs, summary, what_if
from .rendering import templates
from .safety.access import Token, TokenGuard
from .safety.readers import Readers
from .safety.site import SiteMiddleware, checked_prefix
from .safety.uploads import Uploads
from .solving.control import RunControl

log = logging.getLogger("swapyard.web")

_SHORT_TOKEN = 16
# Python asks the Windows registry for these, which may say text/plain. Browsers then refuse the file.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


@asynccontextmanager
async def _helper_processes(app: FastAPI) -> AsyncIterator[None]:
    app.state.control.local_queue.open()
    app.state.readers.start_one()
    for name in templates.list_templates():  # compile now, so that no visitor waits for it
        templates.get_template(name)
    yield
    app.state.readers.close()
    await run_in_threadpool(app.state.control.local_queue.close)


def create_app(db: Database, token: Token | None = None, write: bool = False, prefix: str = "") -> FastAPI:
    if write and token is None:
        raise InputError("a server that writes needs a token")
    app = FastAPI(
        title="Swapyard",
        version=__version__,
        docs_url=None,  # FastAPI's own documentation pages load scripts from other hosts
        redoc_url=None,
        redirect_slashes=False,  # `explain` does that, in a way that works behind a proxy
        servers=[{"url": prefix}] if prefix else None,
        lifespan=_helper_processes if write else None,
    )
    app.state.db, app.state.finder, app.state.writable = db, LayoutFinder(db), write
    app.state.control, app.state.uploads, app.state.drafts = RunControl(db), Uploads(), KeptDrafts(db)
    app.state.readers = Readers()
    routers = [
        explaining.router,
        reading.router,
        monitoring.router,
        listings.router,
        runs.router,
        compare.router,
        summary.router,
    ]
    if write:
        routers += [writing.router, new_plant.router, managing.router, runs.steering, what_if.router]
    routers.append(instances.router)  # last, as an instance's name may be any path
    # The guard does the checking. This only tells OpenAPI of it.
    bearer = [Security(HTTPBearer(auto_error=False))] if token else []
    for router in routers:
        app.include_router(router, dependencies=bearer, responses=described(401) if token else None)
    app.include_router(monitoring.health)
    for ending, media_type in _STATIC_TYPES.items():
        mimetypes.add_type(media_type, ending)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in EXPLAINED:
        app.add_exception_handler(kind, explain)
    if token:
        app.add_middleware(TokenGuard, token=token)
    app.add_middleware(SiteMiddleware, prefix=prefix)
    return app


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise SwapyardError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _given_secret() -> str:
    secret = os.environ.get("SWAPYARD_TOKEN", "").strip()
    if not (secret.isascii() and secret.isprintable()):
        raise InputError("SWAPYARD_TOKEN must be plain ASCII, as it is sent in a header")
    if 0 < len(secret) < _SHORT_TOKEN:
        log.warning("SWAPYARD_TOKEN is short enough to guess; use %d random characters or more", _SHORT_TOKEN)
    return secret


def run_server(
    db: Database, host: str, port: int, *, write: bool = False, prefix: str = "", open_browser: bool = False
) -> None:
    if write and db.is_in_memory:
        raise InputError("--write needs a database that a second process can open, not :memory:")
    prefix, given = checked_prefix(prefix), _given_secret()
    secret = given or (secrets.token_urlsafe(24) if write else "")
    token = Token(secret) if secret else None
    app, listener = create_app(db, token, write, prefix), _listen(host, port)
    named_host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{named_host}:{listener.getsockname()[1]}{prefix}"
    first_page = f"{address}/new" if write else f"{address}/"
    log.info("the dashboard of %s is at %s", db.name, address)
    if secret and not given:  # printed, and not logged
        print(f"Open {first_page}?token={secret}", flush=True)
    if open_browser:
        link = f"{first_page}?token={token.new_ticket()}" if token else first_page
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    # There is no access log, as a link can hold the token.
    config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=3, ws="none")
    uvicorn.Server(config).run([listener])
