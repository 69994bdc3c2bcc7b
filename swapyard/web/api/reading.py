"""Reading instances, runs and workers as JSON, with the command line's keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from fastapi import APIRouter
from fastapi.responses import JSONResponse

from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.records import BestLayout, RunStatus, StoredLayout
from swapyard_db.store.instances import NotFound
from swapyard_db.store.services import Service, live_services

from ..errors import described
from ..parameters import Db, InstanceId, Limit, Offset, Order, Search, Sort, State
from ..rendering import PAGE_SIZE

router = APIRouter(prefix="/api/v1", responses=described(404, 409, 422, 503))
T = TypeVar("T")


@dataclass
class Page(Generic[T]):
    items: list[T]
    total: int
    limit: int
    offset: int


def _page(items: Sequence[Any], total: int, limit: int, offset: int) -> JSONResponse:
    """A page of items as a ready response, since FastAPI would be slow to validate every layout."""
    return JSONResponse(vars(Page([vars(item) for item in items], total, limit, offset)))


@router.get("/instances", response_model=Page[BestLayout])
def instances(
    db: Db,
    limit: Limit = PAGE_SIZE,
    offset: Offset = 0,
    search: Search = "",
    sort: Sort = "name",
    order: Order = "asc",
) -> JSONResponse:
    """Instances, each with its best layout."""
    return _page(
        *layout_queries.page_of_instances(db, limit, offset, search, sort, order == "desc"), limit, offset
    )


@router.get("/instances/{instance:path}/best", response_model=BestLayout)
def best(db: Db, instance_id: InstanceId) -> JSONResponse:
    """The best layout of an instance, given by name or id. 404 if it has none yet."""
    (found,) = layout_queries.best_layouts(db, [instance_id])
    if found.cost is None:
        raise NotFound(f"{found.instance} has no layout yet")
    return JSONResponse(vars(found))


@router.get("/instances/{instance:path}/history", response_model=Page[StoredLayout])
def history(
    db: Db, instance_id: InstanceId, run: int | None = None, limit: Limit = PAGE_SIZE, offset: Offset = 0
) -> JSONResponse:
    """An instance's records, oldest first; or with `run`, every layout that the run stored."""
    return _page(*layout_queries.history(db, instance_id, run, limit, offset), limit, offset)


@router.get("/instances/{instance:path}", response_model=BestLayout)
def instance(db: Db, instance_id: InstanceId) -> JSONResponse:
    """One instance, by name or id."""
    return JSONResponse(vars(layout_queries.best_layouts(db, [instance_id])[0]))


@router.get("/runs", response_model=Page[RunStatus])
def runs(db: Db, limit: Limit = PAGE_SIZE, offset: Offset = 0, state: State | None = None) -> JSONResponse:
    """Running runs, then queued ones, then the rest, newest first."""
    return _page(*run_queries.page_of_runs(db, limit, offset, state), limit, offset)


@router.get("/runs/{run}", response_model=RunStatus)
def run(db: Db, run: int) -> JSONResponse:
    """One run."""
    return JSONResponse(vars(run_queries.run_statuses(db, [run])[0]))


@router.get("/workers", response_model=Page[Service])
def workers(db: Db, limit: Limit = PAGE_SIZE, offset: Offset = 0) -> JSONResponse:
    """Live workers."""
    found = [service for service in live_services(db) if service.role == "worker"]
    return _page(found[offset : offset + limit], len(found), limit, offset)
