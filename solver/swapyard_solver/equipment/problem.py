"""A problem of any kind, whose cost is that of the equipment which carries its flows."""

import json
import math
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InputError
from ..plant.description import digest
from ..plant.matrices import Array, Number
from ..plant.names import Names
from ..problem import CheckedLayout, Layout, Problem, StoredForm
from ..registry import kind_of, problem_class
from ..rounding import without_noise
from .choosing import best_carriers
from .handling import Handling

_OWN_ARRAYS = ("equipment", "equipment_names", "equipment_permitted")


class EquippedProblem(Problem):
    """`plain` is the same problem with no equipment. It places the departments, and measures distances.

    A layout is one of `plain`, followed by a dictionary with that problem's "kind" and the "equipment": for
    each type its figures, and its "moves" as source * departments + target. A layout that lacks the
    dictionary is given its best fleet.
    """

    kind: ClassVar[str] = "equipment"

    def __init__(self, plain: Problem, handling: Handling) -> None:
        self._plain, self.handling = plain, handling
        self.name, self.departments, self.flow = plain.name, plain.departments, plain.flow
        self.ratings, self.objective, self.rules = plain.ratings, plain.objective, plain.rules
        self.annotations = plain.annotations
        self._remembered_best = lru_cache(8)(self._best_for)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._plain, self.handling), {"name": self.name, "annotations": self.annotations}

    def __repr__(self) -> str:
        return f"<EquippedProblem: {len(self.handling.types)} types for {self._plain!r}>"

    @property
    def plain(self) -> Problem:
        self._plain.name, self._plain.annotations = self.name, self.annotations
        return self._plain

    def plain_layout(self, layout: Any) -> Any:
        return layout[:-1] if _fleet_in(layout) else layout

    @property
    def size(self) -> int:
        return self._plain.size

    @property
    def rule_names(self) -> set[str]:
        return self._plain.rule_names

    def distances(self, layout: Any) -> Array:
        return self._plain.distances(self.plain_layout(layout))

    def neighbours(self, layout: Any) -> Array:
        return self._plain.neighbours(self.plain_layout(layout))

    def moved(self, layout: Any, today: Any) -> Array:
        return self._plain.moved(self.plain_layout(layout), self.plain_layout(today))

    def cost(self, layout: Any) -> Number:
        """The cost of a result's layout with its best fleet, even if it breaks a rule."""
        if not _fleet_in(layout):
            layout = kind_of(self._plain).layout_from(self._plain, layout)
        return self.measure(layout)[0]

    def lengths(self, layout: Any) -> Array:
        """How far each flow goes."""
        return self.handling.lengths(self.distances(layout))

    def carriers(self, layout: Any, lengths: Array) -> Array:
        """The type that carries each flow: as the layout says, or else the best."""
        fleet, handling = _fleet_in(layout), self.handling
        if not fleet:
            return self._remembered_best(lengths.tobytes())
        carrier_of = {move: position for position, each in enumerate(fleet) for move in each["moves"]}
        moves = self._moves.tolist()
        is_whole = sum(len(each["moves"]) for each in fleet) == len(moves) and carrier_of.keys() == set(moves)
        if not is_whole or len(fleet) != len(handling.types):
            raise InputError("the layout is not valid: its fleet does not carry each flow exactly once")
        return np.array([carrier_of[move] for move in moves], int)

    def _best_for(self, lengths: bytes) -> Array:
        return best_carriers(self.handling, np.frombuffer(lengths))

    @cached_property
    def _moves(self) -> Array:
        return self.handling.sources * len(self.flow) + self.handling.targets

    @cached_property
    def has_other_costs(self) -> bool:
        """Whether there are costs of placing or moving, which are added to those of the equipment."""
        return bool({"placement", "move_costs"} & self._plain.stored_form().arrays.keys())

    def _total(self, fleet_cost: float, plain_cost: Number, lengths: Array) -> float:
        if not self.has_other_costs:
            return fleet_cost
        travel = math.fsum(self.handling.amounts * lengths)
        places = 10 - math.ceil(
            math.log10(max(abs(plain_cost), travel, 1e-9))
        )  # beyond these, rounding shows
        return without_noise(fleet_cost + round(plain_cost - travel, places))

    def measure(self, layout: Any) -> tuple[Number, Number | None]:
        plain_cost, closeness = self._plain.measure(self.plain_layout(layout))
        lengths = self.lengths(layout)
        fleet_cost = self.handling.use(lengths, self.carriers(layout, lengths)).total
        return self._total(fleet_cost, plain_cost, lengths), closeness

    def with_fleet(self, layout: Any) -> Layout:
        """A layout, valid or not, with its fleet's figures worked out."""
        lengths = self.lengths(layout)
        return [*self.plain_layout(layout), self._fleet_entry(lengths, self.carriers(layout, lengths))]

    def _fleet_entry(self, lengths: Array, carriers: Array) -> dict[str, Any]:
        handling, fleet = self.handling, []
        for position, (units, hours, cost) in enumerate(zip(*handling.use(lengths, carriers), strict=True)):
            available = units * handling.unit_hours[position] if units else math.inf
            figures = {"hours": hours, "utilisation": hours / available, "cost": cost}
            fleet.append(
                {
                    "name": handling.types[position],
                    "units": int(units),
                    **{key: without_noise(value) for key, value in figures.items()},
                    "moves": self._moves[carriers == position].tolist(),
                }
            )
        return {"kind": self._plain.kind, "equipment": fleet}

    def check(self, layout: Any) -> CheckedLayout:
        """Score a layout, if it is valid and each flow has a type that may carry it so far."""
        plain = self._plain.check(self.plain_layout(layout))
        handling, lengths = self.handling, self.lengths(plain.stored)
        carriers = self.carriers(layout, lengths)
        for flow in np.flatnonzero(~handling.can_carry(lengths)[np.arange(len(carriers)), carriers]):
            source, target = (self.departments[ends[flow]] for ends in (handling.sources, handling.targets))
            raise InputError(
                f"the layout is not valid: {handling.types[carriers[flow]]} cannot carry the flow from "
                f"{source} to {target}, which is {lengths[flow]:.7g} long"
            )
        entry = self._fleet_entry(lengths, carriers)
        for stated, true in zip(_fleet_in(layout), entry["equipment"], strict=False):
            for key in stated.keys() & {"units", "hours", "cost"}:
                if not math.isclose(stated[key], true[key], rel_tol=1e-9):
                    raise InputError(f"the layout gives {true['name']} {key} {stated[key]}, not {true[key]}")
        total = self._total(handling.use(lengths, carriers).total, plain.cost, lengths)
        return self.scored([*plain.stored, entry], total, plain.closeness)

    def reweighted(self, weights: Array) -> Problem:
        """The plain problem, with a weight in the place of each flow."""
        form, flow = self._plain.stored_form(), np.zeros(self.flow.shape, weights.dtype)
        flow[self.handling.sources, self.handling.targets] = weights
        return type(self._plain).from_stored(form._replace(arrays={**form.arrays, "flow": flow}))

    def stored_form(self) -> StoredForm:
        form, handling = self.plain.stored_form(), self.handling
        names = np.frombuffer(json.dumps([self._plain.kind, *handling.types]).encode(), np.uint8)
        own = dict(zip(_OWN_ARRAYS, (handling.table, names, handling.permitted), strict=True))
        return form._replace(arrays={**form.arrays, **own})

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        table, names, permitted = (form.arrays[key] for key in _OWN_ARRAYS)
        kind, *types = json.loads(names.tobytes())
        others = {key: array for key, array in form.arrays.items() if key not in _OWN_ARRAYS}
        plain = problem_class(kind).from_stored(form._replace(arrays=others))
        return cls(plain, Handling(plain.flow, Names(types, "type of equipment"), table, permitted))

    @cached_property
    def fingerprint(self) -> str:
        handling = self.handling
        return digest(
            json.dumps([self._plain.fingerprint, handling.types]), handling.table, handling.permitted
        )

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: Layout
    ) -> dict[str, Any]:
        *plain, entry = stored
        fields = problem_class(entry["kind"]).public_fields(departments, site_names, distance_first, plain)

        def named(move: int) -> list[str]:
            return [departments[end] for end in divmod(move, len(departments))]

        return fields | {
            "equipment": [each | {"moves": list(map(named, each["moves"]))} for each in entry["equipment"]]
        }


def _fleet_in(layout: Any) -> list[dict[str, Any]]:
    last = layout[-1] if isinstance(layout, list | tuple) and layout else None
    return last.get("equipment", []) if isinstance(last, Mapping) else []
