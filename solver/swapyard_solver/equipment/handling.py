"""What it takes, in trips, hours and money, to carry the flows. It shares no code with any search."""

import math
import numbers
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..plant.equipment import CarrierLimit, Equipment
from ..plant.matrices import Array
from ..plant.names import Names, listing
from ..rounding import without_noise

# The numbers of a type, in the order of the columns of `Handling.table`.
NUMBERS = (
    *("speed", "handling_time", "capacity", "cost_per_hour", "fixed_cost"),
    *("hours", "empty", "max_distance", "cost_per_length"),
)
_ABOVE_ZERO = ("speed", "capacity", "hours", "max_distance")
_UNLIMITED = ("hours", "max_distance")
_ROUNDING = 1e-9  # so that 0.3 / 0.1 is three trips, and not four


def number_fault(name: str, value: Any) -> str | None:
    """What one of a type's numbers must be, if it is not that."""
    if value is None and name in _UNLIMITED:
        return None
    least = 1e-12 if name in _ABOVE_ZERO else 0
    if isinstance(value, numbers.Real) and least <= float(value) <= 1e15:
        return None
    return f"must be a number {'above' if least else 'of at least'} 0, not {value}"


def rounded_up(amounts: Array) -> Array:
    return np.ceil(amounts * (1 - _ROUNDING))


class Use(NamedTuple):
    """What a fleet takes of each type."""

    units: Array
    hours: Array
    costs: Array

    @property
    def total(self) -> float:
        return without_noise(math.fsum(self.costs))


class Handling:
    """The directed flows, and the types that can carry them. Its matrices have flows down and types across.

    `carriers`, wherever it appears, is the position of the type that carries each flow.
    """

    def __init__(self, flow: Array, types: Names, table: Array, permitted: Array | None = None) -> None:
        self.types, self.table = types, table
        self.sources, self.targets = np.nonzero(flow * ~np.eye(len(flow), dtype=bool))
        self.amounts = flow[self.sources, self.targets].astype(float)
        self.permitted = np.ones((len(self.amounts), len(types)), bool) if permitted is None else permitted
        speed, handling_time, capacity, self.rate, self.fixed_cost = table.T[:5]
        self.unit_hours, self.empty, self.reach, self.cost_per_length = table.T[5:]
        self.trips = rounded_up(self.amounts[:, None] / capacity)
        self.handling_hours = self.trips * handling_time / 60
        self.hours_per_length = self.trips * (1 + self.empty) / speed / 60

    @classmethod
    def of(
        cls, flow: Array, names: Names, equipment: Sequence[Equipment], limits: Sequence[CarrierLimit]
    ) -> "Handling":
        """Check a plant's equipment against its flows."""
        if (flow < 0).any():
            source, target = np.argwhere(flow < 0)[0]
            raise InputError(
                f"the flow from {names[source]} to {names[target]} is negative, so nothing can carry it"
            )
        for each in equipment:
            for name in NUMBERS:
                if fault := number_fault(name, getattr(each, name)):
                    raise InputError(f"the {name.replace('_', ' ')} of {each.name} {fault}")
        rows = [[getattr(each, name) for name in NUMBERS] for each in equipment]
        table = np.nan_to_num(np.array(rows, float), nan=math.inf)
        handling = cls(flow, Names((each.name for each in equipment), "type of equipment"), table)
        handling._apply(limits, names)
        return handling

    def _apply(self, limits: Sequence[CarrierLimit], names: Names) -> None:
        row_of = {pair: row for row, pair in enumerate(self.pairs())}
        for source, target, types, cell in limits:
            row = row_of.get((names.find(source), names.find(target)))
            if row is None:
                continue
            try:
                self.permitted[row] &= np.isin(
                    range(len(self.types)), [self.types.find(name) for name in self._named(types)]
                )
                if not self.permitted[row].any():
                    raise InputError(f"it is limited to {listing(types)} here, and to other types elsewhere")
            except InputError as error:
                cause = f"no type can carry the flow from {source} to {target}: {error}"
                raise InputError(f"{cell}: {cause}" if cell else cause) from None

    def _named(self, texts: Sequence[str]) -> Iterator[str]:
        """The names in texts that may each list several, as "Forklift; AGV" does."""
        for text in texts:
            yield from [text] if self.types.has(text) else filter(str.strip, re.split(r"[,;|/+]| or ", text))

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Each flow's two departments."""
        return zip(self.sources.tolist(), self.targets.tolist(), strict=True)

    def equipment(self) -> list[Equipment]:
        """The types as a plant describes them."""
        rows: Any = ([None if math.isinf(value) else value for value in row] for row in self.table.tolist())
        return [
            Equipment(name, **dict(zip(NUMBERS, row, strict=True)))
            for name, row in zip(self.types, rows, strict=True)
        ]

    def lengths(self, distances: Array) -> Array:
        """How far each flow goes, from the distances between departments."""
        return distances[self.sources, self.targets].astype(float)

    def hours(self, lengths: Array) -> Array:
        return self.handling_hours + self.hours_per_length * lengths[:, None]

    def running_costs(self, lengths: Array) -> Array:
        """What each flow would cost on each type, apart from the units' fixed costs."""
        return self.hours(lengths) * self.rate + lengths[:, None] * self.cost_per_length

    def can_carry(self, lengths: Array) -> Array:
        return self.permitted & (lengths[:, None] <= self.reach * (1 + _ROUNDING))

    def units(self, hours: Array, is_used: Array) -> Array:
        """How many of each type it takes to work so many hours. With no limit on its hours, one."""
        return np.maximum(rounded_up(hours / self.unit_hours), is_used)

    def use(self, lengths: Array, carriers: Array) -> Use:
        carries = carriers[:, None] == np.arange(len(self.types))
        hours = (self.hours(lengths) * carries).sum(axis=0)
        units = self.units(hours, carries.any(axis=0))
        return Use(
            units, hours, (self.running_costs(lengths) * carries).sum(axis=0) + units * self.fixed_cost
        )
