"""Two layouts side by side: of two versions of a plant, or of one."""

from fastapi import APIRouter, Request, Response

from swapyard_db.connection.database import Database
from swapyard_db.queries import layout_queries
from swapyard_db.queries.versions import version_labels
from swapyard_db.store.instances import find_instance, versions_of

from ...actions.versions import differences
from ..comparing import comparisons
from ..layout_views import LayoutFinder, LayoutView
from ..parameters import Db, Finder
from ..rendering import number, page

router = APIRouter(include_in_schema=False)

_MOST_OFFERED = 20


def _found(db: Database, finder: LayoutFinder, side: str) -> LayoutView:
    """A side is an instance's id, and perhaps a reference within it, as in 3.today."""
    instance, _, reference = side.partition(".")
    return finder.find(find_instance(db, f"id:{instance}"), reference or "best")


def _choices(db: Database, shown: LayoutView) -> dict[str, str]:
    """Sides to offer, with their labels: this plant's own layouts, its versions, and then recent plants."""
    own, name = shown.version.id, shown.name
    choices = {f"{own}.today": f"{name}, today"} if shown.today else {}
    for kept in layout_queries.imported_layouts(db, own, _MOST_OFFERED):
        choices[f"{own}.layout-{kept.id}"] = f"{name}, kept layout {kept.id}: cost {number(kept.cost)}"
    versions = layout_queries.best_layouts(db, versions_of(db, own)[:_MOST_OFFERED])
    recent, _ = layout_queries.page_of_instances(db, _MOST_OFFERED, sort="found", descending=True)
    made = version_labels(db, [best.instance_id for best in (*versions, *recent)])
    for best in (*versions, *recent):
        if best.cost is not None:
            label = f"{best.instance} ({made[best.instance_id]}), best: cost {number(best.cost)}"
            choices[str(best.instance_id)] = label
    return choices


def _likeliest_partner(db: Database, shown: LayoutView, choices: dict[str, str]) -> str:
    own = shown.version.id
    versions = [str(version) for version in versions_of(db, own) if version != own]
    return next((side for side in (*versions, *choices) if side in choices and side != str(own)), str(own))


@router.get("/compare")
def compare(request: Request, db: Db, finder: Finder, b: str, a: str = "") -> Response:
    """`b` goes on the right, and `a`, which it is measured against, on the left."""
    second = _found(db, finder, b)
    choices = _choices(db, second)
    a = a or _likeliest_partner(db, second, choices)
    first = _found(db, finder, a)
    for side, shown in ((a, first), (b, second)):
        choices.setdefault(side, f"{shown.name} (id:{shown.version.id}), {shown.title_in_a_sentence}")
    same_version = first.version.id == second.version.id
    changes = [] if same_version else differences(second.version.instance, first.version.instance)
    return page(
        request,
        "compare.html",
        first=first,
        second=second,
        a=a,
        b=b,
        choices=choices,
        changes=changes,
        comparisons=comparisons(first, second),
    )
