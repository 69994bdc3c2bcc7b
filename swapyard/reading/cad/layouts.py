"""Reading a layout from a DXF drawing, such as `export` writes."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.aisles.storeys import storeys_of
from swapyard_solver.geometry.floor import Floor
from swapyard_solver.geometry.outlines import enclosed
from swapyard_solver.geometry.rectangles import bounding_box
from swapyard_solver.plant.departments import FACINGS
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names

from ..tables.source import Source

APPLICATION = "SWAPYARD"
TEXT_CODE = 1000
_MOST_CORNERS = 2_000  # of one department


def escaped(name: str) -> str:
    r"""A name with each backslash that would begin a character's code, as in \U+0041, itself as a code."""
    return re.sub(r"\\(?=[UM]\+)", r"\\U+005C", name, flags=re.IGNORECASE)


def _unescaped(name: str) -> str:
    return re.sub(r"\\U\+([0-9A-F]{4})", lambda code: chr(int(code[1], 16)), name, flags=re.IGNORECASE)


class _Line(NamedTuple):
    """A polyline of a drawing, or a mark on a department."""

    department: str | None
    layer: str
    corners: Array  # x and y, as they are seen in the drawing
    is_curved: bool
    is_mark: bool  # a machine's front, or a door


def read_dxf(source: Source, floor: Floor, departments: Names) -> dict[str, Any]:
    """A layout under its public JSON keys, from a drawing that `as_dxf` wrote and CAD may have changed."""
    lines = _lines(source)
    left, top = _top_left_corner(lines, floor)
    # Earlier versions did not escape names, and ezdxf may or may not have decoded what it read.
    written_as = {form: name for name in departments for form in (_unescaped(name), escaped(name))}
    loops: dict[str, list[Array]] = defaultdict(list)
    marks: dict[int, dict[str, Array]] = {1: {}, 2: {}}  # a door is one point, and a front is two
    aisles = []
    for line in lines:
        corners = (line.corners - (left, top)) * (1, -1) + 0.0  # adding 0.0 turns -0.0 into 0.0
        if (name := line.department) is None:
            if line.layer.upper() == "AISLES" and not line.is_curved and _runs_along_the_axes(corners):
                aisles += enclosed([corners]).tolist() if len(corners) <= _MOST_CORNERS else []
            continue
        if not departments.has(name):
            name = written_as.get(name) or _unescaped(name)
        if line.is_curved:
            raise source.error(f"the outline of {name} has an arc or a curve; its walls must be straight")
        if line.is_mark:
            marks[len(corners)][name] = corners.mean(axis=0)
        else:
            loops[name].append(corners)
    if not loops:
        raise source.error(
            "the drawing has no departments; only one that `swapyard export` wrote can be read"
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


def _lines(source: Source) -> list[_Line]:
    from ezdxf import recover

    with source.binary() as file:
        try:
            space = recover.read(file)[0].modelspace()
            marks = [entity for entity in space.query("LINE CIRCLE") if entity.has_xdata(APPLICATION)]
            return [_line_of(entity) for entity in (*space.query("LWPOLYLINE POLYLINE"), *marks)]
        except Exception:  # ezdxf has no one class for all that a damaged file can raise
            raise source.error("the drawing is damaged, or is not DXF") from None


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


def _top_left_corner(lines: list[_Line], floor: Floor) -> tuple[float, float]:
    """The floor's corner in the drawing, which follows the FLOOR outline if the plan was moved."""
    outline = [line.corners for line in lines if line.layer.upper() == "FLOOR" and len(line.corners)]
    if outline:
        corners = np.vstack(outline)
        if np.allclose(np.ptp(corners, axis=0), (floor.width, floor.depth), rtol=1e-9, atol=0):
            return corners[:, 0].min(), corners[:, 1].max()
    return 0.0, floor.depth


def _runs_along_the_axes(loop: Array) -> bool:
    if len(loop) < 4 or not (np.abs(loop) < 1e15).all():
        return False
    sides = np.abs(loop - np.roll(loop, 1, axis=0))
    return bool((sides.min(axis=1) <= 1e-9 * sides.max()).all())
