"""What each failure is answered with: JSON for programs, and a page for people."""

import logging
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from starlette.exceptions import HTTPException

from swapyard_db.connection.database import DatabaseError
from swapyard_db.queue.requests import QueueFull
from swapyard_db.schema.upgrade import Incompatible
from swapyard_db.store.instances import Ambiguous, NotFound
from swapyard_solver.errors import InputError, SwapyardError

from .rendering import is_for_programs, page

log = logging.getLogger("swapyard.web")

EXPLAINED = (SwapyardError, HTTPException, RequestValidationError)
_STATUS_OF = ((NotFound, 404), (Ambiguous, 409), (InputError, 422), (QueueFull, 429), (SwapyardError, 500))
_MEANINGS = {
    400: "The form is malformed or cut short, or has too many parts.",
    401: "The token is missing or wrong.",
    403: "The request came from another site's page.",
    404: "There is no such instance, run or layout.",
    408: "The upload took too long.",
    409: "Several instances go by that name.",
    413: "The upload is too large.",
    415: "The body is not a form.",
    422: "A file, field or parameter cannot be used. The message names the place and the cause.",
    429: "Too many uploads are being read, or too many runs are waiting. Try again after Retry-After.",
    503: "The database is not answering.",
}
_REFUSAL = {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]}


def described(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Answers for a route's OpenAPI description."""
    content = {"application/json": {"schema": _REFUSAL}}
    return {status: {"content": content, "description": _MEANINGS[status]} for status in statuses}


def _without_trailing_slash(request: Request) -> Response:
    """Redirect from the site's root. The router's own redirect would give the address inside the proxy."""
    path, query = request.scope["raw_path"].strip(b"/"), request.scope["query_string"]
    address = (path + b"?" + query if query else path).decode("latin-1")
    return RedirectResponse(request.state.root + address, 307)


def explain(request: Request, error: Exception) -> Response:
    headers = {"Retry-After": "10"} if isinstance(error, QueueFull) else {}
    if isinstance(error, DatabaseError | Incompatible):
        log.warning("%s", error)  # its address is for the operator, not for visitors
        status, detail = 503, "the database is not answering; try again shortly"
    elif isinstance(error, RequestValidationError):
        status, detail = 422, "; ".join(f"{found['loc'][-1]}: {found['msg']}" for found in error.errors())
    elif isinstance(error, HTTPException):
        status, detail, headers = error.status_code, error.detail, dict(error.headers or {})
    else:
        status, detail = next(code for kind, code in _STATUS_OF if isinstance(error, kind)), str(error)
    if status == 404 and request.scope["raw_path"].endswith(b"/") and request.scope["path"].strip("/"):
        return _without_trailing_slash(request)
    if status == 405 and (methods := request.app.openapi()["paths"].get(request.scope["path"])):
        headers["Allow"] = ", ".join(methods).upper()  # the router names only those of its first match
    if is_for_programs(request):
        return JSONResponse({"detail": detail}, status, headers)
    response = page(request, "error.html", status, status=status, detail=detail)
    response.headers.update(headers)
    return response
