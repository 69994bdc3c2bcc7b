"""Facility layout and quadratic assignment. `__all__` is the whole public Python interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from swapyard_solver.assignment.instance import Instance
    from swapyard_solver.errors import InputError, SwapyardError
    from swapyard_solver.plant.sites import Sites, distance_matrix

    from .api import read_instance, solve
    from .client import Client
    from .paper import Step, improving_steps, swap, total_cost
    from .result import Result

__version__ = "0.1.0"
__all__ = [
    "Client",
    "InputError",
    "Instance",
    "Result",
    "Sites",
    "Step",
    "SwapyardError",
    "distance_matrix",
    "improving_steps",
    "read_instance",
    "solve",
    "swap",
    "total_cost",
]

# Searched in order, on first use, so that `swapyard --help` imports none of them.
_HOMES = ("swapyard_solver.errors", "swapyard_solver.plant.sites", ".paper", ".api")


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(home, __name__), name):
            return getattr(module, name)
    raise AttributeError(f"module 'swapyard' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
