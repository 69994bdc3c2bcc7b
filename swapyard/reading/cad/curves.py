"""The lines and curves of a drawing as points joined by straight lines."""

import math
from typing import Any

import numpy as np
from ezdxf.math import bulge_to_arc
from ezdxf.path import make_path

from swapyard_solver.plant.matrices import Array

# Everything else, such as text, hatching and dimensions, is ignored.
LINE_KINDS = frozenset(["LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID"])
_FEWEST_CHORDS, _MOST_CHORDS = 48, 720  # of a whole circle
_SPLINE_ERROR = 2e-5  # as a share of its size


def points_of(entity: Any, error: float) -> Array:
    """The x and y along one of `LINE_KINDS`, as seen from above. A closed line ends where it began.

    Chords stray from an arc by about `error` at most.
    """
    kind, given = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return np.array([given.start.xyz[:2], given.end.xyz[:2]])
    if kind == "CIRCLE":
        points = _arc(given.center, abs(given.radius), 0, math.tau, error)
        points[-1] = points[0]
    elif kind == "ARC":
        sweep = math.radians((given.end_angle - given.start_angle) % 360 or 360)
        points = _arc(given.center, abs(given.radius), math.radians(given.start_angle), sweep, error)
    elif kind == "LWPOLYLINE":
        points = _polyline(entity.get_points("xyb"), entity.closed, error)
    elif kind == "POLYLINE" and entity.is_2d_polyline:
        drawn = [each for each in entity.vertices if not each.dxf.flags & each.SPLINE_FRAME_CONTROL_POINT]
        points = _polyline([each.format("xyb") for each in drawn], entity.is_closed, error)
    elif kind == "POLYLINE" and not entity.is_3d_polyline:  # a mesh
        return np.zeros((0, 2))
    else:
        return _flattened(entity)
    # These kinds are stored in the entity's own coordinates, whose x is reversed once it is mirrored.
    axes = entity.ocs()
    return points @ np.array([axes.ux.xyz[:2], axes.uy.xyz[:2]]) if axes.transform else points


def _arc(centre: Any, radius: float, start: float, sweep: float, error: float) -> Array:
    in_circle = min(max(math.pi * math.sqrt(radius / (2 * error)), _FEWEST_CHORDS), _MOST_CHORDS)
    in_circle = 4 * math.ceil(in_circle / 4)  # so that a circle keeps its full width and depth
    angles = np.linspace(start, start + sweep, math.ceil(in_circle * sweep / math.tau - 1e-9) + 1)
    return np.column_stack([centre.x + radius * np.cos(angles), centre.y + radius * np.sin(angles)])


def _polyline(vertices: list[tuple[float, float, float]], is_closed: bool, error: float) -> Array:
    """Each vertex has an x, a y and the bulge of the arc that leads on from it."""
    vertices = [*vertices, *vertices[:is_closed]]
    points: list[Any] = []
    for (x, y, bulge), following in zip(vertices, [*vertices[1:], None], strict=False):
        points.append((x, y))
        if abs(bulge) > 1e-6 and following is not None and following[:2] != (x, y):
            centre, start, _, radius = bulge_to_arc((x, y), following[:2], bulge)
            between = _arc(centre, radius, start, 4 * math.atan(abs(bulge)), error)[1:-1]
            points.extend(between if bulge > 0 else between[::-1])
    return np.array(points, float).reshape(-1, 2)


def _flattened(entity: Any) -> Array:
    path = make_path(entity, segments=16)
    if not len(path):
        return np.zeros((0, 2))
    size = np.ptp([point.xyz for point in path.control_vertices()], axis=0).max()
    points = np.array([point.xyz[:2] for point in path.flattening(size * _SPLINE_ERROR or 1.0)])
    if np.abs(points[-1] - points[0]).max() < size * 1e-9:
        points[-1] = points[0]
    return points
