"""The lists of plants, runs and workers."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.versions import version_labels
from swapyard_db.queue.lifecycle import ACTIVE_STATES
from swapyard_db.store.services import live_services

from ...actions.waiting import absences
from ..parameters import Db, Offset, Order, Search, Sort
from ..rendering import PAGE_SIZE, page

router = APIRouter(include_in_schema=False)


@router.get("/")
@router.get("/instances")
def instances(
    request: Request,
    db: Db,
    offset: Offset = 0,
    search: Search = "",
    sort: Sort = "name",
    order: Order = "asc",
) -> HTMLResponse:
    found, total = layout_queries.page_of_instances(db, PAGE_SIZE, offset, search, sort, order == "desc")
    asked = {"offset": offset, "search": search, "sort": sort, "order": order}
    labels = version_labels(db, [best.instance_id for best in found])
    return page(request, "instances.html", 200, found=found, total=total, labels=labels, **asked)


@router.get("/runs")
def runs(request: Request, db: Db, offset: Offset = 0) -> HTMLResponse:
    found, total = run_queries.page_of_runs(db, PAGE_SIZE, offset)
    held_up = any(run.state in ACTIVE_STATES and not run.local for run in found)
    troubles = absences(live_services(db)) if held_up else []
    return page(request, "runs.html", found=found, total=total, offset=offset, troubles=troubles)


@router.get("/workers")
def workers(request: Request, db: Db, offset: Offset = 0) -> HTMLResponse:
    services = live_services(db)
    found, troubles = services[offset : offset + PAGE_SIZE], absences(services) if services else []
    return page(request, "workers.html", found=found, total=len(services), offset=offset, troubles=troubles)
