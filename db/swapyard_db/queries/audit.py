"""Rechecking everything that the database says. Safe to run beside live workers."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from sqlalchemy import Table, func, select

from swapyard_solver.errors import NoLongerValid, SwapyardError
from swapyard_solver.job import Certificate
from swapyard_solver.registry import all_methods

from ..connection.database import Database
from ..schema.tables import certificates, instances, jobs, layouts, runs, shared_states, subtrees
from ..store.bounds import require_true_certificate
from ..store.instances import load_instance
from ..store.layouts import checked_row
from .layout_queries import from_best_to_worst

_FLOAT_TOLERANCE = 1e-6  # wider than any proof's own, so that only a false bound is reported


@dataclass
class Audit:
    """How much was checked, and a line for each thing that is wrong."""

    instances: int = 0
    runs: int = 0
    layouts: int = 0
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on layouts that were valid when they were stored


def audit(db: Database) -> Audit:
    report = Audit()
    instance_ids = db.column(select(instances.c.id).order_by(instances.c.id))
    report.instances = len(instance_ids)
    for instance_id in instance_ids:
        try:
            instance = load_instance(db, instance_id)
            _check_layouts(db, instance_id, instance, report)
            report.problems += _false_states(db, instance_id, instance)
            report.problems += _false_certificates(db, instance_id, instance)
        except SwapyardError as error:
            if type(error) is not SwapyardError:  # an outage is not a finding
                raise
            report.problems.append(str(error))
    report.problems += _wrong_bests(db)
    report.problems += _miscounted(db, layouts, "layouts_stored", "layouts")
    report.problems += _false_bounds(db)
    report.problems += _miscounted(db, subtrees, "open_subtrees", "open subtrees")
    _check_counters(db, report)
    return report


def _check_layouts(db: Database, instance_id: int, instance: Any, report: Audit) -> None:
    for row in from_best_to_worst(db, instance_id):
        report.layouts += 1
        where = f"layout {row.id} of {instance.name}"
        try:
            true = checked_row(instance, json.loads(row.sites))
        except NoLongerValid as error:
            report.notes.append(f"{where} was stored by an earlier release; by this one, {error}")
            layout = json.loads(row.sites)
            true = instance.scored(layout, *instance.measure(layout))._asdict()
        except ValueError as error:
            report.problems.append(f"{where} is not valid: {error}")
            continue
        for key in ("cost", "closeness", "score"):
            if (stored := getattr(row, key)) != true[key]:
                report.problems.append(f"{where} is stored with {key} {stored}, but it is {true[key]}")
                break


def _false_states(db: Database, instance_id: int, instance: Any) -> Iterator[str]:
    """Shared state that users are shown, such as a front, is checked by its own method."""
    checks = {name: method.state.check for name, method in all_methods().items() if method.state}
    query = select(*runs.c["id", "method", "parameters"], shared_states.c.members).join(shared_states)
    checked = runs.c.method.in_([name for name, check in checks.items() if check])
    rows = db.rows(query.where(runs.c.instance_id == instance_id, checked))
    for run in rows:
        try:
            if check := checks[run.method]:
                check(instance, json.loads(run.parameters or "{}"), run.members)
        except (SwapyardError, ValueError) as error:
            yield f"run {run.id} of {instance.name}: {error}"


def _false_certificates(db: Database, instance_id: int, instance: Any) -> Iterator[str]:
    rows = db.rows(select(certificates).where(certificates.c.instance_id == instance_id))
    for row in rows:
        try:
            require_true_certificate(instance, row.method, Certificate(row.bound, row.content))
        except (SwapyardError, ValueError) as error:
            yield f"the certificate of instance {instance_id} does not hold: {error}"


def _false_bounds(db: Database) -> Iterator[str]:
    """No bound may be above the score of a layout that exists."""
    best = instances.c.best_score
    queries = (
        ("instance", select(instances.c.id, instances.c.bound, best)),
        ("instance", select(instances.c.id, instances.c.proven_score, best)),
        ("run", select(runs.c.id, runs.c.proven_score, best).select_from(runs.join(instances))),
    )
    for kind, query in queries:
        rows = db.rows(query.where(query.selected_columns[1] > best))
        for row_id, bound, score in rows:
            exact = isinstance(bound, int) and isinstance(score, int)
            if exact or bound - score > _FLOAT_TOLERANCE * abs(score):
                yield f"{kind} {row_id} states that no layout scores below {bound}, but one scores {score}"


def _miscounted(db: Database, table: Table, counter: str, what: str) -> Iterator[str]:
    held = select(func.count()).where(table.c.run_id == runs.c.id).scalar_subquery()
    for run, stated, count in db.rows(select(runs.c.id, func.coalesce(runs.c[counter], 0), held)):
        if stated != count:
            yield f"run {run} counts {stated} {what}, but holds {count}"


def _wrong_bests(db: Database) -> Iterator[str]:
    for kind, table, owner in (
        ("instance", instances, layouts.c.instance_id),
        ("run", runs, layouts.c.run_id),
    ):
        least = select(func.min(layouts.c.score)).where(owner == table.c.id).scalar_subquery()
        named = select(layouts.c.score).where(layouts.c.id == table.c.best_layout_id, owner == table.c.id)
        rows = db.rows(select(table.c.id, table.c.best_score, named.scalar_subquery(), least))
        for row_id, stated, of_layout, lowest in rows:
            if not stated == of_layout == lowest:
                yield f"{kind} {row_id} states a best of {stated}, points to {of_layout} and holds {lowest}"


def _check_counters(db: Database, report: Audit) -> None:
    """Every start below `next_start` is done or in exactly one job. One query, so one moment."""
    counters = runs.c[
        "id", "next_start", "starts_done", "starts_spare", "starts_limit", "best_layout_id", "shortfall"
    ]
    query = select(*counters, jobs.c.first_start, jobs.c.starts, jobs.c.state.label("job_state"))
    by_run: dict[int, list] = {}
    for row in db.rows(query.outerjoin(jobs).order_by(runs.c.id, jobs.c.first_start)):
        by_run.setdefault(row.id, []).append(row)
    report.runs = len(by_run)
    for run_id, rows in by_run.items():
        run, open_jobs = rows[0], [row for row in rows if row.starts is not None]
        waiting = sum(job.starts for job in open_jobs)
        spare = sum(job.starts for job in open_jobs if job.job_state == "spare")
        findings = {
            f"counts {run.starts_done} starts done, but {run.next_start - waiting} have been finished": (
                run.starts_done + waiting != run.next_start
            ),
            f"counts {run.starts_spare} starts set aside, but has {spare}": run.starts_spare != spare,
            "has two jobs with the same start": any(
                a.first_start + a.starts > b.first_start for a, b in pairwise(open_jobs)
            ),
            "has done more starts than its limit": run.starts_done > (run.starts_limit or run.starts_done),
            "has done starts but holds no layout": (
                run.starts_done > 0 and run.best_layout_id is None and run.shortfall is None
            ),
        }
        report.problems += [f"run {run_id} {finding}" for finding, found in findings.items() if found]
