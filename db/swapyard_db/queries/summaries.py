"""Many runs as one table, with a row for each instance and method."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean
from typing import Any

from sqlalchemy import func, select

from swapyard_solver.plant.matrices import Number

from ..connection.database import Database
from ..schema.tables import instances, layouts, runs
from ..store.published import gap_percent, published_results


@dataclass(frozen=True)
class Summary:
    """How one method did on one instance. Only runs that are done count towards the figures.

    Attributes:
        objective: "cost" or "closeness", which decides what is best.
        runs: How many runs are done.
        unfinished: How many more are queued, running, cancelled or failed.
        best_cost: The cost of the best run's layout.
        gap_percent: How far `best_cost` is above `published_cost`.
        times_reached: How many runs ended as well as the best one.
        seconds_to_best: The mean time at which those runs first got there, on their own clocks.
        run_ids: The runs that are done.
    """

    instance: str
    instance_id: int
    method: str
    objective: str
    runs: int
    unfinished: int
    best_cost: Number | None
    mean_cost: Number | None
    best_closeness: Number | None
    mean_closeness: Number | None
    published_cost: int | None
    gap_percent: float | None
    mean_gap_percent: float | None
    times_reached: int
    seconds_to_best: float | None
    run_ids: list[int]


# A run's best layout may have displaced an equally good one that was found sooner.
_equal = layouts.alias("equal")
_FIRST_REACHED = select(func.min(_equal.c.seconds)).where(
    _equal.c.instance_id == runs.c.instance_id,
    _equal.c.score == runs.c.best_score,
    _equal.c.run_id == runs.c.id,
)
_RUNS = (
    select(
        *instances.c["name", "objective", "matrices_digest"],
        *runs.c["id", "instance_id", "method", "parameters", "state", "best_score"],
        *layouts.c["cost", "closeness"],
        _FIRST_REACHED.scalar_subquery().label("reached_at"),
    )
    .select_from(runs.join(instances))
    .outerjoin(layouts, layouts.c.id == runs.c.best_layout_id)
)
_IDS_IN_A_QUERY = 5000  # drivers limit the number of parameters


def instances_of_runs(db: Database) -> dict[int, int]:
    """The id of every run's instance, by the run's id."""
    return {row.id: row.instance_id for row in db.rows(select(runs.c.id, runs.c.instance_id))}


def summaries(db: Database, run_ids: Sequence[int]) -> list[Summary]:
    """A row for each instance and method among these runs, by name."""
    groups = defaultdict(list)
    ordered = sorted(set(run_ids))
    for first in range(0, len(ordered), _IDS_IN_A_QUERY):
        chosen = runs.c.id.in_(ordered[first : first + _IDS_IN_A_QUERY])
        for run in db.rows(_RUNS.where(chosen).order_by(runs.c.id)):
            # Parameters such as a limit on moves change the question, so those runs are kept apart.
            groups[run.instance_id, run.method, run.parameters].append(run)
    rows = map(_summary, groups.values())
    return sorted(rows, key=lambda row: (row.instance.casefold(), row.instance_id, row.method))


def _summary(group: Sequence[Any]) -> Summary:
    first = group[0]
    done = [run for run in group if run.state == "done" and run.cost is not None]
    best = min(done, key=lambda run: (run.best_score, run.cost), default=None)
    reached = [run for run in done if best and _same_score(run.best_score, best.best_score)]
    best_cost, mean_cost = best.cost if best else None, _mean([run.cost for run in done])
    seconds = _mean([run.reached_at for run in reached])
    published = published_results().get(first.matrices_digest)
    return Summary(
        instance=first.name,
        instance_id=first.instance_id,
        method=first.method,
        objective=first.objective,
        runs=len(done),
        unfinished=len(group) - len(done),
        best_cost=best_cost,
        mean_cost=mean_cost,
        best_closeness=best.closeness if best else None,
        mean_closeness=_mean([run.closeness for run in done]),
        published_cost=published.cost if published else None,
        gap_percent=gap_percent(best_cost, first.matrices_digest),
        mean_gap_percent=gap_percent(mean_cost, first.matrices_digest),
        times_reached=len(reached),
        seconds_to_best=None if seconds is None else round(seconds, 4),
        run_ids=[run.id for run in done],
    )


def _mean(values: Sequence[Any]) -> Number | None:
    known = [value for value in values if value is not None]
    return mean(known) if known else None


def _same_score(left: Number, right: Number) -> bool:
    """Whole numbers are exact. Floats of a layout and its mirror image can differ in the last digits."""
    if isinstance(left, int) and isinstance(right, int):
        return left == right
    return math.isclose(left, right, rel_tol=1e-12)
