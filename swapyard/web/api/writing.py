"""Queueing, cancelling and resuming runs over HTTP."""

import re
from typing import Annotated

from fastapi import APIRouter, Header, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import BeforeValidator

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import RunStatus
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue.requests import RequestKey

from ..errors import described
from ..fields import RESUME_FIELDS, RUN_FIELDS, digest_of, runs_from, schema_of, values_of
from ..parameters import Control, Db, SmallForm, UploadLimits, UploadReaders
from ..safety.readers import Readers
from ..safety.uploads import Form
from ..solving.control import Destination, RunControl

router = APIRouter(prefix="/api/v1", responses=described(400, 403, 408, 413, 415, 422, 503))


def _unquoted(key: str | None) -> str | None:
    """The standard puts the key in quotes and many clients do not. Both spellings are the same key."""
    quoted = re.fullmatch(r'"((?:[^"\\]|\\.)*)"', key or "")
    return re.sub(r"\\(.)", r"\1", quoted[1]) if quoted else key


Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=200,
        description="Any text that is unique to this request. Sending it again does nothing twice.",
    ),
    BeforeValidator(_unquoted),
]


def _request_key(key: str | None, route: str, form: Form) -> RequestKey | None:
    return None if key is None else RequestKey(key, digest_of(route, form))


def _queue(db: Database, control: RunControl, readers: Readers, form: Form, key: str | None) -> RunStatus:
    values, request = values_of(form, RUN_FIELDS), _request_key(key, "runs", form)
    run_id = control.earlier_run(request)
    if run_id is None:
        destination = Destination(values.get("priority", 0), values.get("here"))
        run_id = control.begin(readers.call(runs_from, values), request, destination)[0]
    return run_statuses(db, [run_id])[0]


@router.post(
    "/runs",
    status_code=201,
    response_model=RunStatus,
    responses=described(429),
    openapi_extra=schema_of(RUN_FIELDS, required=("flows",)),
)
async def queue_run(
    request: Request, db: Db, control: Control, uploads: UploadLimits, readers: UploadReaders, key: Key = None
) -> JSONResponse:
    """Read a plant and queue a run of it. The fields are the options of `swapyard solve`."""
    async with uploads.admitted(request) as form:
        run = await run_in_threadpool(_queue, db, control, readers, form, key)
    return JSONResponse(vars(run), 201, {"Location": f"{request.state.root}api/v1/runs/{run.run}"})


@router.post("/runs/{run}/cancel", response_model=RunStatus, responses=described(404))
def cancel_run(control: Control, run: int) -> JSONResponse:
    """Stop a run, keeping what it has found. One that has ended stays as it is."""
    return JSONResponse(vars(control.cancel(run, wait=True)))


@router.post(
    "/runs/{run}/resume",
    response_model=RunStatus,
    responses=described(404, 429),
    openapi_extra=schema_of(RESUME_FIELDS),
)
def resume_run(control: Control, form: SmallForm, run: int, key: Key = None) -> JSONResponse:
    """Carry on a cancelled, failed or abandoned run or, with `starts` or `time`, a finished one."""
    values, once = values_of(form, RESUME_FIELDS), _request_key(key, f"runs/{run}/resume", form)
    return JSONResponse(vars(control.resume(run, once, **values)))
