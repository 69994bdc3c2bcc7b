"""The helpers of the paper that CostMinimization comes from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swapyard_solver.assignment.costmin import new_search
from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError
from swapyard_solver.job import JobSpec
from swapyard_solver.plant.matrices import Array, Number


@dataclass(frozen=True)
class Step:
    """A layout on the way down. `swap` names the two departments, None standing for a spare site."""

    cost: Number
    closeness: Number | None
    swap: tuple[str | None, str | None] | None
    layout: dict[str, str]
    permutation: list[int]


def total_cost(flow: Any, distance: Any, permutation: Any) -> Number:
    """The sum of `flow[i][j] * distance[p[i]][p[j]]` over all i and j."""
    return Instance(flow, distance).cost(permutation)


def swap(permutation: Any, i: int, j: int) -> list[int]:
    """A copy in which departments i and j have exchanged sites."""
    swapped = np.asarray(permutation).tolist()
    if not (0 <= i < len(swapped) and 0 <= j < len(swapped)):
        raise InputError(f"departments run from 0 to {len(swapped) - 1}, so {i} and {j} cannot be swapped")
    swapped[i], swapped[j] = swapped[j], swapped[i]
    return swapped


def improving_steps(instance: Instance, layout: Any) -> list[Step]:
    """The start and every swap that CostMinimization makes from it. `layout` is as for `solve`."""
    from .reading.files import layout_from
    from .reading.tables.source import Hints

    return steps_from(instance, layout_from(layout, instance, Hints()))


def steps_from(instance: Instance, start: Array) -> list[Step]:
    """As `improving_steps`, from each department's zero-based site."""
    instance.require_rules_kept(start)
    search = new_search(instance, {})
    search.run(JobSpec("costmin", "steps", seed=0, first=0, count=1, given=(tuple(start.tolist()),)))
    names = dict(enumerate(instance.departments))
    return [
        Step(
            instance.cost_at(sites),
            instance.closeness_at(sites),
            None if i < 0 else (names.get(i), names.get(j)),
            instance.named(sites),
            instance.in_file_order(sites).tolist(),
        )
        for (i, j), sites, _ in search.steps()
    ]
