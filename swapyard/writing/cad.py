"""Layouts as DXF drawings, written and read back through ezdxf.

A drawing's y runs up from the floor's bottom edge. Each department's closed line carries its name as
extended data, so it can be moved in CAD and still be recognised.
"""

import io
from typing import Any

from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell
from swapyard_solver.geometry.outlines import label_box, outlines
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout

from ..reading.cad.layouts import APPLICATION, TEXT_CODE, escaped

_LAYER_COLOURS = {"FLOOR": 7, "BLOCKED": 8, "AISLES": 9, "DEPARTMENTS": 5, "NAMES": 7}


def as_dxf(instance: AreaInstance, layout: Layout) -> bytes:
    import ezdxf
    from ezdxf.enums import TextEntityAlignment

    floor, drawing = instance.floor, ezdxf.new("R2010", units=0)  # the floor's units are the user's own
    drawing.appids.add(APPLICATION)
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
            line.set_xdata(APPLICATION, [(TEXT_CODE, escaped(name))])
        x, y, width, height = label_box(region).tolist()
        size = min(height / 3, width / (len(name) + 1), max(floor.width, floor.depth) / 50)
        label = space.add_text(_literal(escaped(name)), height=size, dxfattribs={"layer": "NAMES"})
        label.set_placement(
            (x + width / 2, floor.depth - y - height / 2), align=TextEntityAlignment.MIDDLE_CENTER
        )
    drawing.set_modelspace_vport(1.1 * max(floor.width, floor.depth), (floor.width / 2, floor.depth / 2))
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


def _literal(name: str) -> str:
    """A name that CAD shows as it is. There, %% begins a symbol and ^ a control character."""
    return (name.replace("%", "%%%") if "%%" in name else name).replace("^", "^ ")
