"""A plant's page, its report for a manager, and its pictures and downloads."""

from datetime import UTC, datetime
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from swapyard_db.connection.database import Database
from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.records import BestLayout
from swapyard_db.store.instances import NotFound, versions_of

from ...actions.layouts import exported, plot_data
from ...actions.queries import trade_off_run
from ...actions.versions import differences
from ...writing.kinds import writers_of
from ...writing.pictures import render
from ...writing.scene.charts import progress_chart
from ...writing.scene.drawer import ON_PAPER
from ..layout_views import LayoutFinder, Version
from ..parameters import Db, Finder, InstanceId
from ..rendering import attachment, file_named, page
from .figures import Front, front_of, standing_of

router = APIRouter(include_in_schema=False)

_MOST_LISTED = 10
_QUICK_TO_LOAD = 300  # sites; versions of a larger plant are told apart only when they are compared


@router.get("/instances/{instance}/{part}.svg")
def picture(
    db: Db,
    finder: Finder,
    instance_id: InstanceId,
    part: Literal["layout", "today", "history"],
    show: str = "best",
) -> Response:
    shown = finder.find(instance_id, show)
    data = plot_data(db, shown.chosen)._replace(today=shown.today.layout if shown.today else None)
    svg = render(data, "svg", (part,))
    name = shown.name if part == "layout" else f"{shown.name}-{part}"
    headers = {
        "Content-Security-Policy": "default-src 'none'",
        "Content-Disposition": f"inline; {file_named(name, 'svg')}",
    }
    return Response(svg, media_type="image/svg+xml", headers=headers)


@router.get("/instances/{instance}/download.{ending}")
def download(finder: Finder, instance_id: InstanceId, ending: str, show: str = "best") -> Response:
    chosen = finder.find(instance_id, show).chosen
    return attachment(exported(chosen, ending), chosen.instance.name, ending)


@router.get("/instances/{instance}/report")
def report(request: Request, db: Db, finder: Finder, instance_id: InstanceId, show: str = "best") -> Response:
    shown, (best,) = finder.find(instance_id, show), layout_queries.best_layouts(db, [instance_id])
    standing, date = standing_of(shown, best), datetime.now(UTC).date()
    paper = writers_of(shown.version.instance).drawer(shown.version.instance, ON_PAPER)
    return page(request, "report.html", shown=shown, paper=paper, best=best, standing=standing, date=date)


@router.get("/instances/{instance:path}")
def instance(
    request: Request, db: Db, finder: Finder, instance_id: InstanceId, show: str = "", part: str = ""
) -> HTMLResponse:
    (best,) = layout_queries.best_layouts(db, [instance_id])
    runs = run_queries.run_statuses(db, run_queries.runs_of(db, instance_id)[:_MOST_LISTED])
    if best.cost is None:
        return page(request, "instance.html", best=best, shown=None, runs=runs)
    shown = finder.find(instance_id, show) if show else finder.of_best(best)
    if part and part not in shown.version.instance.annotations.parts:
        raise NotFound(f"{shown.name} has no part {part[:40]!r}")
    total = layout_queries.history(db, instance_id, None, 1)[1]
    records = layout_queries.history(db, instance_id, None, _MOST_LISTED, max(0, total - _MOST_LISTED))[0]
    return page(
        request,
        "instance.html",
        best=best,
        shown=shown,
        part=part,
        runs=runs,
        standing=standing_of(shown, best),
        front=_latest_front(db, shown.version),
        records=records[::-1],
        progress=progress_chart(layout_queries.convergence(db, instance_id), best.objective),
        kept=layout_queries.imported_layouts(db, instance_id, _MOST_LISTED),
        versions=_other_versions(db, finder, shown.version),
    )


def _latest_front(db: Database, version: Version) -> Front | None:
    try:
        return front_of(db, version.instance, trade_off_run(db, version.id))
    except NotFound:
        return None


def _other_versions(
    db: Database, finder: LayoutFinder, version: Version
) -> list[tuple[BestLayout, list[str]]]:
    """The best layout of each, and how it differs."""
    others = [other for other in versions_of(db, version.id) if other != version.id][:_MOST_LISTED]
    return [
        (best, differences(finder.version(best.instance_id).instance, version.instance))
        if max(best.departments, version.instance.size) <= _QUICK_TO_LOAD
        else (best, [])
        for best in layout_queries.best_layouts(db, others)
    ]
