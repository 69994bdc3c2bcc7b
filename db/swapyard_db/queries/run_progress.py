"""A run's progress for its page, in a time that does not depend on how many layouts the run has kept."""

from sqlalchemy import func, select, true

from swapyard_solver.plant.matrices import Number

from ..connection.database import Database
from ..schema.tables import instances, layouts, runs
from .layout_queries import Convergence, convergence

SAMPLE_SIZE = 2000


def run_progress(db: Database, instance_id: int, run_id: int) -> Convergence:
    """The run's improvements. For a run that has kept many layouts, some steps may be left out.

    They are then looked for among its first layouts, its best, and the instance's latest records and best
    layouts. Every point is still a layout of this run, and the last is its best.
    """
    length = runs.c.earlier_seconds + func.coalesce(runs.c.active_at - runs.c.started_at, 0.0)
    about = select(runs.c.layouts_stored, runs.c.best_layout_id, instances.c.objective, length.label("end"))
    run = db.rows(about.join(instances).where(runs.c.id == run_id))[0]
    if run.layouts_stored <= SAMPLE_SIZE:
        return convergence(db, instance_id, run_id)
    value = layouts.c.cost if run.objective == "cost" else layouts.c.closeness
    rows = select(func.coalesce(layouts.c.seconds, 0.0), *layouts.c["id", "score", "run_id"], value)
    of_instance = rows.where(layouts.c.instance_id == instance_id)
    samples = (  # each is read in the order of an index
        rows.where(layouts.c.run_id == run_id).order_by(layouts.c.start, layouts.c.step),
        rows.where(layouts.c.id == run.best_layout_id),
        of_instance.where(layouts.c.record == true()).order_by(layouts.c.id.desc()),
        of_instance.order_by(layouts.c.score, layouts.c.id),
    )
    found = {tuple(row) for query in samples for row in db.rows(query.limit(SAMPLE_SIZE))}
    times: list[float] = []
    values: list[Number] = []
    best = None
    for seconds, _, score, its_run, reached in sorted(found):
        if its_run == run_id and (best is None or score < best):
            best = score
            times.append(seconds)
            values.append(reached)
    return Convergence(times, values, max([run.end, *times]))
