"""Plants whose departments have unequal areas, and take any shape within their limits."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..errors import InputError
from ..geometry.floor import Floor
from ..kind import SAMPLE_FLOW, SAMPLE_RATINGS, Kind, counted_rules
from ..plant.departments import Department
from ..plant.goal import Goal
from ..plant.plant import Plant
from ..plant.regions import ruled_regions
from ..plant.rules import Fix, Forbid
from ..problem import Layout
from .alternatives import different_layouts
from .checking import regions_of
from .instance import DEFAULT_ASPECT, AreaInstance


class AreasKind(Kind[AreaInstance]):
    problem = AreaInstance

    def suits(self, plant: Plant) -> bool:
        return plant.has_sizes

    def from_plant(self, plant: Plant) -> AreaInstance:
        departments, floor = plant.departments, plant.floor
        if floor is not None and not isinstance(floor, Floor):
            raise InputError("departments with areas need a Floor, not a Sites")
        if plant.placement is not None:
            raise InputError("--placement does not apply to areas; --allow and --forbid say where one may go")
        if plant.move_cost is not None:
            raise InputError("--move-cost does not apply to areas; --fix NAME keeps a department where it is")
        arguments: dict[str, Any] = {
            "name": plant.name,
            "departments": plant.names,
            "areas": plant.areas,
            "max_aspect": [department.max_aspect for department in departments],
            "min_width": [department.min_width for department in departments],
            "default_aspect": DEFAULT_ASPECT if plant.max_aspect is None else plant.max_aspect,
            "metric": plant.metric,
            "ratings": plant.ratings,
            "objective": plant.goal.objective,
            "least_wall": plant.min_wall,
        }
        floor = floor or Floor.near_square(float(plant.areas.sum()))
        today = None if plant.today is None else regions_of(plant.names, _rectangles(plant.today))
        places = ruled_regions(plant.place_rules, plant.names, floor, today)
        arguments.update(fixed=places["fix"], allowed=places["allow"], forbidden=places["forbid"])
        return AreaInstance(plant.flow, floor=floor, rules=plant.layout_rules, **arguments)

    def as_plant(self, problem: AreaInstance) -> Plant:
        names = problem.departments
        plant = Plant.from_flows(problem.flow, problem.floor, names=names)
        plant.name, plant.goal, plant.ratings = problem.name, Goal(problem.objective), problem.ratings
        plant.metric, plant.min_wall = problem.metric, problem.least_wall
        shapes = problem.areas.tolist(), problem.max_aspect.tolist(), problem.min_width.tolist()
        for name, area, aspect, width in zip(names, *shapes, strict=True):
            plant.put(Department(name, area, None if math.isinf(aspect) else aspect, width))
        plant.add_rules(Fix(names[k], region.tolist()) for k, region in problem.fixed.items())
        plant.add_rules(Forbid(names[k], region.tolist()) for k, region in problem.barred.items())
        plant.add_rules(problem.rules)
        return plant

    def layout_from(self, problem: AreaInstance, given: Any) -> Layout:
        return [region.tolist() for region in problem.regions(_rectangles(given))]

    def layout_of(self, problem: AreaInstance, fields: Mapping[str, Any]) -> Layout:
        return [fields["rectangles"][name] for name in problem.departments]

    def summary(self, problem: AreaInstance) -> list[str]:
        total, held, floor = float(problem.areas.sum()), problem.held_to_default, problem.floor
        spare = max(0.0, 1 - total / floor.area)
        parts = [
            f"total area {total:.12g} on a {floor.size} {floor.described}, {spare:.0%} spare",
            f"{problem.metric} distance between centroids",
        ]
        if held.any():
            parts.append(f"{held.sum()} with no shape limit held to aspect {problem.max_aspect[held][0]:g}")
        parts += counted_rules(problem, fixed=len(problem.fixed), zoned=len(problem.barred))
        if problem.ratings is not None:
            parts.append(f"neighbours share a wall of at least {problem.least_wall:g}")
        return parts

    def different_layouts(
        self, problem: AreaInstance, ranked: Iterable[tuple[int, Layout]], most: int
    ) -> list[int]:
        return different_layouts(problem, ranked, most)

    def samples(self) -> Iterator[AreaInstance]:
        yield AreaInstance(SAMPLE_FLOW, [2, 3, 4, 2, 3, 4], ratings=SAMPLE_RATINGS)


def _rectangles(given: Any) -> Any:
    return getattr(given, "rectangles", given)


KIND = AreasKind()
