"""The options that readers take."""

import os
import re
from numbers import Real
from typing import Any

from swapyard_solver.errors import InputError
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.plant.frames import is_frame

from ..options import INPUT_OPTIONS, METRICS
from .columns.headings import chosen_columns
from .tables.source import Hints, NamedBytes


class Inputs:
    """Everything but the flows. It has an attribute for each of `INPUT_OPTIONS`."""

    def __init__(self, **given: Any) -> None:
        self.given = {name: value for name, value in given.items() if not _is_default(name, value)}
        if self.has_storeys and len(self.sites) == 1:
            self.given["sites"] = self.sites[0]
        if self.metric not in METRICS:
            raise InputError(f"metric must be one of {', '.join(METRICS)}, not {self.metric!r}")
        if self.sites is not None and self.grid is not None:
            raise InputError("give either --grid or --sites, not both")
        if not isinstance(self.floor_height, Real) or not 0 < float(self.floor_height) < 1e15:
            raise InputError(f"floor height must be a positive number, not {self.floor_height}")

    def __getattr__(self, name: str) -> Any:
        if name not in INPUT_OPTIONS:
            raise AttributeError(f"there is no option {name!r}")
        return self.given.get(name, INPUT_OPTIONS[name].default)

    def but(self, **changes: Any) -> "Inputs":
        """A copy with some options changed."""
        return Inputs(**self.given | changes)

    @property
    def has_storeys(self) -> bool:
        """Whether `sites` is a list of floor plans. Any other list is the rows of a distance matrix."""
        plans = self.sites if isinstance(self.sites, list | tuple) else ()
        is_plan = (
            isinstance(plan, str | os.PathLike | NamedBytes | Floor) or is_frame(plan) for plan in plans
        )
        return bool(plans) and all(is_plan)

    @property
    def lifts(self) -> list[str]:
        """Each lift's cell, range or label."""
        given = self.given.get("lift", [])
        given = given if isinstance(given, list | tuple) else [given]
        return [part.strip() for lift in given for part in re.split("[,;]", str(lift)) if part.strip()]

    @property
    def chosen_columns(self) -> dict[str, str]:
        """The heading that `columns` gives each role."""
        return chosen_columns(self.columns)

    @property
    def hints(self) -> Hints:
        """How the files were saved."""
        return Hints(self.encoding, self.decimal)


def _is_default(name: str, value: Any) -> bool:
    default = INPUT_OPTIONS[name].default
    return value is None or (isinstance(value, str | int | float) and value == default)
