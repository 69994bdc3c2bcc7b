"""Campaigns: the same run for several seeds, and one table of how many runs did."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace

from swapyard_db.connection.database import Database
from swapyard_db.queries.summaries import Summary, instances_of_runs, summaries
from swapyard_db.store.instances import NotFound, find_instances
from swapyard_solver.options import whole_number

from .planning import Plan

_MOST_REPEATS = 1000
_SEEDS = 2**63
_ID_OR_RANGE = re.compile(r"(\d{1,18})(?:\s*(?:-|\.\.)\s*(\d{1,18}))?")


def repeated(plan: Plan, repeats: int) -> list[Plan]:
    """So many copies of a plan, with seeds that count up from its own."""
    count, options = whole_number(repeats, "repeats", 1, _MOST_REPEATS), plan.run.options
    return [
        plan._replace(run=replace(plan.run, options=replace(options, seed=(options.seed + step) % _SEEDS)))
        for step in range(count)
    ]


def summarise(db: Database, chosen: Iterable[int | str] | None = None) -> list[Summary]:
    """Summarise all runs, or those chosen by id, by a range such as "3-12", or by their instance's name."""
    instance_of = instances_of_runs(db)
    if chosen is None:
        return summaries(db, list(instance_of))
    return summaries(db, [run for choice in chosen for run in _runs_meant(db, str(choice), instance_of)])


def _runs_meant(db: Database, choice: str, instance_of: dict[int, int]) -> list[int]:
    """A number is a run's id. Other text is a name if an instance has it, and else a range or a list."""
    numbers = _ID_OR_RANGE.fullmatch(choice.strip())
    if numbers and numbers[2] is None:
        if int(numbers[1]) not in instance_of:
            raise NotFound(f"there is no run {numbers[1]}")
        return [int(numbers[1])]
    try:
        versions = find_instances(db, choice)
    except NotFound:
        if numbers:
            return _runs_between(int(numbers[1]), int(numbers[2]), instance_of)
        parts = [part for part in choice.split(",") if part.strip()]
        if "," not in choice or not parts:
            raise
        return [run for part in parts for run in _runs_meant(db, part, instance_of)]
    return [run for run, instance in instance_of.items() if instance in versions]


def _runs_between(first: int, last: int, run_ids: Iterable[int]) -> list[int]:
    """A range may have holes, where runs were deleted."""
    found = [run for run in run_ids if first <= run <= last]
    if not found:
        raise NotFound(f"there are no runs from {first} to {last}")
    return found


def summary_csv(rows: Sequence[Summary]) -> bytes:
    """The table with the JSON keys as its headings, and run ids separated by spaces."""
    from ..writing.saving import as_csv

    cells = ({**vars(row), "run_ids": " ".join(map(str, row.run_ids))}.values() for row in rows)
    return as_csv([[field.name for field in fields(Summary)], *map(list, cells)])
