"""What commands print. Results go to stdout, and everything else to stderr."""

import logging
from collections.abc import Sequence
from functools import lru_cache

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import BestLayout, RunStatus, StoredLayout
from swapyard_db.store.instances import latest_first, load_instance

from ..actions.versions import differences
from ..writing.text import columns, duration, figure, floor, rate, run_report, standing, when
from .options import print_json

log = logging.getLogger("swapyard")

_MOST_DRAWN = 20  # more runs than this are shown as a table
_MOST_COMPARED = 20  # instances that a list of them all loads, to say how versions differ


def run_table(runs: Sequence[RunStatus]) -> str:
    rows: list[Sequence[object]] = [
        ("run", "instance", "method", "state", "progress", "starts", "rate", "time", "left", "best")
    ]
    for run in runs:
        done = None if run.progress is None else f"{int(100 * run.progress)}%"
        speed = (rate(run.starts_per_second), duration(run.seconds), duration(run.seconds_left))
        rows.append(
            (
                run.run,
                run.instance,
                run.method,
                run.state,
                done,
                f"{run.starts_done:,}",
                *speed,
                figure(run.cost),
            )
        )
    return "\n".join([columns(rows), *(f"run {run.run}: {run.reason}" for run in runs if run.reason)])


def print_runs(db: Database, runs: Sequence[RunStatus], as_json: bool) -> None:
    if as_json:
        print_json(runs)
    elif len(runs) > _MOST_DRAWN:
        print(run_table(runs))
    else:
        instance = lru_cache(1)(lambda instance_id: load_instance(db, instance_id))
        print("\n\n".join(run_report(instance(run.instance_id), run) for run in runs))


def exit_code(runs: Sequence[RunStatus]) -> int:
    """1, having said why, unless every run is done."""
    for run in runs:
        if run.state != "done":
            log.error(
                "run %d %s%s",
                run.run,
                "failed" if run.state == "failed" else f"was {run.state}",
                f": {run.reason}" if run.reason else "",
            )
    return int(any(run.state != "done" for run in runs))


def layout_table(layouts: Sequence[StoredLayout]) -> str:
    rated = any(layout.closeness is not None for layout in layouts)
    rows: list[Sequence[object]] = [
        (
            "cost",
            *["closeness"] * rated,
            "found (UTC)",
            "run",
            "method",
            "start",
            "step",
            "into run",
            "worker",
        )
    ]
    for layout in layouts:
        origin = (
            layout.run,
            layout.method,
            layout.start,
            layout.step,
            duration(layout.seconds),
            layout.worker,
        )
        rows.append((figure(layout.cost), *[layout.closeness] * rated, when(layout), *origin))
    return columns(rows)


def best_table(found: Sequence[BestLayout]) -> str:
    rated = any(best.closeness is not None for best in found)
    heading = (
        "id",
        "instance",
        "size",
        "cost",
        *["closeness"] * rated,
        "standing",
        "found (UTC)",
        "run",
        "method",
    )
    rows: list[Sequence[object]] = [(*heading, "starts", "search time", "reached")]
    for best in found:
        what = (
            best.instance_id,
            best.instance,
            best.departments,
            figure(best.cost),
            *[best.closeness] * rated,
            standing(best),
        )
        effort = (f"{best.total_starts:,}", duration(best.total_seconds), f"{best.times_reached:,}x")
        rows.append((*what, when(best), best.run, best.method, *effort))
    return columns(rows)


def print_versions(db: Database, found: Sequence[BestLayout], with_floors: bool) -> None:
    """Say how instances of one name differ from the latest. With floors, all were asked for by one name."""
    by_name: dict[str, dict[int, BestLayout]] = {}
    for best in found:
        by_name.setdefault("" if with_floors else best.instance.casefold(), {})[best.instance_id] = best
    groups = [versions for versions in by_name.values() if with_floors or len(versions) > 1]
    if not with_floors and sum(map(len, groups)) > _MOST_COMPARED:
        print("\n`swapyard best NAME` shows how the versions of a name differ.")
        return
    for versions in groups:
        order = latest_first(db, list(versions))
        latest = load_instance(db, order[0])
        for instance_id in order:
            instance = latest if instance_id == order[0] else load_instance(db, instance_id)
            if instance is latest or with_floors:
                print()
            if instance is not latest:
                print(f"id:{instance_id} against id:{order[0]}: {'; '.join(differences(instance, latest))}")
            elif len(order) > 1:
                print(f"id:{instance_id} is the most recently solved version of {instance.name}")
            if with_floors:
                print(floor(instance, versions[instance_id]))
