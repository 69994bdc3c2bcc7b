"""Plants that have a choice of handling equipment. All that is about places is left to their plain kind."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..assignment.instance import Instance
from ..errors import InputError
from ..kind import SAMPLE_FLOW, Kind
from ..plant.equipment import CarrierLimit, Equipment
from ..plant.names import listing
from ..plant.plant import Plant
from ..problem import Layout
from ..registry import kind_of, problem_of
from .handling import Handling
from .problem import EquippedProblem


class EquipmentKind(Kind[EquippedProblem]):
    problem = EquippedProblem

    def suits(self, plant: Plant) -> bool:
        return bool(plant.equipment)

    def from_plant(self, plant: Plant) -> EquippedProblem:
        if plant.goal.objective != "cost":
            raise InputError(
                "--equipment makes the cost of handling least, so it needs flows and --objective cost"
            )
        plain = problem_of(plant.without_equipment())
        limits = plant.carrier_limits
        problem = EquippedProblem(plain, Handling.of(plain.flow, plain.departments, plant.equipment, limits))
        if isinstance(plain, Instance):
            _require_sites_within_reach(problem, plain, plant.equipment)
        return problem

    def as_plant(self, problem: EquippedProblem) -> Plant:
        plant, handling = kind_of(problem.plain).as_plant(problem.plain), problem.handling
        plant.equipment = handling.equipment()
        for (source, target), permitted in zip(handling.pairs(), handling.permitted, strict=True):
            if not permitted.all():
                types = tuple(handling.types[position] for position in np.flatnonzero(permitted))
                plant.carrier_limits.append(CarrierLimit(plant.names[source], plant.names[target], types))
        return plant

    def layout_from(self, problem: EquippedProblem, given: Any) -> Layout:
        """It gets its own best fleet, whatever it came with, so that a saving on it is fair."""
        plain = problem.plain
        return problem.with_fleet(kind_of(plain).layout_from(plain, problem.plain_layout(given)))

    def layout_of(self, problem: EquippedProblem, fields: Mapping[str, Any]) -> Layout:
        layout, names = kind_of(problem.plain).layout_of(problem.plain, fields), problem.departments
        fleet = [
            {
                "moves": [
                    names.find(source) * len(names) + names.find(target) for source, target in each["moves"]
                ]
            }
            for each in fields.get("equipment") or ()
        ]
        return problem.with_fleet([*layout, {"equipment": fleet}] if fleet else layout)

    def with_pins(
        self, problem: EquippedProblem, layout: Layout, pinned: Collection[int], freed: Collection[int]
    ) -> EquippedProblem:
        plain = kind_of(problem.plain).with_pins(problem.plain, problem.plain_layout(layout), pinned, freed)
        return EquippedProblem(plain, problem.handling)

    def site_names(self, problem: EquippedProblem) -> Sequence[str]:
        return kind_of(problem.plain).site_names(problem.plain)

    def moved(self, problem: EquippedProblem, layout: Layout, department: int, site: int) -> Layout:
        return kind_of(problem.plain).moved(problem.plain, problem.plain_layout(layout), department, site)

    def summary(self, problem: EquippedProblem) -> list[str]:
        limited = np.count_nonzero(~problem.handling.permitted.all(axis=1))
        equipment = f"carried by {listing(problem.handling.types)}"
        return [
            *kind_of(problem.plain).summary(problem.plain),
            equipment + f", with {limited} of the flows limited to some of them" * bool(limited),
        ]

    def different_layouts(
        self, problem: EquippedProblem, ranked: Iterable[tuple[int, Layout]], most: int
    ) -> list[int]:
        plain = ((layout_id, problem.plain_layout(layout)) for layout_id, layout in ranked)
        return kind_of(problem.plain).different_layouts(problem.plain, plain, most)

    def samples(self) -> Iterator[EquippedProblem]:
        plant = Plant.from_flows(SAMPLE_FLOW * 100)
        plant.equipment = [Equipment("truck", 9, 1, 5, 30, 100, 40), Equipment("cart", 4, cost_per_hour=20)]
        yield self.from_plant(plant)


def _require_sites_within_reach(
    problem: EquippedProblem, plain: Instance, equipment: list[Equipment]
) -> None:
    """A flow that is beyond every reach even on the two nearest sites open to it cannot be carried."""
    handling, names = problem.handling, problem.departments
    reaches = np.where(handling.permitted, handling.reach, 0)
    apart = np.where(np.eye(plain.size, dtype=bool), np.inf, plain.distance)
    shortest = apart.min()
    for flow in np.flatnonzero(np.isfinite(reaches).all(axis=1)):
        source, target = handling.sources[flow], handling.targets[flow]
        if plain.allowed is not None:
            shortest = apart[np.ix_(plain.allowed[source], plain.allowed[target])].min()
        if shortest > reaches[flow].max() * (1 + 1e-9):
            longest = equipment[reaches[flow].argmax()]
            cause = (
                f"no type can carry the flow from {names[source]} to {names[target]}: it is at least "
                f"{shortest:g} long, and {longest.name} reaches only {longest.max_distance:g}"
            )
            raise InputError(f"{longest.reach_cell}: {cause}" if longest.reach_cell else cause)


KIND = EquipmentKind()
