"""The options that describe an instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol

from numpy.typing import ArrayLike

from swapyard_solver.errors import InputError
from swapyard_solver.plant.rules import Rules
from swapyard_solver.plant.sites import Sites

from .plant.headings import chosen_columns
from .plant.sites import METRICS
from .tables.source import File, Hints

# A file, or what stands in for one in Python: an array, a pandas frame or a SciPy sparse matrix.
Table = File | ArrayLike

# The options in which a string is a path. A front end that must not open files gives these as NamedBytes.
FILE_OPTIONS = (
    "sites",
    "zones",
    "placement",
    "layout",
    "move_cost",
    "ratings",
    "volumes",
    "unit_costs",
    "areas",
)


class HasLayout(Protocol):
    """A result, whose layout can be the next search's start."""

    @property
    def layout(self) -> Mapping[str, Any]: ...


@dataclass(frozen=True)
class Inputs:
    """Everything but the flows. The fields are the command line's options, and `read_instance`'s."""

    sites: Table | Sites | None = None
    grid: str | tuple[int, int] | None = None
    metric: str = "rectilinear"
    floor_height: float = 1.0
    fix: Rules | None = None
    allow: Rules | None = None
    forbid: Rules | None = None
    zones: Table | None = None
    placement: Table | None = None
    layout: Table | Mapping[str, Any] | HasLayout | None = None
    move_cost: float | Table | Mapping[str, float] | None = None
    ratings: Table | None = None
    scale: str | None = None
    objective: str | None = None
    name: str | None = None
    sheet: str | None = None
    shape: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: str | Mapping[str, str] | None = None
    volumes: Table | Mapping[str, float] | None = None
    unit_costs: Table | None = None
    areas: Table | Mapping[str, float] | None = None
    floor: str | tuple[float, float] | None = None
    cell: float | None = None
    max_aspect: float | None = None
    min_wall: float | None = None

    def __post_init__(self) -> None:
        if self.metric not in METRICS:
            raise InputError(f"metric must be one of {', '.join(METRICS)}, not {self.metric!r}")
        if self.sites is not None and self.grid is not None:
            raise InputError("give either --grid or --sites, not both")
        if not isinstance(self.floor_height, Real) or not 0 < float(self.floor_height) < 1e15:
            raise InputError(f"floor height must be a positive number, not {self.floor_height}")
        if self.move_cost is not None and self.layout is None:
            raise InputError("a cost of moving needs today's layout; give it with --layout")

    @property
    def chosen_columns(self) -> dict[str, str]:
        """The heading that `columns` gives each role."""
        return chosen_columns(self.columns)

    @property
    def hints(self) -> Hints:
        """How the files were saved."""
        return Hints(self.encoding, self.decimal)
