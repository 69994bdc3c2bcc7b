"""Which of today's layouts a stored layout is measured against, and what it and its plant are called."""

import json
from collections.abc import Collection

from sqlalchemy import func, select

from ..connection.database import Database
from ..schema.tables import instances, layouts, runs


def baseline_of_layout(db: Database, layout_id: int) -> list | None:
    """Today's layout as it was when a layout was stored, so that later runs do not change its saving.

    That is the one that it was kept with, or its own run's. Failing those, it is the latest that was given
    before the layout was stored, or else the first given after.
    """
    with db.read() as connection:
        layout = connection.execute(select(layouts).where(layouts.c.id == layout_id)).one()
        given = select(runs.c.baseline).where(
            runs.c.instance_id == layout.instance_id, runs.c.baseline.is_not(None)
        )
        choices = (
            given.where(runs.c.id == layout.run_id),
            given.where(runs.c.created_at <= layout.found_at).order_by(runs.c.id.desc()),
            given.order_by(runs.c.id),
        )
        found = (connection.scalar(query.limit(1)) for query in choices)
        return json.loads(layout.baseline or next(filter(None, found), "null"))


def latest_run_with_baseline(db: Database, instance_id: int) -> int | None:
    """The id of the instance's latest run that was given today's layout."""
    query = select(func.max(runs.c.id)).where(runs.c.instance_id == instance_id, runs.c.baseline.is_not(None))
    return db.value(query)


def kept_titles(db: Database, layout_ids: Collection[int]) -> dict[int, str]:
    """The names of those of the layouts that were kept under one."""
    query = select(layouts.c.id, layouts.c.title).where(
        layouts.c.id.in_(layout_ids), layouts.c.title.is_not(None)
    )
    return {row.id: row.title for row in db.rows(query)}


def latest_name(db: Database, instance_id: int) -> str | None:
    """The name under which an instance was last solved, or its own if it has no run."""
    query = select(runs.c.name).where(runs.c.instance_id == instance_id).order_by(runs.c.id.desc())
    with db.read() as connection:
        own = select(instances.c.name).where(instances.c.id == instance_id)
        return connection.scalar(query.limit(1)) or connection.scalar(own)
