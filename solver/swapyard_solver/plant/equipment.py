"""Handling equipment, and limits on which of it may carry a flow."""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Equipment:
    """A type of handling equipment. Its amounts are for one period, the same as the flows'.

    Attributes:
        name: What it is called.
        speed: The length that it covers in a minute.
        handling_time: The minutes of a trip that go on picking up and setting down.
        capacity: The units of flow that it takes on one trip.
        cost_per_hour: What it costs while it works.
        fixed_cost: What one unit costs in the period.
        hours: How long one unit can work in the period; by default, without limit.
        empty: Its empty travel, as a share of its loaded travel.
        max_distance: The furthest that it can carry a flow; by default, any distance.
        cost_per_length: The price of a conveyor's length, which each flow that it carries pays.
    """

    name: str
    speed: float
    handling_time: float = 0.0
    capacity: float = 1.0
    cost_per_hour: float = 0.0
    fixed_cost: float = 0.0
    hours: float | None = None
    empty: float = 0.0
    max_distance: float | None = None
    cost_per_length: float = 0.0
    reach_cell: str = field(default="", compare=False, repr=False)  # where `max_distance` was read


class CarrierLimit(NamedTuple):
    """Only these types may carry the flow from one department to another."""

    source: str
    target: str
    types: tuple[str, ...]
    cell: str = ""  # where it was read, for messages
