"""Layouts as DXF drawings, written and read back through ezdxf.

If the floor came from a drawing, this one has the same units and coordinates. Otherwise y runs up from the
floor's bottom edge. Each department's closed line carries its name as extended data, so it can be moved in
CAD and still be recognised. So do its front and its door. Storeys are drawn side by side.
"""

import io
from typing import Any

from swapyard_solver.aisles.doors import Wall, front_of
from swapyard_solver.aisles.problem import AisleProblem
from swapyard_solver.areas.instance import AreaInstance
from swapyard_solver.geometry.floor import Cell, Floor
from swapyard_solver.geometry.outlines import label_box, outlines
from swapyard_solver.geometry.paths import Point
from swapyard_solver.machines.problem import MachineProblem
from swapyard_solver.plant.annotations import Annotations, DrawingFrame
from swapyard_solver.plant.matrices import Array
from swapyard_solver.problem import Layout

from ..reading.cad.marks import APPLICATION, TEXT_CODE, escaped
from ..reading.cad.units import code_of

_LAYER_COLOURS = {"FLOOR": 7, "BLOCKED": 8, "AISLES": 9, "DEPARTMENTS": 5, "NAMES": 7}
_LAYERS_WHEN_USED = {"FRONTS": 1, "ROOMS": 4, "DOORS": 3, "LIFTS": 6}


class _Drawing:
    """A drawing of one floor, which is given places in the floor's own coordinates."""

    def __init__(self, floor: Floor, known: Annotations) -> None:
        import ezdxf

        frame = known.frame or DrawingFrame(0.0, floor.depth, units=code_of(known.length_unit))
        self._floor, self._file = floor, ezdxf.new("R2010", units=frame.units)
        self._at, self._scale = frame.in_drawing, frame.scale
        self._file.appids.add(APPLICATION)
        for layer, colour in _LAYER_COLOURS.items():
            self._file.layers.add(layer, color=colour)
        self._space = self._file.modelspace()

    def _place(self, entity: Any, layer: str, department: str | None) -> None:
        if layer not in self._file.layers:
            self._file.layers.add(layer, color=_LAYERS_WHEN_USED[layer])
        entity.dxf.layer = layer
        if department is not None:
            entity.set_xdata(APPLICATION, [(TEXT_CODE, escaped(department))])

    def outline(self, region: Array, layer: str, department: str | None = None) -> None:
        for loop in outlines(region):
            line = self._space.add_lwpolyline([self._at(*corner) for corner in loop.tolist()], close=True)
            self._place(line, layer, department)

    def front(self, wall: Wall, machine: str) -> None:
        start, end = (self._at(*wall.point(along)) for along in (wall.low, wall.high))
        self._place(self._space.add_line(start, end, dxfattribs={"lineweight": 70}), "FRONTS", machine)

    def door(self, point: Point, radius: float, department: str) -> None:
        self._place(self._space.add_circle(self._at(*point), radius * self._scale), "DOORS", department)

    def label(self, text: str, box: Array, tallest: float) -> None:
        from ezdxf.enums import TextEntityAlignment

        x, y, width, height = box.tolist()
        size = min(height / 3, width / (len(text) + 1), tallest) * self._scale
        label = self._space.add_text(_literal(escaped(text)), height=size, dxfattribs={"layer": "NAMES"})
        label.set_placement(self._at(x + width / 2, y + height / 2), align=TextEntityAlignment.MIDDLE_CENTER)

    def as_bytes(self) -> bytes:
        width, depth, text = self._floor.width, self._floor.depth, io.StringIO()
        self._file.set_modelspace_vport(1.1 * max(width, depth) * self._scale, self._at(width / 2, depth / 2))
        self._file.write(text)
        return self._file.encode(text.getvalue())


def as_dxf(instance: AreaInstance, layout: Layout) -> bytes:
    floor, drawing = instance.floor, _Drawing(instance.floor, instance.annotations)
    drawing.outline(
        floor.outline if floor.cells is None else floor.region(floor.cells != Cell.OUTSIDE), "FLOOR"
    )
    if floor.cells is not None and (floor.cells == Cell.BLOCKED).any():
        drawing.outline(floor.region(floor.cells == Cell.BLOCKED), "BLOCKED")
    if isinstance(instance, AisleProblem):
        _add_aisles(drawing, instance, layout)
    elif floor.cells is not None and (floor.cells == Cell.AISLE).any():
        drawing.outline(floor.region(floor.cells == Cell.AISLE), "AISLES")
    for name, region in zip(instance.departments, instance.regions(layout), strict=True):
        drawing.outline(region, "DEPARTMENTS", name)
        drawing.label(name, label_box(region), max(floor.width, floor.depth) / 50)
    if isinstance(instance, MachineProblem):
        _add_fronts_and_rooms(drawing, instance, layout)
    return drawing.as_bytes()


def _add_fronts_and_rooms(drawing: _Drawing, problem: MachineProblem, layout: Layout) -> None:
    regions, facings, rooms = problem.regions(layout), problem.facings(layout), problem.rooms(layout)
    for index in problem.footprints.machines:
        drawing.front(front_of(regions[index], facings[index]), problem.departments[index])
        for room in rooms[index]:
            drawing.outline(room, "ROOMS")


def _add_aisles(drawing: _Drawing, problem: AisleProblem, layout: Layout) -> None:
    """Each aisle is a rectangle of its own, so that it can be stretched in CAD."""
    served, storeys = problem.served(layout), problem.storeys
    for layer, rectangles in (("AISLES", served.network.aisles), ("LIFTS", storeys.lifts)):
        for rectangle in rectangles:
            drawing.outline(rectangle[None], layer)
    for name, door in zip(problem.departments, served.doors, strict=True):
        if door is not None:
            drawing.door(door, max(storeys.width, storeys.depth) / 150, name)
    for number, outline in enumerate(storeys.outlines if storeys.count > 1 else (), 1):
        above = outline * (1, 1, 1, 0.15) - (0, 0.15 * storeys.depth, 0, 0)
        drawing.label(f"Storey {number}", above, storeys.depth)


def _literal(name: str) -> str:
    """A name that CAD shows as it is. There, %% begins a symbol and ^ a control character."""
    return (name.replace("%", "%%%") if "%%" in name else name).replace("^", "^ ")
