"""The colours of a plan, the same in pictures and in workbooks."""

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell

CELL_COLOURS = {Cell.OPEN: "#ffffff", Cell.BLOCKED: "#b9c0c8", Cell.AISLE: "#f3f0e3"}
FIXED_COLOUR = "#fbe9c3"
# Pale enough for black names and red lines, and with no yellow, which means fixed.
_MOVABLE = (
    *("#d3e5f5", "#d6edd5", "#e6dcf2", "#f7dada", "#d0eeee"),
    *("#e8e2d6", "#dbe0f7", "#e4f0cd", "#f4dcec", "#c9dfe3"),
)


def colour_of(instance: AreaInstance, department: int) -> str:
    """A department's colour, which is the same in every layout so that layouts are easy to compare."""
    return FIXED_COLOUR if department in instance.fixed else _MOVABLE[department % len(_MOVABLE)]
