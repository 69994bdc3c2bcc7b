"""The areas that the lines on some layers enclose: the floor within walls, obstacles and aisles."""

import logging
from typing import NamedTuple

import numpy as np
import shapely

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import listing

from .drawing import Drawing, Stroke
from .linework import Linework, Shape

log = logging.getLogger("swapyard.formats")


class Tolerances(NamedTuple):
    """Lengths in a drawing's own units."""

    gap: float  # the widest that counts as closed
    wall: float  # two lines that are closer than this are the faces of one wall

    @classmethod
    def of(cls, drawing: Drawing, walls: list[Stroke]) -> "Tolerances":
        size = float(np.ptp(np.vstack([stroke.points for stroke in walls]), axis=0).max()) or 1.0
        if drawing.metres is None:
            return cls(size / 1000, size / 50)
        # The shares of its size keep these sensible where a drawing states the wrong unit.
        gap, wall = 0.05 / drawing.metres, 1 / drawing.metres
        return cls(min(max(gap, size / 20_000), size / 100), min(max(wall, size / 500), size / 20))


def floor_within(drawing: Drawing, walls: list[Stroke], tolerances: Tolerances) -> Shape:
    """The area inside the walls' inner faces. An outline within that, such as a courtyard, is a hole."""
    work = Linework([stroke.points for stroke in walls], tolerances.gap)
    is_own = drawing.is_exported and all(stroke.layer == "FLOOR" for stroke in walls)
    is_wall = 2 * shapely.area(work.faces) < shapely.length(work.faces) * (0 if is_own else tolerances.wall)
    floor = _outermost_of_each_two(work.faces[~is_wall])
    within = floor.buffer(tolerances.gap)
    # Lines that would enclose much floor are an open outline. Others are partitions, or slips of the pen.
    unclosed = [
        lines
        for lines in work.strays
        if lines.convex_hull.area >= floor.area * (0.7 if within.covers(lines) else 0.1)
    ]
    reach_of_walls = shapely.GeometryCollection(list(work.faces)).convex_hull.area
    if unclosed or floor.is_empty or floor.convex_hull.area < reach_of_walls / 3:
        raise _open_outline(drawing, walls, work.gap_in(unclosed))
    _warn_of_strays(drawing, walls, [lines for lines in work.strays if lines.length > 2 * tolerances.wall])
    return floor


def obstacles(drawing: Drawing, strokes: list[Stroke], tolerances: Tolerances) -> Shape:
    """All that is inside the outlines, and any open lines, such as partitions, given a little thickness."""
    has_holes = drawing.is_exported and all(stroke.layer == "BLOCKED" for stroke in strokes)
    area, strays = _enclosed(drawing, strokes, tolerances, has_holes)
    return shapely.union_all([area, *shapely.buffer(strays, tolerances.gap / 10, cap_style="flat")])


def aisles(drawing: Drawing, strokes: list[Stroke], tolerances: Tolerances) -> Shape:
    """The area inside the outlines. One within another is the island in a ring of aisles."""
    area, strays = _enclosed(drawing, strokes, tolerances, has_holes=True)
    if strokes and area.is_empty:
        raise drawing.source.error(f"{_on_layers(strokes)} enclose nothing; draw each aisle as an outline")
    _warn_of_strays(drawing, strokes, strays)
    return area


def closed_shapes(strokes: list[Stroke]) -> Array:
    """The area of each stroke that is closed."""
    shapes = np.array([shapely.Polygon(stroke.points) for stroke in strokes if stroke.is_closed], object)
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return shapes[shapely.area(shapes) > 0]


def _enclosed(
    drawing: Drawing, strokes: list[Stroke], tolerances: Tolerances, has_holes: bool
) -> tuple[Shape, list[Shape]]:
    """The area within outlines that may overlap, and the open lines that are outside it."""
    shapes, strays = list(closed_shapes(strokes)), []
    if loose := [stroke.points for stroke in strokes if not stroke.is_closed]:
        work = Linework(loose, tolerances.gap)
        shapes += list(_filled(work.faces))
        covered = shapely.union_all(shapes).buffer(tolerances.gap) if work.strays else None
        shapely.prepare(covered)
        strays = [lines for lines in work.strays if not shapely.covers(covered, lines)]
        for lines in strays:
            if lines.convex_hull.area <= tolerances.gap**2:  # a straight line
                continue
            ends = work.open_ends([lines])
            if len(ends) == 2 and np.hypot(*(ends[0] - ends[1])) < lines.length / 4:
                raise _open_outline(drawing, strokes, ends)
    return (_with_holes(np.array(shapes, object)) if has_holes else shapely.union_all(shapes)), strays


def _filled(faces: Array) -> Array:
    return shapely.polygons(shapely.get_exterior_ring(faces))


def _outermost_of_each_two(faces: Array) -> Shape:
    """The faces that are within no other, or within two, or four."""
    inner, _ = shapely.STRtree(_filled(faces)).query(shapely.point_on_surface(faces), "within")
    return shapely.union_all(faces[np.bincount(inner, minlength=len(faces)) % 2 == 1])  # each is in itself


def _with_holes(shapes: Array) -> Shape:
    """The union of shapes, of which one that lies inside another, and shares no side with it, is a hole."""
    shapes = shapely.from_wkb(np.unique(shapely.to_wkb(shapely.normalize(shapes))))  # some are drawn twice
    outer, inner = shapely.STRtree(shapes).query(shapes, "contains")
    is_hole = shapely.length(shapely.intersection(*shapely.boundary([shapes[outer], shapes[inner]]))) == 0
    outer, inner = outer[is_hole], inner[is_hole]
    solid = np.flatnonzero(np.bincount(inner, minlength=len(shapes)) % 2 == 0)
    return shapely.union_all(
        [shapes[k].difference(shapely.union_all(shapes[inner[outer == k]])) for k in solid]
    )


def place_name(point: Array) -> str:
    """A point as CAD would show it."""
    x, y = (f"{round(float(each), 3) + 0.0:.15g}" for each in point)
    return f"({x}, {y})"


def _on_layers(strokes: list[Stroke]) -> str:
    return f"the lines on {listing(sorted({stroke.layer for stroke in strokes}))}"


def _open_outline(drawing: Drawing, strokes: list[Stroke], gap: Array) -> InputError:
    if not len(gap):
        return drawing.source.error(f"{_on_layers(strokes)} do not close round any floor")
    where = f"near {place_name(gap[0])}"
    if len(gap) == 2:
        where = f"of {np.hypot(*(gap[0] - gap[1])):.5g} from {place_name(gap[0])} to {place_name(gap[1])}"
    return drawing.source.error(
        f"the outline does not close: {_on_layers(strokes)} leave a gap {where}, in the drawing's "
        "coordinates; draw a line across it, or add the layer of doors that closes it to --layers"
    )


def _warn_of_strays(drawing: Drawing, strokes: list[Stroke], strays: list[Shape]) -> None:
    if strays:
        places = listing([place_name(shapely.get_coordinates(lines)[0]) for lines in strays], 3)
        log.warning(
            "%s: ignoring %s that enclose nothing, at %s", drawing.source.name, _on_layers(strokes), places
        )
