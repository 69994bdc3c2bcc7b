"""Plants that stand in one row or two along a straight aisle."""

import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..areas.instance import DEFAULT_ASPECT
from ..errors import InputError
from ..geometry.floor import Floor
from ..geometry.rectangles import LONGEST
from ..kind import SAMPLE_FLOW, SAMPLE_RATINGS, counted_rules
from ..machines.footprints import Footprints
from ..machines.kind import MachinesKind
from ..plant.departments import Machine
from ..plant.plant import Plant
from ..plant.rules.gaps import gap_limits
from .aisle import drawn_aisle, place_aisle
from .problem import RowProblem, checked_rows
from .shapes import longest_row, sizes_in_rows


class RowsKind(MachinesKind):
    problem: type[RowProblem] = RowProblem

    def suits(self, plant: Plant) -> bool:
        return plant.rows is not None

    def from_plant(self, plant: Plant) -> RowProblem:
        problem = super().from_plant(plant)
        place_aisle(problem)  # for its refusals
        return problem

    def arguments(self, plant: Plant) -> dict[str, Any]:
        if plant.metric not in ("rectilinear", "walking"):
            raise InputError(f"with --rows goods follow the aisle, so --metric {plant.metric} does not apply")
        if plant.goal.objective != "cost":
            raise InputError("--rows makes the cost least, so it needs --objective cost")
        own = {"metric": "rectilinear", "rows": checked_rows(plant.rows), "aisle_width": _aisle_width(plant)}
        return super().arguments(plant) | own

    def floor_for(self, plant: Plant) -> Floor:
        """It limits nothing: it is long enough for all in one row, and holds the deepest on each side."""
        footprints, width = Footprints.of(plant.departments, plant.clearance), _aisle_width(plant)
        least_sides = [
            max(
                each.min_width or 0, math.sqrt(area / (each.max_aspect or plant.max_aspect or DEFAULT_ASPECT))
            )
            for each, area in zip(plant.departments, plant.areas, strict=True)
        ]
        lengths, depths = sizes_in_rows(footprints, plant.areas, np.array(least_sides), width).T
        apart = sum(limit.least for limit in gap_limits(plant.layout_rules, plant.names))
        deepest, front = (depths + footprints.rooms[:, 2]).max(), footprints.rooms[:, 0].max()
        depth = deepest + max(front, width + deepest * (checked_rows(plant.rows) - 1))
        floor = Floor(_rounded_up(longest_row(footprints, lengths, apart)), _rounded_up(depth))
        floor.described = "floor, chosen to hold any rows since none was given"
        return floor

    def as_plant(self, problem: Any) -> Plant:
        plant = super().as_plant(problem)
        plant.rows, plant.aisle_width = problem.rows, problem.aisle_width
        return plant

    def summary(self, problem: Any) -> list[str]:
        others = problem.size - len(problem.footprints.machines)
        return [
            f"{'one row' if problem.rows == 1 else 'two rows'} along an aisle {problem.aisle_width:g} wide, "
            f"on a {problem.floor.size} {problem.floor.described}",
            "distance from door to door",
            *[f"{others} with only an area given a fixed shape"] * bool(others),
            *counted_rules(problem, fixed=len(problem.fixed), zoned=len(problem.barred)),
        ]

    def samples(self) -> Iterator[RowProblem]:
        plant = Plant.from_flows(SAMPLE_FLOW)
        plant.ratings, plant.rows = SAMPLE_RATINGS, 2
        for index, each in enumerate(plant.departments):
            plant.put(Machine(each.name, width=1 + index % 3, depth=2))
        yield self.from_plant(plant)


def _aisle_width(plant: Plant) -> float:
    """That of a drawn aisle that is wide enough; or as given; or what clearances and front rooms need."""
    width = plant.aisle_width
    if width is not None and not (isinstance(width, numbers.Real) and 0 <= float(width) <= LONGEST):
        raise InputError(f"the aisle width must be a number of at least 0, not {width!r}")
    drawn = drawn_aisle(plant.floor) if isinstance(plant.floor, Floor) else None
    if drawn is not None and (width or 0) <= drawn[3]:
        return float(drawn[3])
    if width is not None:
        return float(width)
    footprints = Footprints.of(plant.departments, plant.clearance)
    return float(max(footprints.clearance.max(), footprints.rooms[:, 0].max()))


def _rounded_up(length: float) -> float:
    """To three digits."""
    places = 2 - math.floor(math.log10(length))
    rounded = round(float(length), places)
    return rounded if rounded >= length else round(rounded + 10.0**-places, places)


KIND = RowsKind()
