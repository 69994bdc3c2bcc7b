"""Reading a layout from a DXF drawing, as `export` writes it or with named blocks and outlines."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.aisles.storeys import storeys_of
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.geometry.outlines import enclosed
from swapyard_solver.geometry.rectangles import bounding_box
from swapyard_solver.plant.annotations import Annotations, DrawingFrame
from swapyard_solver.plant.departments import FACINGS
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names
from swapyard_solver.plant.plant import Plant

from ..inputs import Inputs
from ..tables.source import Source
from .drawing import Drawing
from .layers import Layers, find_layers, parse_layers
from .marks import APPLICATION, escaped, unescaped
from .named import named_outlines

_MOST_CORNERS = 2_000  # of one department


class _Line(NamedTuple):
    """A polyline of a drawing, or a mark on a department."""

    department: str | None
    layer: str
    corners: Array  # x and y, as they are seen in the drawing
    is_curved: bool
    is_mark: bool  # a machine's front, or a door


def read_dxf(source: Source, floor: Floor, plant: Plant, inputs: Inputs) -> dict[str, Any]:
    """A layout under its public JSON keys. A drawing that `as_dxf` wrote may have been changed in CAD."""
    drawing, departments = Drawing(source, inputs.drawing_unit), plant.names
    lines = _lines(drawing)
    frame = _frame(drawing, lines, floor, plant.annotations)
    if is_foreign := all(line.department is None for line in lines):
        layers = find_layers(parse_layers(inputs.layers), drawing.layers, source)
        lines = _named_lines(drawing, layers, departments)
    # Earlier versions did not escape names, and ezdxf may or may not have decoded what it read.
    written_as = {form: name for name in departments for form in (unescaped(name), escaped(name))}
    loops: dict[str, list[Array]] = defaultdict(list)
    marks: dict[int, dict[str, Array]] = {1: {}, 2: {}}  # a door is one point, and a front is two
    aisles: list[list[float]] = []
    for line in lines:
        corners = _on_floor(line.corners, frame, is_foreign)
        if (name := line.department) is None:
            if line.layer.upper() == "AISLES" and not line.is_curved and _runs_along_the_axes(corners):
                aisles += enclosed([corners]).tolist() if len(corners) <= _MOST_CORNERS else []
            continue
        if not departments.has(name):
            name = written_as.get(name) or unescaped(name)
        if line.is_curved:
            raise source.error(f"the outline of {name} has an arc or a curve; its walls must be straight")
        if line.is_mark:
            marks[len(corners)][name] = corners.mean(axis=0)
        else:
            loops[name].append(corners)
    if not loops:
        raise source.error(
            "the drawing has no departments; give each a block or a layer of its name, "
            "or a closed outline with its name written inside"
        )
    for name, outline in loops.items():
        if sum(map(len, outline)) > _MOST_CORNERS or not all(map(_runs_along_the_axes, outline)):
            raise source.error(f"the outline of {name} must have walls that run along the axes")
    regions, doors, fronts = {name: enclosed(outline) for name, outline in loops.items()}, marks[1], marks[2]
    fields: dict[str, Any] = {
        "rectangles": {name: region.tolist() for name, region in regions.items()},
        "facing": {name: _facing(regions[name], fronts[name]) for name in regions.keys() & fronts},
        "storey_stride": storeys_of(floor).stride,  # which says that the storeys are side by side
    }
    # A drawing with no doors has only the outlines of drawn aisles, some of which may be holes.
    return fields | (
        {"doors": {name: door.tolist() for name, door in doors.items()}, "aisles": aisles} if doors else {}
    )


def _facing(region: Array, front: Array) -> str | None:
    """The side of a footprint whose middle is at `front`. None if the front was left behind in a move."""
    x, y, width, height = bounding_box(region) if len(region) else np.zeros(4)
    middles = np.array([(0.5, 1), (0, 0.5), (0.5, 0), (1, 0.5)]) * (width, height) + (x, y)
    gaps = np.abs(middles - front).sum(axis=1)
    return FACINGS[gaps.argmin()] if gaps.min() < 0.01 * min(width, height) else None


def _lines(drawing: Drawing) -> list[_Line]:
    with drawing.reading():
        marks = [entity for entity in drawing.space.query("LINE CIRCLE") if entity.has_xdata(APPLICATION)]
        return [_line_of(entity) for entity in (*drawing.space.query("LWPOLYLINE POLYLINE"), *marks)]


def _named_lines(drawing: Drawing, layers: Layers, departments: Names) -> list[_Line]:
    outlines = named_outlines(drawing, layers, departments)
    return [_Line(name, "", loop, False, False) for name, loops in outlines.items() for loop in loops]


def _line_of(entity: Any) -> _Line:
    """DXF stores vertices in the entity's own coordinates, whose x is reversed once it is mirrored."""
    kind, is_curved = entity.dxftype(), False
    if kind == "LINE":
        points = [entity.dxf.start, entity.dxf.end]
    elif kind == "CIRCLE":
        points = [entity.ocs().to_wcs(entity.dxf.center)]
    elif kind == "LWPOLYLINE":
        points, is_curved = entity.vertices_in_wcs(), entity.has_arc
    else:
        is_fitted = entity.dxf.flags & (entity.CURVE_FIT_VERTICES_ADDED | entity.SPLINE_FIT_VERTICES_ADDED)
        points, is_curved = entity.points_in_wcs(), entity.has_arc or bool(is_fitted)
    corners = np.array([(point.x, point.y) for point in points]).reshape(-1, 2)
    name = str(entity.get_xdata(APPLICATION)[0].value) if entity.has_xdata(APPLICATION) else None
    return _Line(name, entity.dxf.layer, corners, is_curved, kind in ("LINE", "CIRCLE"))


def _frame(drawing: Drawing, lines: list[_Line], floor: Floor, known: Annotations) -> DrawingFrame:
    """Where the floor lies in the drawing. That follows the FLOOR outline if the plan was moved."""
    scale = drawing.scale_for(known.length_unit)
    usual = known.frame or DrawingFrame(0.0, floor.depth * scale, scale)
    outline = [line.corners for line in lines if line.layer.upper() == "FLOOR" and len(line.corners)]
    if outline:
        corners = np.vstack(outline)
        for each in (usual.scale, scale, 1.0):
            if np.allclose(np.ptp(corners, axis=0) / each, (floor.width, floor.depth), rtol=1e-9, atol=0):
                return DrawingFrame(corners[:, 0].min(), corners[:, 1].max(), each)
    return usual


def _on_floor(points: Array, frame: DrawingFrame, is_foreign: bool) -> Array:
    """Without the rounding that CAD or a far origin brings, which would make neighbours overlap."""
    corners = frame.from_drawing(points)
    blur = 4 * np.spacing(max(abs(frame.left), abs(frame.top))) / frame.scale
    tidy = corners.round(6) + 0.0
    return tidy if is_foreign else np.where(np.abs(corners - tidy) <= blur, tidy, corners)


def _runs_along_the_axes(loop: Array) -> bool:
    if len(loop) < 4 or not (np.abs(loop) < 1e15).all():
        return False
    sides = np.abs(loop - np.roll(loop, 1, axis=0))
    return bool((sides.min(axis=1) <= 1e-9 * sides.max()).all())
