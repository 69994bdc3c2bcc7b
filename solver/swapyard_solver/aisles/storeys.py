"""Storeys, unfolded side by side on one floor so that checks, rules and searches need know of only one.

Outside cells lie between them, at least as wide as a storey's diagonal. So departments on different storeys
are never neighbours, and count as apart and not as near.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..geometry.floor import MAX_CELLS, Cell, Floor, positive_length
from ..geometry.paths import Link
from ..geometry.rectangles import NOWHERE, Array
from ..plant.grids import cell_name
from .lifts import lift_stops, shafts_named, storey_keys


@dataclass(frozen=True, eq=False)
class Storeys:
    """Where a floor's storeys lie, and what joins them. They count from 0 here, and from 1 for users."""

    width: float
    depth: float
    count: int = 1
    stride: float = 0.0  # from one storey's left edge to the next one's
    height: float = 0.0
    # A row for each stop of each lift: the lift's number, then x, y, width and height.
    stops: Array = field(default_factory=lambda: np.zeros((0, 5)))

    @property
    def lifts(self) -> Array:
        """The floor that the lifts take, on every storey."""
        return self.stops[:, 1:]

    @property
    def outlines(self) -> Array:
        return np.array([[self.offset(storey), 0, self.width, self.depth] for storey in range(self.count)])

    @property
    def links(self) -> list[Link]:
        """From the middle of each lift to its middle at the next stop."""
        middles = [(lift, (x + width / 2, y + depth / 2)) for lift, x, y, width, depth in self.stops.tolist()]
        return [
            (lower, upper, self.height * (self.of(upper[0]) - self.of(lower[0])))
            for (lift, lower), (other, upper) in pairwise(middles)
            if lift == other
        ]

    def offset(self, storey: int) -> float:
        return storey * self.stride

    def of(self, x: float) -> int:
        """The storey that an x of the unfolded floor is on."""
        return min(storey_at(x, self.stride), self.count - 1)

    def own(self, place: Iterable[float]) -> list[float]:
        """A point or a rectangle, in its own storey's coordinates."""
        return in_own_storey(place, self.stride)

    def unfolded(self, places: Any, number: Any) -> Array:
        """Points or rectangles of the storey that a user calls `number`, on the unfolded floor."""
        if number not in range(1, self.count + 1):
            raise InputError(f"there is no storey {number!r}; the floor has {self.count}")
        moved = np.array(places, float)
        moved[..., 0] += self.offset(int(number) - 1)
        return moved


def storey_at(x: float, stride: float) -> int:
    """A storey takes at most half of a stride, so this allows for places a little outside it."""
    return max(0, math.floor(x / stride + 0.25)) if stride else 0


def in_own_storey(place: Iterable[float], stride: float) -> list[float]:
    x, *rest = place
    storey = storey_at(x, stride)
    return [float(f"{x - storey * stride:.13g}") if storey else x, *rest]


class Building(Floor):
    """A floor of several storeys that lifts join. Goods travel along its aisles.

    Args:
        plans: A floor plan for each storey, lowest first, as from `Floor.from_plan`. Their top left corners
            are above one another.
        lifts: Each lift's cell or range, such as "A1", or the label of its cells. They become aisle.
        floor_height: The distance that one storey by lift counts as.
        names: What rules may call the storeys, besides "storey 1", "storey 2" and so on.
    """

    storeys: Storeys

    def __init__(
        self,
        plans: Sequence[Floor],
        lifts: str | Iterable[str],
        floor_height: float = 1.0,
        names: Sequence[str] = (),
    ) -> None:
        cells, cell = _stacked(plans)
        count, rows, columns = cells.shape
        stride = columns + math.ceil(math.hypot(rows, columns))
        if rows * (stride * (count - 1) + columns) > MAX_CELLS:
            raise InputError(f"{count} storeys of {rows} x {columns} cells are too many; use larger cells")
        labels = {label: region / cell for plan in plans[::-1] for label, region in plan.zones.items()}
        shafts = shafts_named([lifts] if isinstance(lifts, str) else lifts, labels)
        stops = []
        for lift, storeys in enumerate(lift_stops(cells != Cell.OUTSIDE, shafts)):
            top, left, bottom, right = shafts[lift]
            cells[storeys, top - 1 : bottom, left : right + 1] = Cell.AISLE
            boxes = (
                [left + storey * stride, top - 1, right - left + 1, bottom - top + 1] for storey in storeys
            )
            stops += [[lift, *(side * cell for side in box)] for box in boxes]
        spaced = np.pad(cells, ((0, 0), (0, 0), (0, stride - columns)))
        height = positive_length(floor_height, "the floor height")
        self._become(
            Floor.from_cells(np.hstack(list(spaced))[:, : columns - stride], cell),
            Storeys(
                columns * cell, rows * cell, count, stride * cell, height, np.array(stops).reshape(-1, 5)
            ),
        )
        self._name_places(plans, names)

    @classmethod
    def unfolded(cls, floor: Floor, storeys: Storeys) -> Self:
        """A building from the floor that it was unfolded on."""
        building = cls.__new__(cls)
        building._become(floor, storeys)
        building._name_places([], [])
        return building

    def _become(self, floor: Floor, storeys: Storeys) -> None:
        vars(self).update(vars(floor))
        self.storeys, self.described = storeys, f"floor plan on {storeys.count} storeys"

    def _name_places(self, plans: Sequence[Floor], names: Sequence[str]) -> None:
        """A label is a zone on every storey that has it, and each storey is a zone too."""
        zones: dict[str, Array] = {}
        keys = storey_keys(self.storeys.count, names)
        for storey, plan in enumerate(plans):
            for label, region in plan.zones.items():
                there = self.storeys.unfolded(region, storey + 1)
                zones[label] = np.vstack([zones.get(label, NOWHERE), there])
                zones |= {f"{key}!{label}": there for key in keys if keys[key] == storey}
        self.zones = {key: self.storeys.outlines[[storey]] for key, storey in keys.items()} | zones
        self.storey_offsets = {key: self.storeys.offset(storey) for key, storey in keys.items()}

    @property
    def size(self) -> str:
        return f"{self.storeys.width:g} x {self.storeys.depth:g}"

    def plan_of(self, storey: int) -> Array:
        """One storey's cells."""
        assert self.cells is not None and self.cell is not None
        left = round(self.storeys.offset(storey) / self.cell)
        return self.cells[:, left : left + round(self.storeys.width / self.cell)]

    def lift_names(self) -> list[str]:
        """Each lift's cell or range."""
        assert self.cell is not None
        names = {}
        for lift, *box in self.storeys.stops.tolist():
            left, top, width, height = (round(side / self.cell) for side in self.storeys.own(box))
            corners = cell_name(top, left), cell_name(top + height - 1, left + width - 1)
            names[lift] = ":".join(dict.fromkeys(corners))
        return list(names.values())


def storeys_of(floor: Floor) -> Storeys:
    return floor.storeys if isinstance(floor, Building) else Storeys(floor.width, floor.depth)


def _stacked(plans: Sequence[Floor]) -> tuple[Array, float]:
    """Every storey's cells, made as large as the largest, and the side of a cell."""
    if not isinstance(plans, Sequence) or len(plans) < 2:
        raise InputError("a building needs a floor plan for each of two or more storeys")
    drawn = [plan.cells for plan in plans if isinstance(plan, Floor) and plan.cells is not None]
    if len(drawn) < len(plans) or len({plan.cell for plan in plans}) > 1:
        raise InputError("every storey must be a floor plan, with cells of one size")
    cells = np.zeros((len(drawn), *np.max([plan.shape for plan in drawn], axis=0)), np.int8)
    for storey, plan in zip(cells, drawn, strict=True):
        storey[: plan.shape[0], : plan.shape[1]] = plan
    return cells, plans[0].cell or 1.0
