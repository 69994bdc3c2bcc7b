"""Plants whose departments have unequal areas, and take any shape within their limits."""

import math
from collections.abc import Iterator, Mapping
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
from .by_hand import AreasByHand
from .checking import regions_of
from .instance import DEFAULT_ASPECT, AreaInstance
from .moving import MoveCosts


class AreasKind(Kind[AreaInstance]):
    problem: type[AreaInstance] = AreaInstance
    by_hand = AreasByHand
    different_layouts = staticmethod(different_layouts)

    def suits(self, plant: Plant) -> bool:
        return plant.has_sizes

    def from_plant(self, plant: Plant) -> AreaInstance:
        problem = self.problem(plant.flow, **self.arguments(plant))
        return problem.with_move_costs(self.move_costs_of(plant, problem))

    def floor_for(self, plant: Plant) -> Floor:
        """The floor of a plant that was given none."""
        return Floor.near_square(float(plant.areas.sum()))

    def arguments(self, plant: Plant) -> dict[str, Any]:
        """All that the problem is made from but the flows."""
        departments, floor = plant.departments, plant.floor
        if floor is not None and not isinstance(floor, Floor):
            raise InputError("departments with areas need a Floor, not a Sites")
        if plant.placement is not None:
            raise InputError("--placement does not apply to areas; --allow and --forbid say where one may go")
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
        if floor is None:
            floor = self.floor_for(plant)
            floor.range_cell = plant.range_cell
        today = (
            None if plant.today is None else regions_of(plant.names, public_form(plant.today)["rectangles"])
        )
        places = ruled_regions(plant.place_rules, plant.names, floor, today)
        arguments.update(fixed=places["fix"], allowed=places["allow"], forbidden=places["forbid"])
        return arguments | {"floor": floor, "rules": plant.layout_rules}

    def move_costs_of(self, plant: Plant, problem: AreaInstance) -> MoveCosts | None:
        costs = plant.move_costs
        if costs is None or not costs.any():
            return None
        if (costs < 0).any():
            raise InputError(
                f"the move cost of {plant.names[costs.argmin()]} must be at least 0, not {costs.min():g}"
            )
        return MoveCosts(self.layout_from(problem, plant.today), costs.astype(float))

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
        if problem.move_costs:
            plant.today, plant.move_cost = problem.move_costs
        return plant

    def layout_from(self, problem: AreaInstance, given: Any) -> Layout:
        return [region.tolist() for region in problem.regions(public_form(given)["rectangles"])]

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
        if problem.move_costs:
            parts.append(f"{(problem.move_costs.each > 0).sum()} with a cost of moving")
        if problem.ratings is not None:
            parts.append(f"neighbours share a wall of at least {problem.least_wall:g}")
        return parts

    def samples(self) -> Iterator[AreaInstance]:
        yield AreaInstance(SAMPLE_FLOW, [2, 3, 4, 2, 3, 4], ratings=SAMPLE_RATINGS)


def public_form(given: Any) -> Mapping[str, Any]:
    """A layout under its public JSON keys, from a result, those keys, or just the rectangles."""
    if hasattr(given, "rectangles"):
        return vars(given)
    if isinstance(given, Mapping) and isinstance(given.get("rectangles"), Mapping):
        return given
    if isinstance(given, list) and given and isinstance(given[-1], Mapping):  # as other kinds store it
        return {"rectangles": given[:-1], **given[-1]}
    return {"rectangles": given}


KIND = AreasKind()
