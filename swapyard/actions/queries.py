"""Queries that need some computing beside the database's."""

import json
import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from swapyard_db.connection.database import Database, DatabaseError
from swapyard_db.queries import layout_queries, run_queries
from swapyard_db.queries.records import BestLayout, RunStatus, StoredLayout, bound_fields
from swapyard_db.store.bounds import store_bound, without_bounds
from swapyard_db.store.instances import NotFound, find_instances, latest_first, load_instance
from swapyard_db.store.states import parameters_of
from swapyard_solver.options import whole_number
from swapyard_solver.plant.matrices import Number
from swapyard_solver.plant.names import listing
from swapyard_solver.registry import kind_named, kind_of

log = logging.getLogger("swapyard")


def versions_named(db: Database, reference: str | int) -> list[int]:
    """The instances that go by a name or id, the most recently solved first."""
    found = find_instances(db, reference)
    return latest_first(db, found) if len(found) > 1 else found


def instance_named(db: Database, reference: str | int, run_id: int | None = None) -> int:
    """The version of that name which has the run or, with a warning that names the others, the latest."""
    versions = versions_named(db, reference)
    latest, *others = versions
    if not others:
        return latest
    for version in versions:
        if run_id is not None and run_id in run_queries.runs_of(db, version):
            return version
    named = listing((f"id:{other}" for other in others), 20)
    rest = f"the other is {named}" if len(others) == 1 else f"the others are {named}"
    log.warning("%s means id:%d, its most recently solved version; %s", reference, latest, rest)
    return latest


def best_with_bounds(db: Database, instance_ids: Sequence[int] | None) -> list[BestLayout]:
    """Best layouts, having first worked out any quick bound that is still missing."""
    unstored = {}
    for instance_id, kind in without_bounds(db, instance_ids):
        if kind_named(kind).has_lower_bound:
            instance = load_instance(db, instance_id)
            log.info("computing a lower bound for %s", instance.name)
            bound = kind_of(instance).lower_bound(instance)
            try:
                store_bound(db, instance_id, bound)
            except DatabaseError:  # a read-only user gets it too, but must compute it each time
                unstored[instance_id] = bound
    found = layout_queries.best_layouts(db, instance_ids)
    return [
        _bounded(best, unstored[best.instance_id]) if best.instance_id in unstored else best for best in found
    ]


def _bounded(best: BestLayout, bound: Number) -> BestLayout:
    fields = bound_fields(best.objective, best.cost, best.lower_bound, bound)
    return replace(best, **fields, proof="swapyard" if fields["optimal"] else None)


def top_layouts(db: Database, instance_id: int, count: int) -> list[StoredLayout]:
    """Up to `count` good layouts that really differ, best first."""
    count = whole_number(count, "the number of layouts", 1, 1000)
    instance = load_instance(db, instance_id)
    ranked = ((row.id, json.loads(row.sites)) for row in layout_queries.from_best_to_worst(db, instance_id))
    return layout_queries.stored_layouts(db, kind_of(instance).different_layouts(instance, ranked, count))


def trade_off_run(db: Database, instance_id: int, run_id: int | None = None) -> RunStatus:
    """The instance's run of that id, or its latest, that has a front."""
    candidates = run_queries.runs_of(db, instance_id, with_parameters=True)
    for candidate in candidates:
        if run_id in (None, candidate) and (run := run_queries.run_statuses(db, [candidate])[0]).front:
            return run
    name = layout_queries.best_layouts(db, [instance_id])[0].instance
    subject = name if run_id is None else f"run {run_id} of {name}"
    raise NotFound(f"{subject} has no front; `swapyard solve --trade-off` finds one")


def today_on_front(db: Database, instance: Any, run: RunStatus) -> Any:
    """Where today's layout stands on both goals of a run's front. None if the run was given none."""
    from ..trade_off import today_point

    today = run_queries.latest_baseline(db, run.instance_id, run.run)
    return None if today is None else today_point(instance, parameters_of(db, run.run), today)
