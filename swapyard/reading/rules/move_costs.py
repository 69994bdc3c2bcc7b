"""What it costs to move each department from today's place."""

import math
from typing import Any

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.names import Names

from ..files import read_table
from ..tables.frames import mapping_table
from ..tables.source import Hints
from ..values import is_mapping
from .zones_and_costs import read_move_costs


def given_move_costs(given: Any, departments: Names, hints: Hints) -> Any:
    """`Plant.move_cost`, from a number, a list, a mapping or a table."""
    if is_mapping(given):
        return read_move_costs(mapping_table(given, "move costs", ("department", "cost")), departments)
    if isinstance(given, list | tuple | np.ndarray) and np.ndim(given):
        return given
    try:
        cost = float(given)
    except (TypeError, ValueError):
        return read_table(given, "move costs", hints, lambda table: read_move_costs(table, departments))
    if not math.isfinite(cost):
        raise InputError(f"a cost of moving must be a finite number or a file, not {given!r}")
    return cost
