"""The web application as a whole, and serving it."""

import logging
import socket
from collections.abc import Awaitable, Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from swapyard_db.connection.database import Database, DatabaseError
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store.instances import Ambiguous, NotFound
from swapyard_solver.errors import InputError, SwapyardError

from .. import __version__
from . import api, monitoring, pages

log = logging.getLogger("swapyard.web")

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
}
_STATUS_OF = ((NotFound, 404), (Ambiguous, 409), (InputError, 400), (SwapyardError, 500))


def create_app(db: Database) -> FastAPI:
    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(title="Swapyard", version=__version__, docs_url=None, redoc_url=None)
    app.state.db = db
    for router in (api.router, monitoring.router, pages.router):
        app.include_router(router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in (SwapyardError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _explain)

    @app.middleware("http")
    async def add_headers(request: Request, respond: Callable[[Request], Awaitable[Response]]) -> Response:
        response = await respond(request)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    return app


def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, DatabaseError | Incompatible):
        log.warning("%s", error)  # its address is for the operator, not for visitors
        status, detail = 503, "the database is not answering; try again shortly"
    elif isinstance(error, RequestValidationError):
        status, detail = 422, "; ".join(f"{found['loc'][-1]}: {found['msg']}" for found in error.errors())
    elif isinstance(error, HTTPException):
        status, detail = error.status_code, error.detail
    else:
        status, detail = next(code for kind, code in _STATUS_OF if isinstance(error, kind)), str(error)
    if request.url.path.startswith(("/api/", "/healthz", "/metrics")):
        return JSONResponse({"detail": detail}, status)
    return pages.page(request, "error.html", status, status=status, detail=detail)


def run_server(db: Database, host: str, port: int) -> None:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise SwapyardError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    log.info("the dashboard of %s is at http://%s:%d", db.name, host, listener.getsockname()[1])
    config = uvicorn.Config(create_app(db), log_config=None, access_log=False, timeout_graceful_shutdown=3)
    uvicorn.Server(config).run([listener])
