"""Queries that need some computing beside the database's."""

import json
import logging
from collections.abc import Sequence
from contextlib import suppress

from swapyard_db.connection.database import Database, DatabaseError
from swapyard_db.queries import layout_queries
from swapyard_db.queries.records import BestLayout, StoredLayout
from swapyard_db.store.instances import NotFound, load_instance, store_bound, without_bounds
from swapyard_solver.assignment.alternatives import different_layouts
from swapyard_solver.assignment.bound import gilmore_lawler
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.options import whole_number

log = logging.getLogger("swapyard")


def best_with_bounds(db: Database, instance_ids: Sequence[int] | None) -> list[BestLayout]:
    for instance_id in without_bounds(db, instance_ids):
        instance = load_instance(db, instance_id)
        log.info("computing a lower bound for %s; this happens once", instance.name)
        with suppress(DatabaseError):  # a read-only user still gets the layouts
            store_bound(db, instance_id, gilmore_lawler(instance))
    return layout_queries.best_layouts(db, instance_ids)


def top_layouts(db: Database, instance_id: int, count: int) -> list[StoredLayout]:
    count = whole_number(count, "the number of layouts", 1, 1000)
    ranked = ((row.id, json.loads(row.sites)) for row in layout_queries.from_best_to_worst(db, instance_id))
    chosen = different_layouts(load_instance(db, instance_id), ranked, count)
    return layout_queries.stored_layouts(db, chosen)


def best_layout_of(db: Database, instance_id: int) -> tuple[Instance, dict[str, str]]:
    (best,) = layout_queries.best_layouts(db, [instance_id])
    if best.layout is None:
        raise NotFound(f"{best.instance} has no layout yet")
    return load_instance(db, instance_id), best.layout
