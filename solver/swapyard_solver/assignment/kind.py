"""Plants in which each department takes one site."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..kind import SAMPLE_FLOW, SAMPLE_RATINGS, Kind, counted_rules
from ..plant.goal import Goal
from ..plant.grids import near_square
from ..plant.matrices import Array, Number
from ..plant.plant import Plant
from ..plant.rules import PLACE_RULES, Fix, Forbid
from ..plant.sites import Sites
from ..problem import Layout
from .alternatives import different_layouts
from .bound import gilmore_lawler
from .instance import Instance


class SitesKind(Kind[Instance]):
    problem = Instance
    if_today_is_invalid = "the search begins from a repaired copy"
    has_lower_bound = True
    different_layouts = staticmethod(different_layouts)

    def suits(self, plant: Plant) -> bool:
        return True

    def from_plant(self, plant: Plant) -> Instance:
        flow, names = plant.flow, plant.names
        if plant.floor is not None and not isinstance(plant.floor, Sites):
            raise InputError("on a Floor, every department needs a size; for one site each, give a Sites")
        if plant.metric != "rectilinear":
            raise InputError("sites have their own distances, so the plant's metric does not apply")
        sites = plant.floor or Sites.grid(*near_square(len(names)))
        arguments: dict[str, Any] = {
            "name": plant.name,
            "departments": names,
            "ratings": plant.ratings,
            "objective": plant.goal.objective,
            "distance_first": plant.distance_first,
            "placement": plant.placement,
            "warn": False,
        }
        today, move_costs = None, plant.move_costs
        if plant.today is not None:
            plain = Instance(flow, sites, **arguments)
            today = self.layout_from(plain, plant.today)
            if move_costs is not None:
                arguments["placement"] = _with_moves(plain, np.array(today), move_costs)
        for option in PLACE_RULES:
            rules = (rule for rule in plant.place_rules if rule.name == option)
            arguments[option] = [(rule.department, rule.place_given(today, names)) for rule in rules]
        return Instance(flow, sites, rules=plant.layout_rules, **arguments)

    def as_plant(self, problem: Instance) -> Plant:
        plant = Plant.from_flows(problem.flow, problem.sites, names=problem.departments)
        plant.name, plant.goal, plant.ratings = problem.name, Goal(problem.objective), problem.ratings
        plant.placement, plant.distance_first = problem.placement, problem.distance_first
        for name, row in () if problem.allowed is None else zip(plant.names, problem.allowed, strict=True):
            if row.sum() == 1:
                plant.add_rule(Fix(name, problem.sites.names[row.argmax()]))
            elif not row.all():
                plant.add_rule(Forbid(name, np.flatnonzero(~row)))
        plant.add_rules(problem.rules)
        return plant

    def layout_from(self, problem: Instance, given: Any) -> Layout:
        return problem.sites_of(getattr(given, "layout", given)).tolist()

    def layout_of(self, problem: Instance, fields: Mapping[str, Any]) -> Layout:
        return problem.positions(fields["layout"]).tolist()

    def summary(self, problem: Instance) -> list[str]:
        choices = np.zeros(0) if problem.allowed is None else problem.allowed.sum(axis=1)
        fixed, zoned = (choices == 1).sum(), ((choices > 1) & (choices < problem.size)).sum()
        return [
            f"{problem.size} sites on {problem.sites.described}",
            *counted_rules(problem, fixed=fixed, zoned=zoned),
            *["with placement costs"] * (problem.placement is not None),
        ]

    def samples(self) -> Iterator[Instance]:
        """Instances whose kernels compute in 16, 32 and 64 bits. Floats take the last."""
        for scale in (1, 10**5, 10**12):
            flow = SAMPLE_FLOW * scale + np.eye(6, k=1, dtype=int)  # so that the scale is not a common factor
            yield Instance(flow, Sites.grid(2, 3), ratings=SAMPLE_RATINGS)

    def site_names(self, problem: Instance) -> Sequence[str]:
        return problem.sites.names

    def moved(self, problem: Instance, layout: Layout, department: int, site: int) -> Layout:
        if site >= problem.size:
            return super().moved(problem, layout, department, site)
        if layout[department] == site:
            raise InputError(f"{problem.departments[department]} is there already")
        exchange = {site: layout[department], layout[department]: site}
        return [exchange.get(place, place) for place in layout]

    def lower_bound(self, problem: Instance) -> Number:
        return gilmore_lawler(problem)


def _with_moves(plain: Instance, today: Array, move_costs: Array) -> Array:
    """Placement costs in which every site but today's costs a move."""
    moves = move_costs[:, None] * (today[:, None] != np.arange(plain.size))
    return moves if plain.placement is None else plain.placement + moves


KIND = SitesKind()
