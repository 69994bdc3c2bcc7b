"""Plants with machines that keep their size."""

import logging
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..areas.kind import AreasKind, public_form
from ..geometry.floor import Floor
from ..geometry.rectangles import area_of, without
from ..kind import SAMPLE_FLOW, SAMPLE_RATINGS, counted_rules
from ..plant.departments import Machine, each_department
from ..plant.plant import Plant
from ..plant.rules import Fix
from ..problem import Layout
from .by_hand import MachinesByHand
from .footprints import Footprints, facing_named
from .problem import MachineProblem

log = logging.getLogger("swapyard.solver")

_ROOMY = 2.5  # times what stands on it, a floor that was not given leaves the layout free to take any shape


class MachinesKind(AreasKind):
    """The kinds that add to this one subclass it, and extend `arguments` with what their problem takes."""

    problem: type[MachineProblem] = MachineProblem
    by_hand = MachinesByHand

    def suits(self, plant: Plant) -> bool:
        return any(isinstance(department, Machine) for department in plant.departments)

    def from_plant(self, plant: Plant) -> Any:
        return super().from_plant(plant.with_copies())

    def arguments(self, plant: Plant) -> dict[str, Any]:
        footprints = Footprints.of(plant.departments, plant.clearance)
        arguments = super().arguments(plant)
        for index in footprints.machines:
            arguments["min_width"][index] = 0  # which lifts the usual limit on its aspect
            if index in arguments["fixed"]:
                _loosen_a_larger_place(arguments, footprints, index)
        return arguments | {"footprints": footprints.restricted(_facings_kept(plant))}

    def floor_for(self, plant: Plant) -> Floor:
        footprints = Footprints.of(plant.departments, plant.clearance)
        sides = (
            footprints.sizes
            + footprints.clearance[:, None]
            + footprints.rooms[:, [1, 0]]
            + footprints.rooms[:, [3, 2]]
        )
        needed = np.maximum(sides.prod(axis=1), plant.areas).sum()
        return Floor.near_square(max(_ROOMY * needed, 1.5 * sides.max() ** 2))

    def as_plant(self, problem: Any) -> Plant:
        plant = super().as_plant(problem)
        for index in problem.footprints.machines:
            plant.put(problem.footprints.machine(index, problem.departments[index]))
        return plant

    def layout_from(self, problem: Any, given: Any) -> Layout:
        if problem.extras(given):
            return problem.layout(problem.regions(given), problem.facings(given))
        fields = public_form(given)
        regions = problem.regions(fields["rectangles"])
        facing = each_department(fields.get("facing"), problem.departments, "facing")
        return problem.layout(regions, problem.facings([*regions, {"facing": facing}]))

    def layout_of(self, problem: Any, fields: Mapping[str, Any]) -> Layout:
        return self.layout_from(problem, fields)

    def with_pins(self, problem: Any, layout: Layout, pinned: Collection[int], freed: Collection[int]) -> Any:
        return super().with_pins(problem, layout, (), freed).pinned(layout, pinned)

    def summary(self, problem: Any) -> list[str]:
        machines, floor = len(problem.footprints.machines), problem.floor
        total, others = float(problem.areas.sum()), problem.size - machines
        what = f"{machines} machine{'s' * (machines != 1)}" + f" and {others} by area" * bool(others)
        return [
            f"{what}, of total area {total:.12g}, on a {floor.size} {floor.described}, "
            f"{max(0.0, 1 - total / floor.area):.0%} spare",
            f"{problem.metric} distance between centres",
            *counted_rules(problem, fixed=len(problem.fixed), zoned=len(problem.barred)),
        ]

    def samples(self) -> Iterator[Any]:
        plant = Plant.from_flows(SAMPLE_FLOW, Floor(12, 9))
        plant.ratings = SAMPLE_RATINGS
        for index, each in enumerate(plant.departments):
            plant.put(
                Machine(each.name, width=1 + index % 2, depth=2, clearance=0.5, front=1)
                if index
                else replace(each, area=4)
            )
        yield self.from_plant(plant)


def _loosen_a_larger_place(arguments: dict[str, Any], footprints: Footprints, index: int) -> None:
    """Cells seldom match a footprint, so a machine that is fixed on a larger place stays within it."""
    place = without(np.array(arguments["fixed"][index]), [])
    if area_of(place) > footprints.sizes[index].prod() * (1 + 1e-6):
        arguments["allowed"][index] = arguments["fixed"].pop(index)
        log.warning(
            "%s is fixed on more floor than its footprint, so it may stand anywhere within that place",
            arguments["departments"][index],
        )


def _facings_kept(plant: Plant) -> dict[int, list[int]]:
    """A machine that is fixed by its name alone also faces as it does today, if that is known."""
    staying = [rule.department for rule in plant.place_rules if isinstance(rule, Fix) and rule.place is None]
    facing = each_department(public_form(plant.today).get("facing"), plant.names, "facing") if staying else []
    known = {index: facing[index] for index in map(plant.names.find, staying) if facing[index] is not None}
    return {index: [facing_named(word, plant.names[index])] for index, word in known.items()}


KIND = MachinesKind()
