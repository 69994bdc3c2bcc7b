"""Single layouts: pricing one, storing one that was found elsewhere, and taking a stored one away."""

import os
from typing import Any, NamedTuple

from swapyard_db.connection.database import Database
from swapyard_db.queries import layout_queries
from swapyard_db.queries.records import BestLayout, RunStatus, StoredLayout
from swapyard_db.queries.run_queries import latest_baseline, run_statuses
from swapyard_db.store.instances import NotFound, load_instance
from swapyard_db.store.layouts import checked_row, import_layout
from swapyard_solver.errors import InputError
from swapyard_solver.options import whole_number
from swapyard_solver.problem import LAYOUT_KEYS, Layout, Problem
from swapyard_solver.registry import kind_of

from ..writing.kinds import writers_of
from ..writing.pictures import FrontData, PlotData
from ..writing.saving import checked_output, save
from ..writing.workbooks import as_workbook
from .planning import packed
from .queries import today_on_front, trade_off_run


class Chosen(NamedTuple):
    """A stored layout that a user has asked for."""

    instance: Problem
    instance_id: int
    layout: Layout
    run: RunStatus | None = None  # None for the best of all the instance's runs
    point: int | None = None  # of that run's front, from 1
    today: Layout | None = None  # where that has been looked up


def evaluate(instance: Problem, layout: Layout) -> dict[str, Any]:
    """A valid layout's scores and places, under the public JSON keys."""
    checked = instance.check(layout)
    scores = {"instance": instance.name, "cost": checked.cost, "closeness": checked.closeness}
    return scores | dict.fromkeys(LAYOUT_KEYS) | instance.fields_of(checked.stored)


def keep_layout(
    db: Database, instance: Problem, layout: Layout, today: Layout | None = None, title: str | None = None
) -> tuple[StoredLayout, BestLayout]:
    """Check and store a layout, with the today's that it was judged against. Returns it and the best."""
    instance_id, layout_id = import_layout(db, packed(instance), checked_row(instance, layout), today, title)
    (stored,) = layout_queries.stored_layouts(db, [layout_id])
    return stored, layout_queries.best_layouts(db, [instance_id])[0]


def best_layout(db: Database, instance_id: int) -> Chosen:
    (best,) = layout_queries.best_layouts(db, [instance_id])
    if best.cost is None:
        raise NotFound(f"{best.instance} has no layout yet")
    instance = load_instance(db, instance_id)
    return Chosen(instance, instance_id, kind_of(instance).layout_of(instance, best.as_dict()))


def layout_of_run(instance: Problem, run: RunStatus, point: int | None = None) -> Chosen:
    """A run's best layout, or a point of its front, counted from 1."""
    if run.cost is None:
        raise NotFound(f"run {run.run} has found no layout")
    fields = run.as_dict()
    if point is not None:
        if not run.front:
            raise InputError(f"run {run.run} has no front to take a point of; see --trade-off")
        fields = run.front[whole_number(point, "the point", 1, len(run.front)) - 1]
    return Chosen(instance, run.instance_id, kind_of(instance).layout_of(instance, fields), run, point)


def stored_layout(db: Database, instance_id: int, point: int | None, run_id: int | None = None) -> Chosen:
    """An instance's best layout or, given a point, that point of a run's front: by default, the latest."""
    if point is None and run_id is None:
        return best_layout(db, instance_id)
    return layout_of_run(load_instance(db, instance_id), trade_off_run(db, instance_id, run_id), point or 1)


def with_today(db: Database, chosen: Chosen) -> Chosen:
    """With the today's layout that its run was given, or else the latest that any run was."""
    return chosen._replace(
        today=latest_baseline(db, chosen.instance_id, None if chosen.run is None else chosen.run.run)
    )


def layout_to_explain(db: Database, instance_id: int, run_id: int | None, point: int | None) -> Chosen:
    """As `stored_layout`, but a run need have no front."""
    if run_id is None or point is not None:
        return with_today(db, stored_layout(db, instance_id, point, run_id))
    (run,) = run_statuses(db, [run_id])
    if run.instance_id != instance_id:
        raise NotFound(f"run {run_id} is of another plant, {run.instance}")
    return with_today(db, layout_of_run(load_instance(db, instance_id), run))


def exported(chosen: Chosen, ending: str) -> bytes:
    """The layout as the content of a file with that ending."""
    writers = writers_of(chosen.instance).files
    if ending not in writers:
        raise NotFound(f"this layout can be written as {', '.join(writers)}, but not as {ending}")
    if ending == "xlsx":  # which also says what it saves
        return as_workbook(chosen.instance, chosen.layout, chosen.today)
    return writers[ending](chosen.instance, chosen.layout)


def export(chosen: Chosen, path: str | os.PathLike[str]) -> None:
    save(path, exported(chosen, checked_output(path, tuple(writers_of(chosen.instance).files))))


def plot_data(db: Database, chosen: Chosen) -> PlotData:
    """A layout with today's and the search's history, for its run or for all of the instance's."""
    run, front = chosen.run, None
    run_id = None if run is None else run.run
    if run is not None and run.front:
        front = FrontData(run.front, today_on_front(db, chosen.instance, run), chosen.point or 1)
    today = latest_baseline(db, chosen.instance_id, run_id)
    history = layout_queries.convergence(db, chosen.instance_id, run_id)
    return PlotData(chosen.instance, chosen.layout, today, history, front)
