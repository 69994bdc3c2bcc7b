"""The dashboard's pages, pictures and downloads."""

from typing import Any, Literal
from urllib.parse import quote

import jinja2
from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.store.services import live_services

from .. import text
from ..actions.layouts import best_layout, exported, plot_data
from ..actions.waiting import absences
from ..pictures import render
from ..sites.writing import WRITERS
from .parameters import PAGE_SIZE, Db, InstanceId, Offset, Order, Search, Sort

router = APIRouter(include_in_schema=False)

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("swapyard.web"), autoescape=True, undefined=jinja2.StrictUndefined
)
_templates.filters.update(duration=text.duration, rate=text.rate, standing=text.standing, when=text.when)
_templates.filters["number"] = lambda value: "-" if value is None else f"{value:,}"
_MEDIA_TYPES = {
    "sln": "text/plain",
    "csv": "text/csv",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_RECORDS_SHOWN = 10


def page(request: Request, template: str, code: int = 200, **values: Any) -> HTMLResponse:
    def link(**changes: Any) -> str:
        return "?" + request.url.include_query_params(**changes).query

    html = _templates.get_template(template).render(link=link, page_size=PAGE_SIZE, **values)
    return HTMLResponse(html, code)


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
    return page(
        request,
        "instances.html",
        found=found,
        total=total,
        offset=offset,
        search=search,
        sort=sort,
        order=order,
    )


@router.get("/instances/{instance}/{part}.svg")
def picture(db: Db, instance_id: InstanceId, part: Literal["layout", "today", "history"]) -> Response:
    svg = render(plot_data(db, best_layout(db, instance_id)), "svg", (part,))
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return Response(svg, media_type="image/svg+xml", headers=policy)


@router.get("/instances/{instance}/download.{kind}")
def download(db: Db, instance_id: InstanceId, kind: Literal["sln", "csv", "json", "xlsx"]) -> Response:
    chosen = best_layout(db, instance_id)
    name = quote(chosen.instance.name.replace("/", "_").replace("\\", "_"), safe="")
    disposition = f"attachment; filename=\"layout.{kind}\"; filename*=UTF-8''{name}.{kind}"
    content = exported(chosen, kind)
    return Response(content, media_type=_MEDIA_TYPES[kind], headers={"Content-Disposition": disposition})


@router.get("/instances/{instance:path}")
def instance(request: Request, db: Db, instance_id: InstanceId) -> HTMLResponse:
    (best,) = layout_queries.best_layouts(db, [instance_id])
    total = layout_queries.history(db, instance_id, None, 1)[1]
    records = layout_queries.history(db, instance_id, None, _RECORDS_SHOWN, max(0, total - _RECORDS_SHOWN))[0]
    has_today = run_queries.latest_baseline(db, instance_id) is not None
    return page(
        request, "instance.html", best=best, records=records[::-1], has_today=has_today, kinds=WRITERS
    )


@router.get("/runs")
def runs(request: Request, db: Db, offset: Offset = 0) -> HTMLResponse:
    found, total = run_queries.page_of_runs(db, PAGE_SIZE, offset)
    held_up = any(run.state in ("queued", "running") and not run.local for run in found)
    troubles = absences(live_services(db)) if held_up else []
    return page(request, "runs.html", found=found, total=total, offset=offset, troubles=troubles)


@router.get("/workers")
def workers(request: Request, db: Db, offset: Offset = 0) -> HTMLResponse:
    services = live_services(db)
    found, troubles = services[offset : offset + PAGE_SIZE], absences(services) if services else []
    return page(request, "workers.html", found=found, total=len(services), offset=offset, troubles=troubles)
