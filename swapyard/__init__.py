"""Facility layout and quadratic assignment. `__all__` is the whole public Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from swapyard_solver import __version__ as __version__

if TYPE_CHECKING:
    from swapyard_db.queries.records import BestLayout, RunState, RunStatus, StoredLayout
    from swapyard_db.queries.summaries import Summary
    from swapyard_solver.aisles.storeys import Building
    from swapyard_solver.assignment.instance import Instance
    from swapyard_solver.errors import InputError, SwapyardError
    from swapyard_solver.geometry.floor import Floor
    from swapyard_solver.plant.departments import Department, Machine
    from swapyard_solver.plant.equipment import Equipment
    from swapyard_solver.plant.goal import Goal
    from swapyard_solver.plant.plant import Plant
    from swapyard_solver.plant.rules import Allow, Apart, Fix, Forbid, Near
    from swapyard_solver.plant.sites import Sites, distance_matrix
    from swapyard_solver.problem import Problem

    from .api import read_instance, read_plant, solve
    from .client import Client
    from .explaining import Explanation
    from .paper import Step, improving_steps, swap, total_cost
    from .result import Result
    from .scipy_style import quadratic_assignment

__all__ = [
    "Allow",
    "Apart",
    "BestLayout",
    "Building",
    "Client",
    "Department",
    "Equipment",
    "Explanation",
    "Fix",
    "Floor",
    "Forbid",
    "Goal",
    "InputError",
    "Instance",
    "Machine",
    "Near",
    "Plant",
    "Problem",
    "Result",
    "RunState",
    "RunStatus",
    "Sites",
    "Step",
    "StoredLayout",
    "Summary",
    "SwapyardError",
    "distance_matrix",
    "improving_steps",
    "quadratic_assignment",
    "read_instance",
    "read_plant",
    "solve",
    "swap",
    "total_cost",
]

# Each is imported on first use, so that `swapyard --help` imports none of them.
_HOMES = {
    "swapyard_db.queries.records": ("BestLayout", "RunState", "RunStatus", "StoredLayout"),
    "swapyard_db.queries.summaries": ("Summary",),
    "swapyard_solver.aisles.storeys": ("Building",),
    "swapyard_solver.assignment.instance": ("Instance",),
    "swapyard_solver.errors": ("InputError", "SwapyardError"),
    "swapyard_solver.geometry.floor": ("Floor",),
    "swapyard_solver.plant.departments": ("Department", "Machine"),
    "swapyard_solver.plant.equipment": ("Equipment",),
    ".explaining": ("Explanation",),
    "swapyard_solver.plant.goal": ("Goal",),
    "swapyard_solver.plant.plant": ("Plant",),
    "swapyard_solver.plant.rules": ("Allow", "Apart", "Fix", "Forbid", "Near"),
    "swapyard_solver.problem": ("Problem",),
    "swapyard_solver.plant.sites": ("Sites", "distance_matrix"),
    ".api": ("read_instance", "read_plant", "solve"),
    ".client": ("Client",),
    ".paper": ("Step", "improving_steps", "swap", "total_cost"),
    ".result": ("Result",),
    ".scipy_style": ("quadratic_assignment",),
}

if not TYPE_CHECKING:  # or type checkers would accept any name at all

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home, __name__), name)
        raise AttributeError(f"module 'swapyard' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
