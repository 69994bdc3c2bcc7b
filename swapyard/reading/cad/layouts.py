"""Reading a layout from a DXF drawing, such as `export` writes."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from swapyard_solver.geometry.floor import Floor
from swapyard_solver.geometry.outlines import enclosed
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
    """A polyline of a drawing."""

    department: str | None
    layer: str
    corners: Array  # x and y, as they are seen in the drawing
    is_curved: bool


def read_dxf(source: Source, floor: Floor, departments: Names) -> dict[str, list]:
    """Each department's rectangles, from a drawing that `as_dxf` wrote and CAD may have changed."""
    lines = _polylines(source)
    left, top = _top_left_corner(lines, floor)
    # Earlier versions did not escape names, and ezdxf may or may not have decoded what it read.
    written_as = {form: name for name in departments for form in (_unescaped(name), escaped(name))}
    loops: dict[str, list[Array]] = defaultdict(list)
    for line in lines:
        if (name := line.department) is None:
            continue
        if not departments.has(name):
            name = written_as.get(name) or _unescaped(name)
        if line.is_curved:
            raise source.error(f"the outline of {name} has an arc or a curve; its walls must be straight")
        loops[name].append((line.corners - (left, top)) * (1, -1) + 0.0)  # adding 0.0 turns -0.0 into 0.0
    if not loops:
        raise source.error(
            "the drawing has no departments; only one that `swapyard export` wrote can be read"
        )
    for name, outline in loops.items():
        if sum(map(len, outline)) > _MOST_CORNERS or not all(map(_runs_along_the_axes, outline)):
            raise source.error(f"the outline of {name} must have walls that run along the axes")
    return {name: enclosed(outline).tolist() for name, outline in loops.items()}


def _polylines(source: Source) -> list[_Line]:
    from ezdxf import recover

    with source.binary() as file:
        try:
            return [
                _line_of(entity) for entity in recover.read(file)[0].modelspace().query("LWPOLYLINE POLYLINE")
            ]
        except Exception:  # ezdxf has no one class for all that a damaged file can raise
            raise source.error("the drawing is damaged, or is not DXF") from None


def _line_of(entity: Any) -> _Line:
    """DXF stores vertices in the entity's own coordinates, whose x is reversed once it is mirrored."""
    if entity.dxftype() == "LWPOLYLINE":
        points, is_curved = entity.vertices_in_wcs(), entity.has_arc
    else:
        is_fitted = entity.dxf.flags & (entity.CURVE_FIT_VERTICES_ADDED | entity.SPLINE_FIT_VERTICES_ADDED)
        points, is_curved = entity.points_in_wcs(), entity.has_arc or bool(is_fitted)
    corners = np.array([(point.x, point.y) for point in points]).reshape(-1, 2)
    name = str(entity.get_xdata(APPLICATION)[0].value) if entity.has_xdata(APPLICATION) else None
    return _Line(name, entity.dxf.layer, corners, is_curved)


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
