"""How each part of a picture is painted."""

from typing import Literal, NamedTuple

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
    meaning: str = ""  # for the legend, which shows a `sample` of it
    sample: Literal["box", "bar", "line", "dot"] = "box"


INK, QUIET, BLUE, ORANGE = "#14212e", "#566370", "#1f5f99", "#d2572a"

WALL = Style("wall", stroke=QUIET, width=5)
OPEN = Style("open", CELL_COLOURS[Cell.OPEN])
BLOCKED = Style("blocked", CELL_COLOURS[Cell.BLOCKED], meaning="blocked")
AISLE = Style("aisle", CELL_COLOURS[Cell.AISLE], "#d9d3bd", meaning="aisle")
LIFT = Style("lift", "#e2d5f3", "#5b3c94", 1.2, meaning="lift")

DEPARTMENT = Style("placed", "#dfecf8", "#8fa9c2")
SPARE = Style("spare", "#ffffff", "#b9c2cc", dashes=(4, 3), meaning="spare site")
MOVED = Style("moved", stroke=BLUE, width=2.2, meaning="moved")
PINNED = Style("pinned", FIXED_COLOUR, "#c79a33", meaning="fixed")
PIN = Style("pin", "#8a5a00")
ROOM = Style("room", "#dde5ec", "#6f8091", 0.8, 0.6, (3, 3), "room kept free")
FRONT = Style("front", INK, meaning="front", sample="bar")
DOOR = Style("door", "#17693a", "#ffffff", meaning="door", sample="dot")

FLOW = Style("flow", stroke=ORANGE, sample="line")
TRAFFIC = Style("traffic", stroke="#e3865f", meaning="traffic, as thick as its amount", sample="line")
BUSIEST = Style("busiest", stroke="#a3200f", meaning="busiest stretch", sample="line")

TITLE = Style("title", INK)
NAME = Style("department-name", INK, "#f6fafe")
NUMBER = NAME._replace(name="number")
CAPTION = NAME._replace(name="caption", fill="#46525e")
MARK = Style("mark", QUIET)
DIMENSION = Style("dimension", INK)
MEASURE = Style("measure", stroke=QUIET, width=0.8)

RULE = Style("rule", stroke="#e8ecf0")
CURVE = Style("line", stroke=BLUE, width=2)
POINT = Style("point", BLUE)
RING = Style("ring", stroke=INK, width=1.5)
CALLOUT = Style("callout", "#a63d15", "#ffffff")
