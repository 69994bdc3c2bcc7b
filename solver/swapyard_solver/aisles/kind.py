"""Plants in which goods travel along aisles, from door to door."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..areas.kind import AreasKind, public_form
from ..errors import InputError
from ..geometry.floor import Floor, positive_length
from ..geometry.rectangles import NOWHERE, area_of, as_region
from ..kind import SAMPLE_FLOW, SAMPLE_RATINGS
from ..machines.kind import MachinesKind
from ..plant.departments import Machine, each_department
from ..plant.names import Names
from ..plant.plant import Plant
from ..problem import Layout
from .by_hand import AislesByHand
from .checking import free_aisles
from .doors import chosen_facings
from .problem import AisleProblem, as_door
from .storeys import Building, Storeys, storeys_of

_MOST_TRIMMED = 40  # pieces of free floor; more take seconds to cut down, which would not change the cost


class AislesKind(MachinesKind):
    problem: type[AisleProblem] = AisleProblem
    by_hand = AislesByHand

    def suits(self, plant: Plant) -> bool:
        has_aisles = plant.metric == "walking" or plant.aisle_width is not None
        return plant.has_sizes and (has_aisles or isinstance(plant.floor, Building))

    def arguments(self, plant: Plant) -> dict[str, Any]:
        if plant.metric not in ("rectilinear", "walking"):
            raise InputError(
                f"goods travel along aisles and lifts, so --metric {plant.metric} does not apply"
            )
        if plant.aisle_width == 0:
            raise InputError(
                "--aisle-width 0 is for --rows; for the drawn aisles alone, give --metric walking"
            )
        if plant.today is not None and isinstance(floor := plant.floor, Floor):  # rules may refer to it
            plant = plant.copy()
            plant.today = _unfolded(public_form(plant.today), plant.names, storeys_of(floor))
        needs_door = [department.door for department in plant.departments]
        own = {"metric": "rectilinear", "aisle_width": plant.aisle_width, "needs_door": needs_door}
        return super().arguments(plant) | own

    def floor_for(self, plant: Plant) -> Floor:
        """Room for every department, and for an aisle along one side of each."""
        width = 0 if plant.aisle_width is None else positive_length(plant.aisle_width, "the aisle width")
        aisles = width * (np.sqrt(plant.areas).clip(width).sum() + 2 * width)
        has_machines = any(isinstance(department, Machine) for department in plant.departments)
        return Floor.near_square(
            (super().floor_for(plant).area if has_machines else plant.areas.sum()) + aisles
        )

    def as_plant(self, problem: Any) -> Plant:
        plant = super().as_plant(problem)
        plant.metric, plant.aisle_width = "walking", problem.aisle_width or None
        for department, needs_door in zip(plant.departments, problem.needs_door.tolist(), strict=True):
            plant.put(replace(department, door=needs_door))
        return plant

    def layout_from(self, problem: Any, given: Any) -> Layout:
        """What the layout leaves open is chosen in its favour: its aisles, facings and doors."""
        names = problem.departments
        fields = _unfolded(public_form(given), names, problem.storeys)
        regions, aisles = problem.regions(fields["rectangles"]), fields.get("aisles")
        is_bare = aisles is None and problem.designs_aisles and not len(problem.drawn_aisles)
        if aisles is None:
            aisles = free_aisles(problem, regions) if is_bare else NOWHERE
        facing = each_department(fields.get("facing"), names, "facing")
        extras = {
            "facing": facing,
            "aisles": aisles,
            "doors": each_department(fields.get("doors"), names, "door"),
        }
        facings = problem.facings([*regions, extras])
        if unknown := [index for index in problem.footprints.machines if facing[index] is None]:
            ways, placed = [[way] for way in facings], problem.placed(problem.layout(regions, facings))
            for index in unknown:
                ways[index] += [
                    way
                    for way in np.flatnonzero(problem.footprints.may_face[index]).tolist()
                    if problem.footprints.fits(index, way, regions[index])
                    and not any(placed.room_faults_of(index, way))
                ]
            facings = chosen_facings(problem, regions, ways, problem.served([*regions, extras]).network)
        layout = problem.layout(regions, facings, aisles=aisles, doors=extras["doors"])
        return (
            problem.finished(layout)
            if is_bare and len(aisles) <= _MOST_TRIMMED
            else problem.with_doors(layout)
        )

    def summary(self, problem: Any) -> list[str]:
        simpler = MachinesKind() if problem.footprints.machines else AreasKind()
        floor, _, *rules = simpler.summary(problem)
        drawn = area_of(problem.drawn_aisles)
        aisles = [f"the drawn aisles (area {drawn:.6g})"] * bool(drawn)
        aisles += [f"aisles designed {problem.aisle_width:g} wide"] * problem.designs_aisles
        way = f"distance from door to door along {' and '.join(aisles)}"
        if isinstance(problem.floor, Building):
            lifts = ", ".join(problem.floor.lift_names())
            way += f", and {problem.storeys.height:g} a storey by lift at {lifts}"
        excused = int((~problem.needs_door).sum())
        return [floor, way, *[f"{excused} with no door"] * bool(excused), *rules]

    def samples(self) -> Iterator[AisleProblem]:
        plant = Plant.from_flows(SAMPLE_FLOW, Floor(14, 10))
        plant.ratings, plant.aisle_width = SAMPLE_RATINGS, 1.5
        for index, each in enumerate(plant.departments):
            machine = Machine(each.name, width=1 + index % 2, depth=2, clearance=0.5, front=1)
            plant.put(machine if index > 1 else replace(each, area=6))
        yield self.from_plant(plant)
        plant.floor = Floor.from_plan([*["......+......"] * 3, "+" * 13, *["." * 13] * 3], 1.5)
        plant.metric, plant.aisle_width = "walking", None
        yield self.from_plant(plant)


def _unfolded(fields: Mapping[str, Any], names: Names, storeys: Storeys) -> Mapping[str, Any]:
    """A layout's public keys, with every place moved from its own storey to the unfolded floor."""
    if "storey_stride" in fields:  # as it is stored, which is unfolded
        return fields
    numbers = each_department(fields.get("storeys"), names, "storey")
    if storeys.count > 1 and None in numbers:
        raise InputError(f"the layout does not say which storey {names[numbers.index(None)]} is on")
    if all(number in (None, 1) for number in numbers) and not fields.get("aisle_storeys"):
        return fields
    regions, doors = (each_department(fields.get(key), names, key) for key in ("rectangles", "doors"))
    aisles = fields.get("aisles")
    if aisles is not None:
        on = fields.get("aisle_storeys") or []
        if not isinstance(on, list) or not isinstance(aisles, list) or len(on) != len(aisles):
            raise InputError('"aisle_storeys" must have the storey of each of the layout\'s aisles')
        aisles = [
            storeys.unfolded(as_region([aisle], "an aisle")[0], its)
            for aisle, its in zip(aisles, on, strict=True)
        ]
    each = list(zip(names, numbers, regions, map(as_door, doors, names), strict=True))
    return {
        "facing": fields.get("facing"),
        "rectangles": {
            name: storeys.unfolded(as_region(at, f"the place of {name}"), its) for name, its, at, _ in each
        },
        "doors": [door and storeys.unfolded(door, its) for _, its, _, door in each],
        "aisles": aisles,
    }


KIND = AislesKind()
