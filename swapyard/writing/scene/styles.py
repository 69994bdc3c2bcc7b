"""How each part of a picture is painted."""

from typing import NamedTuple

from swapyard_solver.geometry.floor import Cell

from ..colours import CELL_COLOURS, FIXED_COLOUR


class Style(NamedTuple):
    """`name` is also a CSS class. A text's `stroke` is a halo, which keeps lines from running through it."""

    name: str
    fill: str = "none"
    stroke: str = "none"
    width: float = 1
    opacity: float = 1
    dashes: tuple[float, ...] = ()


INK, QUIET, BLUE, ORANGE = "#14212e", "#566370", "#1f5f99", "#d2572a"

WALL = Style("wall", stroke=QUIET, width=2.5)
OPEN = Style("open", CELL_COLOURS[Cell.OPEN])
BLOCKED = Style("blocked", CELL_COLOURS[Cell.BLOCKED])
AISLE = Style("aisle", CELL_COLOURS[Cell.AISLE])

DEPARTMENT = Style("placed", "#dfecf8", "#8fa9c2")
SPARE = Style("spare", "#ffffff", "#b9c2cc", dashes=(4, 3))
MOVED = Style("changed", "#bcd9f5", BLUE, 2)
PINNED = Style("pinned", FIXED_COLOUR, "#c79a33")
PIN = Style("pin", "#8a5a00")
FLOW = Style("flow", stroke=ORANGE)

TITLE = Style("title", INK)
NAME = Style("department-name", INK, "#f6fafe")
MARK = Style("mark", QUIET)

RULE = Style("rule", stroke="#e8ecf0")
CURVE = Style("line", stroke=BLUE, width=2)
POINT = Style("point", BLUE)
RING = Style("ring", stroke=INK, width=1.5)
CALLOUT = Style("callout", "#a63d15", "#ffffff")
