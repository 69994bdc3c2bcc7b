"""CAD drawings as an architect's program would save them."""

import io

import ezdxf
import numpy as np

from swapyard.reading.tables.source import NamedBytes

MILLIMETRES = 4
LAYERS = "floor=A-WALL,blocked=S-COLS"


def corners(x, y, width, depth):
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)]


class Sketch:
    """A drawing that is given places in metres, and stores them in its own units from its own origin."""

    def __init__(self, units=6, scale=1.0, origin=(0, 0), version="R2010"):
        self.file, self.scale, self.origin = ezdxf.new(version, units=units), scale, np.array(origin, float)
        self.space = self.file.modelspace()

    def at(self, point):
        return tuple(self.origin + np.array(point[:2]) * self.scale)

    def outline(self, points, layer="A-WALL"):
        """A closed polyline. A point's third number is the bulge of the side after it."""
        vertices = [(*self.at(point), *point[2:]) for point in points]
        self.space.add_lwpolyline(vertices, "xyb", close=True, dxfattribs={"layer": layer})
        return self

    def lines(self, points, layer="A-WALL", short=0.0, close=True):
        """Separate lines, each of which stops `short` of its corners. That may be a function."""
        points = np.array(points, float)
        for start, end in zip(points, np.roll(points, -1, axis=0)[: None if close else -1], strict=False):
            along = (end - start) / np.hypot(*(end - start))
            first, last = (along * (short() if callable(short) else short) for _ in range(2))
            self.space.add_line(self.at(start + first), self.at(end - last), {"layer": layer})
        return self

    def saved(self, name="hall.dxf"):
        self.file.write(text := io.StringIO())
        return NamedBytes(name, self.file.encode(text.getvalue()))


def busy_hall(entities):
    """A hall of 200 by 120 m with a rounded end and 209 columns, among furniture, text and hatching."""
    sketch, rng = Sketch(MILLIMETRES, 1000, (4.5e8, 5.4e9)), np.random.default_rng(0)
    sketch.outline([(0, 0), (200, 0, 0.3), (200, 120), (0, 120)])
    sketch.outline([(-0.3, -0.3), (200.2, -0.3, 0.3), (200.2, 120.3), (-0.3, 120.3)])
    sketch.file.blocks.new("column").add_circle((0, 0), 250)
    for x in range(10, 200, 10):
        for y in range(10, 120, 10):
            sketch.space.add_blockref("column", sketch.at((x, y)), {"layer": "S-COLS"})
    for count in range(entities - len(sketch.space)):
        x, y = rng.random(2) * (198, 118)
        if count % 100 == 0:
            hatch = sketch.space.add_hatch(dxfattribs={"layer": "A-WALL"})
            hatch.paths.add_polyline_path([sketch.at(corner) for corner in corners(x, y, 1, 1)])
        elif count % 10 == 1:
            sketch.space.add_text("note", dxfattribs={"layer": "A-WALL", "insert": sketch.at((x, y))})
        elif count % 10 == 2:
            sketch.space.add_arc(sketch.at((x, y)), 400, 0, 90, dxfattribs={"layer": "FURNITURE"})
        elif count % 10 == 3:
            sketch.outline(corners(x, y, 1, 1), "FURNITURE")
        else:
            sketch.lines([(x, y), (x + 1, y + 1)], "SERVICES", close=False)
    return sketch.saved()
