"""Renaming a plant from its page, and deleting it after a confirmation."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from swapyard_db.connection.database import Database
from swapyard_db.plants.changing import delete_plant, planned_deletion, rename_plant
from swapyard_db.queries.layout_queries import best_layouts

from ...actions.plants import consequences
from ..parameters import Db, InstanceId, SmallForm
from ..rendering import page, redirect

router = APIRouter(include_in_schema=False)

Scope = Literal["plant", "version"]


def _chosen(db: Database, instance_id: int, scope: Scope) -> str | int:
    """The one version, or the name that heads its page."""
    return instance_id if scope == "version" else best_layouts(db, [instance_id])[0].instance


@router.post("/instances/{instance}/rename")
def rename(request: Request, db: Db, instance_id: InstanceId, form: SmallForm) -> Response:
    rename_plant(db, _chosen(db, instance_id, "plant"), form.text("name"))
    return redirect(request, f"instances/{instance_id}")


@router.get("/instances/{instance}/delete")
def confirmation(request: Request, db: Db, instance_id: InstanceId, scope: Scope = "plant") -> Response:
    deletion = planned_deletion(db, _chosen(db, instance_id, scope))
    lines = consequences(deletion)
    return page(request, "delete.html", instance_id=instance_id, scope=scope, deletion=deletion, lines=lines)


@router.post("/instances/{instance}/delete")
def delete(
    request: Request, db: Db, instance_id: InstanceId, form: SmallForm, scope: Scope = "plant"
) -> Response:
    delete_plant(db, _chosen(db, instance_id, scope), form.text("agreed"))
    return redirect(request, "")
