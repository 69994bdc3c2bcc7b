"""A plant as its user means it. Readers end here, and each kind of problem begins here."""

import copy
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..geometry.floor import Floor
from .annotations import Annotations
from .copies import copies_of, pairs_of_copies, repeated_ratings, shared_flows
from .departments import Department, Machine, each_department
from .description import checked_name
from .equipment import CarrierLimit, Equipment
from .frames import aligned_matrix, square_matrix
from .goal import Goal
from .matrices import Array, Number, as_matrix, require_size
from .names import Names, listing, name_key, tidy
from .places import position_of
from .rules import LayoutRule, PlaceRule, Rule
from .sites import Sites

UNNAMED = "instance"

Key = Department | str | int  # a department, its name, or its zero-based position


class Plant:
    """Departments, their flows, a floor, rules and a goal. Build one, and give it to `solve`.

    Args:
        floor: A `Sites` for departments that take one site each, or a `Floor` for those with sizes.
            With none, a near-square one is chosen.
        name: What it is stored and listed as.
        goal: By default, the least cost.
        metric: How distance is measured on a `Floor`: "rectilinear" or "euclidean" between centres, or
            "walking" along its aisles.
        max_aspect: The limit for departments that have an area, but no limit on their shape; by default 4.
        min_wall: The least shared wall that makes two shapes neighbours.
        clearance: The least gap round each machine that has none of its own.
        aisle_width: With it, aisles of this width are designed, and goods travel along them.
        rows: 1 or 2, to stand everything on so many sides of one straight aisle.
        length_unit: Labels its lengths, such as "m". It converts nothing.
        currency: Labels its money, such as "EUR".
        period: What its flows and its equipment's amounts are for, such as "year".
    """

    today: Any
    """Today's layout, or None: a result, or a mapping of each department's name to its place."""
    move_cost: Number | Mapping[str, Number] | Array | None
    """What it costs to move a department from today's place: one number for all, or one for each."""
    placement: Array | None
    """What each department costs on each site, as a matrix."""

    def __init__(
        self,
        floor: Floor | Sites | None = None,
        *,
        name: str = UNNAMED,
        goal: Goal | None = None,
        metric: str = "rectilinear",
        max_aspect: float | None = None,
        min_wall: float | None = None,
        clearance: float | None = None,
        aisle_width: float | None = None,
        rows: int | None = None,
        length_unit: str | None = None,
        currency: str | None = None,
        period: str | None = None,
    ) -> None:
        if floor is not None and not isinstance(floor, Floor | Sites):
            raise InputError(f"a plant's floor must be a Floor or a Sites, not {type(floor).__name__}")
        self.floor, self.name, self.goal = floor, checked_name(name), goal or Goal()
        self.metric, self.max_aspect, self.min_wall = metric, max_aspect, min_wall
        self.clearance, self.aisle_width, self.rows = clearance, aisle_width, rows
        self.today = self.move_cost = self.placement = None
        self.range_cell: float | None = None  # what `Floor.range_cell` will be, if the floor is chosen
        self.distance_first = False  # see `Instance`
        self.annotations = Annotations().labelled(length_unit=length_unit, currency=currency, period=period)
        self.rules: list[Rule] = []
        self.equipment: list[Equipment] = []
        self.carrier_limits: list[CarrierLimit] = []
        self._departments: dict[str, Department] = {}
        self._names: Names | None = None
        self._copies: dict[str, list[str]] = {}  # their names, under that of the machine they came from
        self._flows, self._ratings = _Chart("flow"), _Chart("ratings")

    @classmethod
    def from_flows(cls, flow: Any, floor: Floor | Sites | None = None, *, names: Any = None) -> Self:
        """A plant from a square matrix or frame of flows. `names` are by default its labels, or 1, 2, 3."""
        plant = cls(floor)
        plant._flows.matrix, departments = square_matrix(flow, "flow", names, "department")
        plant._departments = {name_key(name): Department(name) for name in departments}
        return plant

    def copy(self) -> Self:
        """A plant that can be changed without changing this one."""
        other = copy.copy(self)
        other.rules, other._departments = list(self.rules), dict(self._departments)
        other.equipment, other.carrier_limits = list(self.equipment), list(self.carrier_limits)
        other._flows, other._ratings = self._flows.copy(), self._ratings.copy()
        return other

    def without_equipment(self) -> Self:
        """A copy in which cost is flow times distance again."""
        other = self.copy()
        other.equipment = []
        return other

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {len(self._departments)} departments, {len(self.rules)} rules>"

    @property
    def departments(self) -> tuple[Department, ...]:
        """The departments, in the order in which they were added."""
        return tuple(self._departments.values())

    @property
    def names(self) -> Names:
        """The departments' names."""
        if self._names is None or len(self._names) != len(self._departments):
            self._names = Names(self._departments.values(), "department")
        return self._names

    @property
    def has_sizes(self) -> bool:
        """Whether departments stand on a floor by their sizes, and do not take one site each."""
        return any(department.area is not None for department in self._departments.values())

    @property
    def areas(self) -> Array:
        """The floor that each department takes."""
        if missing := [each.name for each in self.departments if each.area is None]:
            raise InputError(f"no area is given for {listing(missing)}")
        for each in self.departments:
            if not isinstance(each.area, numbers.Real) or not 0 < each.area < math.inf:
                raise InputError(f"the area of {each.name} must be a number above 0, not {each.area}")
        return np.array([each.area for each in self.departments], float)

    @property
    def flow(self) -> Array:
        """How much moves from each department to each other, as a read-only array."""
        if not self._departments:
            raise InputError("the plant has no departments; add some with add_department")
        return self._flows.whole(len(self._departments))

    @flow.setter
    def flow(self, matrix: Any) -> None:
        self._flows = _Chart("flow")
        self._flows.matrix = aligned_matrix(matrix, "flow", self.names, self.names)

    @property
    def ratings(self) -> Array | None:
        """How much each two departments gain by being neighbours, or None."""
        return None if self._ratings.is_empty else self._ratings.whole(len(self._departments))

    @ratings.setter
    def ratings(self, matrix: Any) -> None:
        self._ratings = _Chart("ratings")
        if matrix is not None:
            self._ratings.matrix = aligned_matrix(matrix, "ratings", self.names, self.names)

    def add_department(
        self,
        name: str,
        *,
        area: float | None = None,
        max_aspect: float | None = None,
        min_width: float | None = None,
        door: bool = True,
    ) -> Department:
        """Add a department. Either all of a plant's departments have sizes, or none has."""
        return self.put(Department(self._unused(name), area, max_aspect, min_width, door))

    def add_machine(self, name: str, *, width: float, depth: float, **settings: Any) -> Machine:
        """Add a machine that keeps its size. `settings` are the other attributes of `Machine`."""
        machine = Machine(self._unused(name), width=width, depth=depth, **settings)
        self.put(machine)
        return machine

    def _unused(self, name: str) -> str:
        if name_key(name) in self._departments:
            raise InputError(f"duplicate department {tidy(name)!r}")
        return tidy(name)

    def with_copies(self) -> Self:
        """The same plant, with each machine that has a `count` replaced by its copies."""
        groups = [copies_of(department, self.names) for department in self.departments]
        counts = [len(group) for group in groups]
        if sum(counts) == len(counts):
            return self
        require_size(sum(counts), "department")
        plant = self.copy()
        plant._departments, plant._names = {name_key(each): each for group in groups for each in group}, None
        plant._copies = self._copies | {
            name: list(map(str, group)) for name, group in zip(self.names, groups, strict=True) if group[1:]
        }
        plant.flow = shared_flows(self.flow, counts)
        plant.carrier_limits = [
            limit._replace(source=source, target=target)
            for limit in self.carrier_limits
            for source, target, _ in pairs_of_copies(limit.source, limit.target, 1, plant._copies)
        ]
        parts = {
            part: [each for move in moves for each in pairs_of_copies(*move, plant._copies)]
            for part, moves in self.annotations.parts.items()
        }
        plant.annotations = replace(self.annotations, parts=parts)
        plant.ratings = None if self.ratings is None else repeated_ratings(self.ratings, counts)
        return plant

    @property
    def known_names(self) -> Names:
        """What rules and costs can name: the departments, and each machine that stands for its copies."""
        return Names([*self.names, *self._copies], "department") if self._copies else self.names

    def put(self, department: Department) -> Department:
        """Add a department, or put it in the place of the one that has its name."""
        if not tidy(department.name):
            raise InputError(f"department {len(self._departments) + 1} has no name")
        if name_key(department.name) not in self._departments:
            require_size(len(self._departments) + 1, "department")
        self._departments[name_key(department.name)] = department
        return department

    def add_flow(
        self,
        source: Key,
        target: Key,
        amount: Number,
        *,
        equipment: Iterable[Equipment | str] | str | None = None,
    ) -> None:
        """Add to what moves from one department to another. With `equipment`, only those types carry it."""
        start, end = position_of(self.names, source), position_of(self.names, target)
        self._flows.add(start, end, amount)
        if equipment is not None:
            listed = [equipment] if isinstance(equipment, str | Equipment) else equipment
            types = tuple(each.name if isinstance(each, Equipment) else each for each in listed)
            self.carrier_limits.append(CarrierLimit(self.names[start], self.names[end], types))

    def add_equipment(self, name: str, *, speed: float, **settings: Any) -> Equipment:
        """Add a type of handling equipment, which makes money the objective. See `Equipment`."""
        self.equipment.append(Equipment(tidy(name), speed, **settings))
        return self.equipment[-1]

    def add_rating(self, first: Key, second: Key, rating: Number) -> None:
        """Add to what two departments gain by being neighbours. A negative rating is a loss."""
        row, column = sorted(position_of(self.names, key) for key in (first, second))
        self._ratings.add(row, column, rating)

    def add_rule(self, rule: Rule) -> None:
        """Add a rule, such as `Fix(dock, "A1")` or `Apart(paint, welding, 20)`."""
        if not isinstance(rule, Rule):
            raise InputError(f"a rule must be an object such as Fix or Apart, not {rule!r}")
        self.rules.append(rule.among(self.known_names))

    def add_rules(self, rules: Iterable[Rule]) -> None:
        """Add several rules."""
        for rule in rules:
            self.add_rule(rule)

    @property
    def place_rules(self) -> list[PlaceRule]:
        """The rules on where one department may stand."""
        return [rule for rule in self._rules_of_copies() if isinstance(rule, PlaceRule)]

    @property
    def layout_rules(self) -> list[LayoutRule]:
        """The rules that judge a whole layout."""
        return [rule for rule in self._rules_of_copies() if isinstance(rule, LayoutRule)]

    def _rules_of_copies(self) -> list[Rule]:
        return [each for rule in self.rules for each in rule.for_copies(self._copies)]

    @property
    def move_costs(self) -> Array | None:
        """`move_cost` as a number for each department."""
        given: Any = self.move_cost
        names = self.names
        if given is None:
            return None
        if self.today is None:
            raise InputError("a cost of moving needs today's layout; give it with --layout")
        known = names if np.ndim(given) and len(given) == len(names) else self.known_names
        cost_of = dict(zip(known, each_department(given, known, "move cost"), strict=True))
        for machine, copies in self._copies.items():
            cost_of |= {name: cost_of[name] or cost_of.get(machine) for name in copies}
        costs = [cost_of[name] or 0 for name in names]
        return as_matrix([costs], "move cost", (1, len(names))).ravel()


class _Chart:
    """A matrix between departments, which grows as departments and single entries are added."""

    def __init__(self, what: str) -> None:
        self.what, self.matrix = what, np.zeros((0, 0), np.int64)
        self._added: list[tuple[int, int, Number]] = []

    def copy(self) -> "_Chart":
        other = copy.copy(self)
        other._added = list(self._added)
        return other

    @property
    def is_empty(self) -> bool:
        return not self.matrix.size and not self._added

    def add(self, row: int, column: int, amount: Any) -> None:
        if not isinstance(amount, numbers.Real) or not math.isfinite(amount):
            raise InputError(f"an amount of {self.what} must be a finite number, not {amount!r}")
        self._added.append(
            (row, column, int(amount) if isinstance(amount, numbers.Integral) else float(amount))
        )

    def whole(self, count: int) -> Array:
        if self._added or len(self.matrix) < count:
            # Python's own numbers cannot overflow, so `as_matrix` can refuse a sum that is too large.
            grown = np.pad(self.matrix, (0, count - len(self.matrix)))
            grown = grown.astype(object) if self._added else grown
            for row, column, amount in self._added:
                grown[row, column] += amount
            self.matrix, self._added = as_matrix(grown, self.what), []
        return self.matrix
