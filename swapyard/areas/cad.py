"""Layouts as DXF drawings, written and read back through ezdxf.

A drawing's y runs up from the floor's bottom edge. Each department's closed line carries its name as
extended data, so it can be moved in CAD and still be recognised.
"""

import io
from collections import defaultdict
from typing import Any

import numpy as np

from swapyard_solver.areas.floor import Cell
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.plant.matrices import Array

from ..formats.tables.source import Source
from ..kinds import Layout
from .outlines import enclosed, label_box, outlines

_APPLICATION = "SWAPYARD"
_TEXT_CODE = 1000
_LAYER_COLOURS = {"FLOOR": 7, "BLOCKED": 8, "AISLES": 9, "DEPARTMENTS": 5, "NAMES": 7}
_MOST_CORNERS = 2_000  # of one department


def as_dxf(instance: AreaInstance, layout: Layout) -> bytes:
    import ezdxf
    from ezdxf.enums import TextEntityAlignment

    floor, drawing = instance.floor, ezdxf.new("R2010", units=0)  # the floor's units are the user's own
    drawing.appids.add(_APPLICATION)
    for layer, colour in _LAYER_COLOURS.items():
        drawing.layers.add(layer, color=colour)
    space = drawing.modelspace()

    def trace(region: Array, layer: str) -> list[Any]:
        loops = ([(x, floor.depth - y) for x, y in loop.tolist()] for loop in outlines(region))
        return [space.add_lwpolyline(loop, close=True, dxfattribs={"layer": layer}) for loop in loops]

    trace(floor.outline if floor.cells is None else floor.region(floor.cells != Cell.OUTSIDE), "FLOOR")
    for kind, layer in ((Cell.BLOCKED, "BLOCKED"), (Cell.AISLE, "AISLES")):
        if floor.cells is not None and (floor.cells == kind).any():
            trace(floor.region(floor.cells == kind), layer)
    for name, region in zip(instance.departments, instance.regions(layout), strict=True):
        for line in trace(region, "DEPARTMENTS"):
            line.set_xdata(_APPLICATION, [(_TEXT_CODE, name)])
        x, y, width, height = label_box(region).tolist()
        size = min(height / 3, width / (len(name) + 1), max(floor.width, floor.depth) / 50)
        label = space.add_text(_literal(name), height=size, dxfattribs={"layer": "NAMES"})
        label.set_placement(
            (x + width / 2, floor.depth - y - height / 2), align=TextEntityAlignment.MIDDLE_CENTER
        )
    drawing.set_modelspace_vport(1.1 * max(floor.width, floor.depth), (floor.width / 2, floor.depth / 2))
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


def _literal(name: str) -> str:
    """In CAD text, %% begins a symbol and ^ a control character."""
    return (name.replace("%", "%%%") if "%%" in name else name).replace("^", "^ ")


def read_dxf(source: Source, depth: float) -> dict[str, list]:
    """Each department's rectangles, from a drawing that `as_dxf` wrote."""
    from ezdxf import recover

    loops: dict[str, list[Array]] = defaultdict(list)
    with source.binary() as file:
        try:
            for line in recover.read(file)[0].modelspace().query("LWPOLYLINE"):
                if line.has_xdata(_APPLICATION):
                    corners = [(x, depth - y) for x, y in line.vertices()]  # type: ignore[attr-defined]
                    loops[str(line.get_xdata(_APPLICATION)[0].value)].append(np.array(corners))
        except Exception:  # ezdxf has no one class for all that a damaged file can raise
            raise source.error("the drawing is damaged, or is not DXF") from None
    if not loops:
        raise source.error(
            "the drawing has no departments; only one that `swapyard export` wrote can be read"
        )
    for name, lines in loops.items():
        if sum(map(len, lines)) > _MOST_CORNERS or not all(map(_runs_along_the_axes, lines)):
            raise source.error(f"the outline of {name} must have walls that run along the axes")
    return {name: enclosed(lines).tolist() for name, lines in loops.items()}


def _runs_along_the_axes(loop: Array) -> bool:
    if len(loop) < 4 or not (np.abs(loop) < 1e15).all():
        return False
    sides = np.abs(loop - np.roll(loop, 1, axis=0))
    return bool((sides.min(axis=1) <= 1e-9 * sides.max()).all())
