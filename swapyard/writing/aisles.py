"""Writing a layout with doors and aisles out: as text, and in files that read back as the same layout."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from swapyard_solver.aisles.problem import AisleProblem
from swapyard_solver.aisles.storeys import Building
from swapyard_solver.problem import Layout

from . import areas, machines
from .documents import machines_document, plan_as_text
from .saving import add_sheet, as_csv
from .scene.aisles import AislesDrawer
from .stretches import busiest_stretch, floor_taken


def _listed(problem: AisleProblem, layout: Layout) -> list[list[Any]]:
    """Headings, a row for each department's rectangle, and a row for each aisle."""
    fields = problem.fields_of(problem.with_doors(layout))
    has_storeys, has_machines = problem.storeys.count > 1, bool(fields["facing"])
    rows: list[list[Any]] = [
        ["department", "x", "y", "width", "height", "facing", "door x", "door y", "storey"]
    ]
    for name, region in fields["rectangles"].items():
        for index, box in enumerate(region):
            door = (index == 0 and fields["doors"].get(name)) or (None, None)
            rows.append([name, *box, fields["facing"].get(name), *door, fields["storeys"][name]])
    word = "(aisle)"
    while problem.departments.has(word):
        word = f"({word})"
    for index, aisle in enumerate(fields["aisles"]):
        rows.append([word, *aisle, None, None, None, fields["aisle_storeys"][index] if has_storeys else 1])
    unused = {"facing": not has_machines, "storey": not has_storeys}
    return [
        [cell for cell, heading in zip(row, rows[0], strict=True) if not unused.get(heading)] for row in rows
    ]


def as_text(problem: AisleProblem, layout: Layout) -> str:
    table = areas.rounded_table(_listed(problem, layout), max(problem.storeys.width, problem.storeys.depth))
    return "\n".join(filter(None, (table, floor_taken(problem, layout), busiest_stretch(problem, layout))))


def _json(problem: AisleProblem, layout: Layout) -> bytes:
    excused = [name for name, needs in zip(problem.departments, problem.needs_door, strict=True) if not needs]
    more: dict[str, Any] = {
        "metric": "walking",
        "aisle_width": problem.aisle_width or None,
        "no_door": excused or None,
    }
    if isinstance(floor := problem.floor, Building):
        plans = [plan_as_text(floor.plan_of(storey)) for storey in range(floor.storeys.count)]
        more |= {
            "plan": None,
            "plans": plans,
            "lifts": floor.lift_names(),
            "floor_height": floor.storeys.height,
        }
    return machines_document(problem, problem.with_doors(layout), **more).encode()


def _add_sheets(problem: AisleProblem, layout: Layout, book: Any) -> None:
    areas.add_painting(book, problem, layout, problem.designed_of(layout))
    add_sheet(book, "Layout", _listed(problem, layout), headed=True)


FILES: dict[str, Callable[[Any, Layout], bytes]] = machines.FILES | {
    "csv": lambda problem, layout: as_csv(_listed(problem, layout)),
    "json": _json,
}
WRITERS = replace(machines.WRITERS, as_text=as_text, files=FILES, drawer=AislesDrawer, add_sheets=_add_sheets)
