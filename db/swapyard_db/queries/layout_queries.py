"""Queries about layouts: each instance's best, its records, and its good alternatives."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, case, false, func, select, true, tuple_

from swapyard_solver.options import whole_number
from swapyard_solver.plant.matrices import Number
from swapyard_solver.plant.names import name_key

from ..connection.database import Database
from ..schema.tables import aliases, instances, layouts, runs
from ..store.instances import NotFound, held_by_no_run
from ..store.layouts import improving
from ..store.published import gap_percent, is_second_hand, published_results
from .records import BestLayout, StoredLayout, bound_fields, placement_fields, timestamp

SORT_KEYS = ("name", "size", "cost", "gap", "found")

_STORED = (
    *instances.c["kind", "departments", "sites", "distance_first", "name"],
    instances.c.id.label("instance_id"),
    layouts.c.sites.label("stored"),
    *layouts.c["cost", "closeness", "id", "method", "run_id", "job_id", "start", "step", "worker"],
    *layouts.c["seconds", "found_at", "record"],
)
_STANDING = instances.c["fingerprint", "objective", "matrices_digest", "best_score", "bound", "proven_score"]
_LAYOUTS = select(*_STORED).select_from(layouts.join(instances))
_WITH_BEST = instances.outerjoin(layouts, layouts.c.id == instances.c.best_layout_id)
_BEST = select(*_STORED, *_STANDING).select_from(_WITH_BEST)
_EFFORT = (
    select(
        runs.c.instance_id,
        func.count(),
        func.sum(runs.c.starts_done),
        func.sum(runs.c.work_seconds),
        func.sum(case((runs.c.best_score == instances.c.best_score, runs.c.hits), else_=0)),
    )
    .join(instances)
    .group_by(runs.c.instance_id)
)


def _stored_fields(row: Any) -> dict[str, Any]:
    # Unpacked by position, which is several times quicker than by name over a thousand rows.
    kind, departments, sites, distance_first, name, instance_id, stored, cost, closeness = row[:9]
    *origin, seconds, found_at, record = row[9 : len(_STORED)]
    return {
        "instance": name,
        "instance_id": instance_id,
        "cost": cost,
        "closeness": closeness,
        **placement_fields(kind, departments, sites, distance_first, stored and json.loads(stored)),
        **dict(zip(("id", "method", "run", "job", "start", "step", "worker"), origin, strict=True)),
        "seconds": seconds and round(seconds, 4),
        "found_at": timestamp(found_at),
        "record": bool(record),
    }


def _best(row: Any, effort: Sequence[Any]) -> BestLayout:
    fields = _stored_fields(row)
    cost = fields["cost"]
    fingerprint, objective, digest, best_score, first_bound, proven_score = row[len(_STORED) :]
    published = published_results().get(digest)
    run_count, starts, seconds, hits = effort
    bounds = bound_fields(objective, best_score, first_bound, proven_score)
    proof = "swapyard" if bounds["optimal"] else None
    if proof is None and published is not None and published.proven and cost == published.cost:
        proof, bounds["optimal"] = "published", True
    beats_published = published is not None and cost is not None and cost < published.cost
    return BestLayout(
        **fields,
        **bounds,
        proof=proof,
        fingerprint=fingerprint,
        departments=len(fields["layout"] or json.loads(row.departments)),
        objective=objective,
        runs=run_count,
        total_starts=int(starts),
        total_seconds=round(seconds, 3),
        times_reached=max(int(hits), int(cost is not None)),
        published_name=published and published.name,
        published_cost=published and published.cost,
        gap_percent=gap_percent(cost, digest),
        new_record=beats_published and not is_second_hand(published.name if published else None),
        loose_bound=first_bound is not None
        and bounds["lower_bound"] == first_bound
        and not bounds["optimal"],
    )


def best_layouts(db: Database, instance_ids: Sequence[int] | None = None) -> list[BestLayout]:
    """The best layout of the instances asked for, in that order; or of all that have one, by name."""
    chosen = (
        instances.c.best_layout_id.is_not(None) if instance_ids is None else instances.c.id.in_(instance_ids)
    )
    with db.read() as connection:
        rows = connection.execute(_BEST.where(chosen)).all()
        effort = {row[0]: row[1:] for row in connection.execute(_EFFORT.where(chosen)).all()}
    found = {row.instance_id: _best(row, effort.get(row.instance_id, (0, 0, 0.0, 0))) for row in rows}
    if instance_ids is None:
        return sorted(found.values(), key=lambda best: (best.instance.casefold(), best.instance_id))
    return [found[instance_id] for instance_id in instance_ids]


def page_of_instances(
    db: Database, limit: int, offset: int = 0, search: str = "", sort: str = "name", descending: bool = False
) -> tuple[list[BestLayout], int]:
    """Sorted here, not in SQL, as gaps come from the package's own table. Blanks go last."""
    query = select(*instances.c["id", "name", "size", "matrices_digest"], layouts.c.cost, layouts.c.found_at)
    if name_key(search):
        named = select(aliases.c.instance_id).where(
            aliases.c.name_key.contains(name_key(search), autoescape=True)
        )
        query = query.where(instances.c.id.in_(named))
    rows: Any = db.rows(query.select_from(_WITH_BEST).order_by(instances.c.id))
    keys: dict[int, Any] = {
        instance_id: (name.casefold(), size, cost, gap_percent(cost, digest), found_at)[SORT_KEYS.index(sort)]
        for instance_id, name, size, digest, cost, found_at in rows
    }
    order = sorted((i for i in keys if keys[i] is not None), key=keys.__getitem__, reverse=descending)
    order += [i for i in keys if keys[i] is None]
    return best_layouts(db, order[offset : offset + limit]), len(order)


def _records_of(instance_id: int) -> list[Any]:
    return [layouts.c.instance_id == instance_id, layouts.c.record == true()]


def history(
    db: Database, instance_id: int, run_id: int | None, limit: int | None, offset: int = 0
) -> tuple[list[StoredLayout], int]:
    """An instance's records in order or, for one of its runs, every layout stored; and how many in all."""
    limit = None if limit is None else whole_number(limit, "limit", 1, 10**9)
    offset = whole_number(offset, "offset", 0, 10**18)
    with db.read() as connection:
        if run_id is None:
            query = _LAYOUTS.where(*_records_of(instance_id)).order_by(layouts.c.id).offset(offset)
            total = connection.execute(select(func.count()).where(*_records_of(instance_id))).scalar_one()
        else:
            query, total = _layouts_of_run(connection, instance_id, run_id, offset)
        rows = connection.execute(query.limit(limit)).all()
    return [StoredLayout(**_stored_fields(row)) for row in rows], total


def _layouts_of_run(connection: Connection, instance_id: int, run_id: int, offset: int) -> tuple[Any, int]:
    """A run can hold millions, so the page's first row is found in the index alone, from the nearer end."""
    counted = select(runs.c.layouts_stored).where(runs.c.id == run_id, runs.c.instance_id == instance_id)
    total = connection.scalar(counted) if 0 < run_id < 2**31 else None
    if total is None:
        raise NotFound(f"there is no run {run_id} of that instance")
    order, its = (layouts.c.start, layouts.c.step), layouts.c.run_id == run_id
    query, keys = _LAYOUTS.where(its).order_by(*order), select(*order).where(its).limit(1)
    if offset >= total:
        return query.where(false()), total
    if offset > total / 2:
        # The count is read again within the statement, as the run may be storing more.
        from_end = counted.scalar_subquery() - 1 - offset
        keys = keys.order_by(*(column.desc() for column in order)).offset(from_end)
    else:
        keys = keys.order_by(*order).offset(offset)
    return query.where(tuple_(*order) >= tuple(connection.execute(keys).first() or (0, 0))), total


def stored_layouts(db: Database, layout_ids: Sequence[int]) -> list[StoredLayout]:
    possible = [layout_id for layout_id in layout_ids if 0 < layout_id < 2**63]
    rows = db.rows(_LAYOUTS.where(layouts.c.id.in_(possible)))
    found = {row.id: StoredLayout(**_stored_fields(row)) for row in rows}
    for layout_id in layout_ids:
        if layout_id not in found:
            raise NotFound(f"there is no layout {layout_id}")
    return [found[layout_id] for layout_id in layout_ids]


def imported_layouts(db: Database, instance_id: int, limit: int) -> list[StoredLayout]:
    """An instance's layouts that no run holds, such as those a user has kept, newest first."""
    query = _LAYOUTS.where(*held_by_no_run([instance_id]))
    rows = db.rows(query.order_by(layouts.c.id.desc()).limit(limit))
    return [StoredLayout(**_stored_fields(row)) for row in rows]


def from_best_to_worst(db: Database, instance_id: int) -> Iterator[Any]:
    """The row of every layout of an instance, read a batch at a time."""
    query = select(*layouts.c["score", "id", "cost", "closeness", "sites"]).where(
        layouts.c.instance_id == instance_id
    )
    query = batch = query.order_by(layouts.c.score, layouts.c.id).limit(1000)
    while True:
        rows = db.rows(batch)
        if not rows:
            return
        yield from rows
        batch = query.where(tuple_(layouts.c.score, layouts.c.id) > tuple(rows[-1][:2]))


class Convergence(NamedTuple):
    """The best value of the objective against search time."""

    seconds: list[float]
    values: list[Number]
    end: float


def convergence(db: Database, instance_id: int, run_id: int | None = None) -> Convergence:
    """A run's own records; or an instance's, with its runs' clocks laid end to end."""
    value = case((instances.c.objective == "cost", layouts.c.cost), else_=layouts.c.closeness)
    records = select(layouts.c.run_id, layouts.c.seconds, value).join(instances)
    length = runs.c.earlier_seconds + func.coalesce(runs.c.active_at - runs.c.started_at, 0.0)
    lengths = select(runs.c.id, length).where(runs.c.instance_id == instance_id).order_by(runs.c.id)
    if run_id is None:
        records = records.where(*_records_of(instance_id)).order_by(layouts.c.id)
    else:
        order = (layouts.c.seconds, layouts.c.id)
        records = records.where(layouts.c.id.in_(improving(layouts.c.run_id == run_id, *order))).order_by(
            *order
        )
        lengths = lengths.where(runs.c.id == run_id)
    began, end = {}, 0.0
    times: list[float] = []
    values = []
    with db.read() as connection:
        for run, seconds in connection.execute(lengths).all():
            began[run], end = end, end + seconds
        for run, seconds, found in connection.execute(records).all():
            times.append(max([began.get(run, 0.0) + (seconds or 0.0), *times[-1:]]))
            values.append(found)
    return Convergence(times, values, max([end, *times]))
