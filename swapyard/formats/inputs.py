"""The options that describe an instance."""

from dataclasses import dataclass
from typing import Any

from swapyard_solver.errors import InputError

from .plant import rules
from .plant.sites import METRICS
from .tables.source import Hints


@dataclass(frozen=True)
class Inputs:
    """Everything but the flows. The fields are the command line's options, and `read_instance`'s."""

    sites: Any = None
    grid: str | tuple[int, int] | None = None
    metric: str = "rectilinear"
    floor_height: float = 1.0
    fix: rules.Rules | None = None
    allow: rules.Rules | None = None
    forbid: rules.Rules | None = None
    zones: Any = None
    placement: Any = None
    layout: Any = None
    move_cost: Any = None
    ratings: Any = None
    scale: str | None = None
    objective: str | None = None
    name: str | None = None
    sheet: str | None = None
    shape: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: Any = None
    volumes: Any = None
    unit_costs: Any = None
    areas: Any = None
    floor: str | tuple[float, float] | None = None
    cell: float | None = None
    max_aspect: float | None = None
    min_wall: float | None = None

    def __post_init__(self) -> None:
        if self.metric not in METRICS:
            raise InputError(f"metric must be one of {', '.join(METRICS)}, not {self.metric!r}")
        if self.sites is not None and self.grid is not None:
            raise InputError("give either --grid or --sites, not both")
        if not 0 < self.floor_height < 1e15:
            raise InputError(f"floor height must be a positive number, not {self.floor_height}")
        if self.move_cost is not None and self.layout is None:
            raise InputError("a cost of moving needs today's layout; give it with --layout")

    @property
    def hints(self) -> Hints:
        return Hints(self.encoding, self.decimal)
