"""A problem of unequal areas: departments, their flows and shapes, the floor, and the rules."""

import copy
import json
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from ..errors import InputError, NoLongerValid
from ..geometry.floor import Floor, positive_length
from ..geometry.rectangles import LONGEST, NOWHERE, TOLERANCE, without
from ..plant.departments import each_department
from ..plant.description import checked_name, checked_objective, digest, each_pair_once
from ..plant.frames import square_matrix
from ..plant.matrices import Array, Number
from ..plant.names import listing
from ..plant.places import position_of
from ..plant.rules import LayoutRule
from ..plant.rules.gaps import gap_limits
from ..plant.rules.storing import in_standard_order, rules_as_array, rules_from_array
from ..problem import CheckedLayout, StoredForm
from ..rounding import without_noise
from . import checking
from .moving import MoveCosts, has_changed
from .refusals import refuse_the_impossible
from .requirements import AreaRequirements

MAX_DEPARTMENTS = 300
DEFAULT_ASPECT = 4.0
MOVE_COST = "move-cost"  # as the name of a rule, since only some methods can take it into account
METRICS = ("rectilinear", "euclidean")

Places = Mapping[Any, Any]  # from a department's name or position to what `Floor.region` takes


class AreaInstance(AreaRequirements):
    """A problem in which each department takes its own area. Its identity is `fingerprint`.

    `areas`, `max_aspect` and `min_width` are each one number for all, a list, or a mapping of names. A
    department with neither limit is held to `default_aspect`; a `min_width` of 0 alone means no limit.
    `floor` is a `Floor`, a width and a depth, or None for a near-square one. A fixed department keeps the
    shape that it is given. Departments are neighbours if they share `least_wall` of wall. `rules` are such
    as `Apart` and `Near`, which bound the straight gap between two departments' nearest edges.
    """

    kind: ClassVar[str] = "areas"
    most_departments: ClassVar[int] = MAX_DEPARTMENTS
    held_to_default: Array  # for telling the user; it is not stored
    move_costs: MoveCosts | None = None  # which are part of the cost

    def __init__(
        self,
        flow: Any,
        areas: Any,
        floor: Floor | tuple[float, float] | None = None,
        *,
        name: str = "instance",
        departments: Iterable[object] | None = None,
        max_aspect: Any = None,
        min_width: Any = None,
        default_aspect: float = DEFAULT_ASPECT,
        metric: str = "rectilinear",
        fixed: Places | None = None,
        allowed: Places | None = None,
        forbidden: Places | None = None,
        rules: Iterable[LayoutRule] = (),
        ratings: Any = None,
        objective: str = "cost",
        least_wall: float | None = None,
    ) -> None:
        self.name = checked_name(name)
        self.flow, self.departments = square_matrix(flow, "flow", departments, "department")
        if len(self.flow) > self.most_departments:
            raise InputError(
                f"there are {len(self.flow):,} departments; "
                f"with {self.kind} the limit is {self.most_departments}"
            )
        self.ratings = None if ratings is None else each_pair_once(ratings, self.departments)
        self.objective = checked_objective(objective, self.ratings)
        if metric not in METRICS:
            raise InputError(f"with areas the metric must be {' or '.join(METRICS)}, not {metric!r}")
        self.metric = metric
        self._set_shapes(areas, max_aspect, min_width, default_aspect)
        self.floor = _as_floor(floor, float(self.areas.sum()))
        if least_wall is None:
            least_wall = float(f"{math.sqrt(self.areas.min()) / 2:.1g}")
        self.least_wall = positive_length(least_wall, "the least length of shared wall")
        self.fixed = self._regions(fixed, "fixed")
        self.barred = self._barred(self._regions(allowed, "allowed"), self._regions(forbidden, "forbidden"))
        self.rules = in_standard_order(rules, self.departments)
        self.gap_limits = gap_limits(self.rules, self.departments)
        self._parts = {}
        refuse_the_impossible(self)

    def _set_shapes(self, areas: Any, max_aspect: Any, min_width: Any, default_aspect: float) -> None:
        self.areas = self._for_each(areas, "area", 1e-12, 1e18)
        missing = [name for name, area in zip(self.departments, self.areas, strict=True) if np.isnan(area)]
        if missing:
            raise InputError(f"no area is given for {listing(missing)}")
        aspects = self._for_each(max_aspect, "max aspect", 1, math.inf)
        widths = self._for_each(min_width, "min width", 0, LONGEST)
        if not isinstance(default_aspect, numbers.Real) or not float(default_aspect) >= 1:
            raise InputError(f"the max aspect must be a number of at least 1, not {default_aspect!r}")
        self.held_to_default = np.isnan(aspects) & np.isnan(widths)
        aspects[self.held_to_default] = default_aspect
        self.max_aspect = np.where(np.isnan(aspects), math.inf, aspects)
        self.min_width = np.where(np.isnan(widths), 0.0, widths)
        self.slack = TOLERANCE * np.sqrt(self.areas)

    def _for_each(self, given: Any, what: str, least: float, most: float) -> Array:
        """A number for each department, or NaN where none is given."""
        each = np.full(len(self.departments), math.nan)
        for index, value in enumerate(each_department(given, self.departments, what)):
            if value is None or value != value:
                continue
            if not isinstance(value, numbers.Real) or not least <= value <= most:  # type: ignore[operator]
                wanted = "above 0" if 0 < least < 1 else f"of at least {least:g}"
                raise InputError(
                    f"the {what} of {self.departments[index]} must be a number {wanted}, not {value}"
                )
            each[index] = value
        return each

    def _regions(self, places: Places | None, rule: str) -> dict[int, Array]:
        by_position = {position_of(self.departments, key): place for key, place in (places or {}).items()}
        return {
            index: self.floor.region(by_position[index], f"the {rule} place of {self.departments[index]}")
            for index in sorted(by_position)
        }

    def _barred(self, allowed: dict[int, Array], forbidden: dict[int, Array]) -> dict[int, Array]:
        """The open floor that the rules keep each department off, for those that they keep off any."""
        barred = {}
        for index in sorted({*allowed, *forbidden}):
            left = without(allowed.get(index, self.floor.outline), [forbidden.get(index, NOWHERE)])
            barred[index] = without(self.floor.open, [left])
        return {index: region for index, region in barred.items() if len(region)}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {self.size} departments, floor {self.floor.size}>"

    def regions(self, layout: Any) -> list[Array]:
        """Each department's rectangles, valid or not, from a list in their order or a mapping of names."""
        return checking.regions_of(self.departments, layout)

    def measure(self, layout: Any) -> tuple[float, Number | None]:
        """The cost and the closeness of any layout, even one that breaks rules."""
        regions = self.regions(layout)
        return self.plus_moves(checking.cost_of(self, regions), layout), checking.closeness_of(self, regions)

    def plus_moves(self, cost: float, layout: Any) -> float:
        """The cost of a layout's flows, plus any costs of moving to it."""
        if self.move_costs is None:
            return cost
        today, each = self.move_costs
        return without_noise(cost + each[self.moved(layout, today)].sum())

    def moved(self, layout: Any, today: Any) -> Array:
        """Whether each department has moved from today's layout, which it has if its region has changed."""
        return np.array(list(map(has_changed, self.regions(layout), self.regions(today))))

    def cannot_stay(self, today: Any) -> list[int]:
        """The departments whose regions today are not valid, wherever the others stand."""
        return [
            index
            for index, region in enumerate(self.regions(today))
            if any(checking.own_faults(self, index, region))
            or (index not in self.fixed and checking.has_narrow_part(self, index, region))
        ]

    def with_move_costs(self, move_costs: MoveCosts | None) -> Self:
        """The same problem with these costs of moving, or with none."""
        other = copy.copy(self)
        other.move_costs = move_costs
        return other

    @property
    def rule_names(self) -> set[str]:
        has_move_costs = self.move_costs is not None and self.objective == "cost"
        return super().rule_names | ({MOVE_COST} if has_move_costs else set())

    def distances(self, layout: Any) -> Array:
        """From each department's centroid to each other's."""
        return checking.distances_of(self, self.regions(layout))

    def neighbours(self, layout: Any) -> Array:
        """Whether each two departments share at least the least length of wall."""
        return checking.neighbours(self, self.regions(layout))

    def faults(self, layout: Any) -> list[str]:
        """Every way in which a layout is not valid."""
        regions = self.regions(layout)
        return [*checking.faults(self, regions), *checking.narrow_parts(self, regions)]

    def check(self, layout: Any) -> CheckedLayout:
        """Score a layout, if its areas, places and shapes are all valid, and it keeps every rule."""
        regions = self.regions(layout)
        if fault := next(checking.faults(self, regions), None):
            raise InputError(f"the layout is not valid: {fault}")
        if fault := next(checking.narrow_parts(self, regions), None):
            raise NoLongerValid(f"the layout is not valid: {fault}")
        return self.scored([region.tolist() for region in regions], *self.measure(regions))

    def stored_form(self) -> StoredForm:
        floor = self.floor
        arrays = {
            "flow": self.flow,
            "shapes": np.column_stack([self.areas, self.max_aspect, self.min_width]),
            "floor": np.array([floor.width, floor.depth, floor.cell or 0.0]),
            "measures": np.array([METRICS.index(self.metric), self.least_wall]),
            "cells": floor.cells,
            "fixed": _as_table(self.fixed),
            "barred": _as_table(self.barred),
            "ratings": self.ratings,
            "rules": rules_as_array(self.rules),
            **(self.move_costs.as_arrays() if self.move_costs else {}),
        }
        present = {name: array for name, array in arrays.items() if array is not None}
        return StoredForm(self.name, self.objective, self.departments, (), False, present)

    @classmethod
    def from_stored(cls, form: StoredForm) -> Self:
        arrays = form.arrays
        areas, aspects, widths = arrays["shapes"].T
        width, depth, cell = arrays["floor"].tolist()
        metric, least_wall = arrays["measures"].tolist()
        instance = cls(
            arrays["flow"],
            areas,
            Floor.from_cells(arrays["cells"], cell) if cell else Floor(width, depth),
            name=form.name,
            departments=form.departments,
            max_aspect=aspects,
            min_width=widths,
            metric=METRICS[int(metric)],
            ratings=arrays.get("ratings"),
            objective=form.objective,
            least_wall=least_wall,
        )
        instance.move_costs = MoveCosts.from_arrays(arrays)
        # The rules are judged together with the places, which widen the shapes that departments may take.
        instance.rules = in_standard_order(rules_from_array(arrays.get("rules")), instance.departments)
        instance.gap_limits = gap_limits(instance.rules, instance.departments)
        return instance._with_places(_from_table(arrays.get("fixed")), _from_table(arrays.get("barred")))

    def pinned(self, layout: Any, departments: Iterable[Any]) -> Self:
        """The same problem with these departments also fixed, each where the layout has it."""
        regions = self.regions(layout)
        pins = {k: regions[k] for k in (position_of(self.departments, key) for key in departments)}
        return self._with_places(dict(sorted((pins | self.fixed).items())), self.barred)

    def keeping(self, layout: Any, departments: Iterable[Any]) -> Self:
        """As `pinned`, but the others may take only shapes that this problem allows too."""
        pinned = self.pinned(layout, departments)
        pinned.one_rectangle_each = self.only_rectangles
        return pinned

    def _with_places(self, fixed: dict[int, Array], barred: dict[int, Array]) -> Self:
        ruled = copy.copy(self)
        ruled.fixed, ruled.barred, ruled._parts = fixed, barred, {}
        refuse_the_impossible(ruled)
        return ruled

    @staticmethod
    def public_fields(
        departments: Sequence[str], site_names: Sequence[str], distance_first: bool, stored: list
    ) -> dict[str, Any]:
        return {"rectangles": dict(zip(departments, stored, strict=True))}

    @property
    def fingerprint(self) -> str:
        arrays = self.stored_form().arrays
        return digest(
            json.dumps([self.kind, self.departments, self.objective, list(arrays)]), *arrays.values()
        )


def _as_floor(floor: Any, area: float) -> Floor:
    if floor is None:
        return Floor.near_square(area)
    if isinstance(floor, Floor):
        return floor
    if not isinstance(floor, tuple | list) or len(floor) != 2:
        raise InputError(f"the floor must be a Floor, or a width and a depth, not {floor!r}")
    return Floor(*floor)


def _as_table(regions: dict[int, Array]) -> Array | None:
    """A row for each rectangle, which begins with its department's position."""
    rows = [np.insert(region, 0, index, axis=1) for index, region in regions.items()]
    return np.vstack(rows) if rows else None


def _from_table(table: Array | None) -> dict[int, Array]:
    if table is None:
        return {}
    return {int(index): table[table[:, 0] == index, 1:] for index in np.unique(table[:, 0])}
