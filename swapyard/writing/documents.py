"""JSON files that hold a whole instance and a layout, and read back as both."""

import json
import math
from typing import Any

import numpy as np

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.geometry.floor import CELL_LETTERS
from swapyard_solver.machines.problem import MachineProblem
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.rules.storing import rules_as_json
from swapyard_solver.problem import Layout

from ..reading.documents.areas import MACHINE_KEYS
from ..reading.documents.sites import FORMAT, MATRICES


def plan_as_text(cells: Array) -> list[str]:
    return ["".join(CELL_LETTERS[kind] for kind in row) for row in cells]


def _fields_of(instance: AreaInstance) -> dict[str, Any]:
    """All that an instance holds, as JSON values."""
    floor, names = instance.floor, instance.departments
    plan, moving = None if floor.cells is None else plan_as_text(floor.cells), instance.move_costs
    return {
        "name": instance.name,
        "objective": instance.objective,
        "metric": instance.metric,
        "departments": list(names),
        "areas": instance.areas.tolist(),
        "max_aspect": [None if math.isinf(aspect) else aspect for aspect in instance.max_aspect.tolist()],
        "min_width": instance.min_width.tolist(),
        "floor": [floor.width, floor.depth] if plan is None else None,
        "cell": floor.cell,
        "plan": plan,
        "min_wall": instance.least_wall,
        "fixed": {names[k]: region.tolist() for k, region in instance.fixed.items()} or None,
        "forbidden": {names[k]: region.tolist() for k, region in instance.barred.items()} or None,
        "rules": rules_as_json(instance.rules) or None,
        "flow": instance.flow.tolist(),
        "ratings": None if instance.ratings is None else instance.ratings.tolist(),
        "move_costs": moving and moving.each.tolist(),
        "today": moving and instance.fields_of(moving.today),
    }


def areas_document(instance: AreaInstance, layout: Layout, **more: Any) -> str:
    """`more` has the keys that another kind of problem adds."""
    cost, closeness = instance.measure(layout)
    result = {"format": FORMAT, "name": instance.name, "cost": cost, "closeness": closeness}
    placed = instance.fields_of(layout)
    return as_json_lines({**result, **placed, **_fields_of(instance), **more})


def machines_document(problem: MachineProblem, layout: Layout, **more: Any) -> str:
    names, footprints = problem.departments, problem.footprints
    machines = {
        names[index]: {key: getattr(footprints.machine(index, names[index]), key) for key in MACHINE_KEYS}
        for index in footprints.machines
    }
    return areas_document(problem, layout, machines=machines, **more)


def sites_document(instance: Instance, layout: Array | None) -> str:
    """The text of a JSON file that reads back as the same instance, with a layout if one is given."""
    sites = instance.sites
    rows = [] if instance.allowed is None else zip(instance.departments, instance.allowed, strict=True)
    allowed = {
        name: [sites.names[site] for site in np.flatnonzero(row)] for name, row in rows if not row.all()
    }
    document: dict[str, Any] = {"format": FORMAT, "name": instance.name}
    if layout is not None:
        document.update(
            cost=instance.cost_at(layout),
            closeness=instance.closeness_at(layout),
            layout=instance.named(layout),
        )
    document.update(
        objective=instance.objective, departments=instance.departments, sites=sites.names, grid=sites.shape
    )
    document.update(allowed=allowed or None, distance_first=instance.distance_first or None)
    document.update(rules=rules_as_json(instance.rules) or None)
    matrices = (instance.flow, instance.distance, sites.coordinates, instance.placement, instance.ratings)
    document.update(
        {key: matrix.tolist() for key, matrix in zip(MATRICES, matrices, strict=True) if matrix is not None}
    )
    return as_json_lines(document)


def as_json_lines(document: dict[str, Any]) -> str:
    """An object as JSON with a line for each key, leaving out those that hold None."""
    lines = (
        f' "{key}": {json.dumps(value, ensure_ascii=False)}'
        for key, value in document.items()
        if value is not None
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
