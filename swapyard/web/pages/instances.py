"""A plant's page, its report for a manager, and its pictures and downloads."""

from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from swapyard_db.connection.database import Database
from swapyard_db.plants.drafts import has_source
from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.baselines import kept_titles
from swapyard_db.queries.records import BestLayout
from swapyard_db.queries.versions import version_labels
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
    about: dict[str, Any] = {
        "best": best,
        "runs": runs,
        "label": version_labels(db, [instance_id])[instance_id],
        "versions": _versions(db, finder, instance_id),
        "has_source": request.app.state.writable and has_source(db, instance_id),
    }
    if best.cost is None:
        return page(request, "instance.html", shown=None, **about)
    shown = finder.find(instance_id, show) if show else finder.of_best(best)
    if part and part not in shown.version.instance.annotations.parts:
        raise NotFound(f"{shown.name} has no part {part[:40]!r}")
    kept = layout_queries.imported_layouts(db, instance_id, _MOST_LISTED)
    total = layout_queries.history(db, instance_id, None, 1)[1]
    records = layout_queries.history(db, instance_id, None, _MOST_LISTED, max(0, total - _MOST_LISTED))[0]
    return page(
        request,
        "instance.html",
        shown=shown,
        part=part,
        standing=standing_of(shown, best),
        front=_latest_front(db, shown.version),
        records=records[::-1],
        progress=progress_chart(layout_queries.convergence(db, instance_id), best.objective),
        kept=kept,
        titles=kept_titles(db, [layout.id for layout in kept if layout.id]),
        **about,
    )


def _latest_front(db: Database, version: Version) -> Front | None:
    try:
        return front_of(db, version.instance, trade_off_run(db, version.id))
    except NotFound:
        return None


class _VersionRow(NamedTuple):
    number: int
    made: str
    best: BestLayout
    changes: list[str]  # from the version before it


def _versions(db: Database, finder: LayoutFinder, instance_id: int) -> list[_VersionRow]:
    """The plant's latest versions and this one, newest first. Empty if it has only this one."""
    ids = sorted(versions_of(db, instance_id))
    if len(ids) < 2:
        return []
    listed = sorted({instance_id, *ids[-_MOST_LISTED:]}, reverse=True)
    before = dict(zip(ids[1:], ids, strict=False))
    needed = {*listed, *(before[version] for version in listed if version in before)}
    bests = {best.instance_id: best for best in layout_queries.best_layouts(db, sorted(needed))}

    def changes(version: int) -> list[str]:
        if version not in before:
            return ["the first version"]
        pair = version, before[version]
        if max(bests[each].departments for each in pair) > _QUICK_TO_LOAD:
            return []
        return differences(*(finder.version(each).instance for each in pair))

    labels = version_labels(db, listed)
    return [
        _VersionRow(ids.index(each) + 1, labels[each].made, bests[each], changes(each)) for each in listed
    ]
