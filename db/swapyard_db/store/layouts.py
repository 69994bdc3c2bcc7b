"""The one way in for layouts: each is checked, priced afresh, and weighed against the instance's best."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, func, or_, select, update

from swapyard_solver.errors import SwapyardError
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Problem

from ..connection.database import Database
from ..schema.dialects import NOW, upsert
from ..schema.tables import instances, layouts
from .instances import PackedInstance, register

LayoutRow = dict[str, Any]

_BEST = select(instances.c.best_score, instances.c.best_layout_id).where(
    instances.c.id == bindparam("instance")
)
_LOCKED_BEST = _BEST.with_for_update(key_share=True)
_BY_ORIGIN = select(layouts.c.id).where(
    *(layouts.c[name] == bindparam(name) for name in ("run_id", "start", "step"))
)
_INSERTS: dict[str, Any] = {}
_SET_BEST = update(instances).where(instances.c.id == bindparam("instance"))


def checked_row(problem: Problem, layout: Any, claimed: Number | None = None) -> LayoutRow:
    """A layout's columns, if it is valid and has the score that the search claimed."""
    stored, score, cost, closeness = problem.check(layout)
    if claimed is not None and claimed != score:
        raise SwapyardError(f"a layout of {problem.name} was refused: it scores {score}, not {claimed}")
    text = json.dumps(stored, separators=(",", ":"))
    return {"sites": text, "score": score, "cost": cost, "closeness": closeness}


def _insert_new(connection: Connection) -> Any:
    """Built once for each dialect, as every job needs it."""
    if (name := connection.dialect.name) not in _INSERTS:
        insert = upsert(connection, layouts).on_conflict_do_nothing()
        _INSERTS[name] = insert.execution_options(preserve_rowcount=True)
    return _INSERTS[name]


def insert_found(
    connection: Connection, rows: Sequence[LayoutRow], best: LayoutRow | None, replaces: Any
) -> tuple[int, Any]:
    """Store a job's rows. `best` is the one that becomes its run's best, in place of layout `replaces`.

    Returns how many were new, and the id of `best`.
    """
    key = {"instance": rows[0]["instance_id"]}
    standing = connection.execute(_LOCKED_BEST, key).one() if best else None
    record = standing.best_score if standing else None
    for row in rows:
        row["record"] = bool(best) and (record is None or row["score"] < record)
        record = row["score"] if row["record"] else record
    # A start that was cut short and then run again can come to the same layout twice.
    stored = connection.execute(_insert_new(connection), rows).rowcount
    if best is None or standing is None:
        return stored, None
    best_id = connection.scalar(_BY_ORIGIN, best)
    if record != standing.best_score or standing.best_layout_id == replaces:
        connection.execute(_SET_BEST, {**key, "best_layout_id": best_id, "best_score": best["score"]})
    return stored, best_id


def improving(among: Any, *order: Any) -> Any:
    """A query for the ids of layouts that beat all before them in `order`."""
    earlier = func.min(layouts.c.score).over(order_by=order, rows=(None, -1))
    ranked = select(layouts.c.id, layouts.c.score, earlier.label("earlier")).where(among).subquery()
    return select(ranked.c.id).where(or_(ranked.c.earlier.is_(None), ranked.c.score < ranked.c.earlier))


def import_layout(
    db: Database,
    packed: PackedInstance,
    row: LayoutRow,
    baseline: list | None = None,
    title: str | None = None,
) -> tuple[int, int]:
    """Store a `checked_row` found elsewhere, unless it is there already. Returns instance and layout id.

    `baseline` is today's layout, if the user judged this one against it. Under another `title`, a layout is
    stored again.
    """
    baseline_text = None if baseline is None else json.dumps(baseline)
    with db.write() as connection:
        instance_id = register(connection, packed)
        best_score = connection.execute(_LOCKED_BEST, {"instance": instance_id}).one().best_score
        same = (
            layouts.c.instance_id == instance_id,
            layouts.c.score == row["score"],
            layouts.c.sites == row["sites"],
            *([] if baseline is None else [layouts.c.baseline == baseline_text]),
            *([] if title is None else [layouts.c.title == title]),
        )
        layout_id = connection.scalar(select(layouts.c.id).where(*same, layouts.c.run_id.is_(None)).limit(1))
        if layout_id is None:
            record = best_score is None or row["score"] < best_score
            values = {
                **row,
                "instance_id": instance_id,
                "method": "import",
                "baseline": baseline_text,
                "title": title,
                "record": record,
                "found_at": NOW,
            }
            layout_id = connection.execute(
                layouts.insert().values(values).returning(layouts.c.id)
            ).scalar_one()
            if record:
                new_best = {"best_layout_id": layout_id, "best_score": row["score"]}
                connection.execute(_SET_BEST, {"instance": instance_id, **new_best})
    return instance_id, layout_id
