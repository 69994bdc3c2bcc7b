"""Today's layout from a drawing that Swapyard did not write, in which blocks and outlines bear names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely

from swapyard_solver.plant.matrices import Array
from swapyard_solver.plant.names import Names, name_key

from .drawing import Drawing, Stroke
from .enclosures import Tolerances, closed_shapes, place_name
from .layers import Layers
from .linework import Linework, Shape
from .marks import unescaped

_DEEPEST_GROUP = 8  # of blocks that hold the named ones


def named_outlines(drawing: Drawing, layers: Layers, departments: Names) -> dict[str, list[Array]]:
    """The corners of each department's closed lines, in the drawing's coordinates.

    A department is a block with its name, or else the outlines on a layer of its name, or else the smallest
    outline round a text that names it.
    """
    finder = _Finder(drawing, layers, departments)
    with drawing.reading():
        finder.look_through(drawing.space, 0)
    shapes = finder.labelled() | finder.on_own_layers() | finder.blocks()
    return {
        name: [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(shape))]
        for name, shape in shapes.items()
    }


def _key(name: str) -> str:
    """Blocks and layers are often named with _ or - for a space."""
    return name_key(re.sub(r"[_\-\s]+", " ", unescaped(name)))


class _Finder:
    def __init__(self, drawing: Drawing, layers: Layers, departments: Names) -> None:
        self._drawing, self._layers = drawing, layers
        self._names = {_key(name): [name] for name in departments}
        for name in departments:  # the copies of a machine, which one block may stand for
            if (copy := re.fullmatch(r"(.+) \(?\d+\)?", _key(name))) and not departments.has(copy[1]):
                self._names.setdefault(copy[1], []).append(name)
        self._inserts: dict[str, list[Any]] = defaultdict(list)
        self._labels: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._searched: dict[str, bool] = {}

    def _named(self, texts: Iterable[str]) -> str | None:
        return next((key for key in map(_key, texts) if key in self._names), None)

    def look_through(self, entities: Iterable[Any], depth: int) -> None:
        for entity in entities:
            if entity.dxftype() == "INSERT":
                if key := self._named(_names_of(entity)):
                    self._inserts[key] += entity.multi_insert() if entity.mcount > 1 else [entity]
                elif depth < _DEEPEST_GROUP and self._holds_names(entity):
                    self.look_through(entity.virtual_entities(), depth + 1)
            elif (key := self._named(_texts_of(entity))) and len(self._names[key]) == 1:
                self._labels[self._names[key][0]].append(_place_of_text(entity))

    def _holds_names(self, insert: Any) -> bool:
        if (block := insert.dxf.name) not in self._searched:
            self._searched[block] = False  # in case it holds itself
            self._searched[block] = any(
                self._named(_names_of(each)) or self._holds_names(each)
                if each.dxftype() == "INSERT"
                else self._named(_texts_of(each))
                for each in insert.block() or ()
            )
        return self._searched[block]

    def blocks(self) -> dict[str, Shape]:
        """The box round each named block."""
        shapes = {}
        for key, inserts in self._inserts.items():
            names, drawing = self._names[key], self._drawing
            if len(inserts) > len(names):
                places = " and ".join(place_name(each.dxf.insert.xyz[:2]) for each in inserts[:3])
                raise drawing.source.error(f"there are too many blocks for {names[0]}, as at {places}")
            for name, insert in zip(names, inserts, strict=False):
                if abs((insert.dxf.rotation + 45) % 90 - 45) > 0.01:
                    raise drawing.source.error(
                        f"the block of {name} is turned by {insert.dxf.rotation:g}°; it must stand square"
                    )
                if strokes := drawing.strokes([*drawing.layers, "0"], [insert]):
                    shapes[name] = shapely.MultiPoint(np.vstack([each.points for each in strokes])).envelope
        return shapes

    def on_own_layers(self) -> dict[str, Shape]:
        layers = {layer: self._names[key] for layer in self._free_layers() if (key := self._named([layer]))}
        strokes = self._drawing.strokes(layers)
        outlines = {
            names[0]: self._outlines([stroke for stroke in strokes if stroke.layer == layer])
            for layer, names in layers.items()
            if len(names) == 1
        }
        return {name: shapely.union_all(shapes) for name, shapes in outlines.items() if len(shapes)}

    def labelled(self) -> dict[str, Shape]:
        in_blocks = {name for key in self._inserts for name in self._names[key]}
        if not (labels := {name: its for name, its in self._labels.items() if name not in in_blocks}):
            return {}
        if chosen := self._layers.get("departments"):
            outlines = self._outlines(self._drawing.strokes(chosen))
        else:
            outlines = closed_shapes(self._drawing.strokes(self._free_layers()))
        tree, sizes = shapely.STRtree(outlines), shapely.area(outlines)
        around: dict[str, set[int]] = defaultdict(set)
        for name, places in labels.items():
            for place in shapely.points(places):
                if len(holding := tree.query(place, "within")):
                    around[name].add(holding[sizes[holding].argmin()])
        # An outline round several names is a title block, a legend or the sheet's border.
        uses = np.bincount([k for its in around.values() for k in its], minlength=len(outlines))
        own = {name: [outlines[k] for k in its if uses[k] == 1] for name, its in around.items()}
        return {name: shapely.union_all(shapes) for name, shapes in own.items() if shapes}

    def _free_layers(self) -> list[str]:
        taken = {name for role, names in self._layers.items() if role != "departments" for name in names}
        return [layer for layer in self._drawing.layers if layer not in taken]

    def _outlines(self, strokes: list[Stroke]) -> Array:
        """Closed lines, and the faces that separate lines enclose."""
        loose = [stroke.points for stroke in strokes if not stroke.is_closed]
        faces = Linework(loose, Tolerances.of(self._drawing, strokes).gap).faces if loose else np.zeros(0)
        return np.array([*closed_shapes(strokes), *faces], object)


def _names_of(insert: Any) -> Iterator[str]:
    """An attribute comes first, since it can tell two uses of one block apart."""
    yield from (attribute.dxf.text for attribute in insert.attribs)
    yield insert.dxf.name


def _texts_of(entity: Any) -> list[str]:
    """A text, whole and by its first line, as an area may stand below a name."""
    text = entity.plain_text() if entity.dxftype() in ("TEXT", "MTEXT") else ""
    return [text, text.splitlines()[0]] if text else []


def _place_of_text(entity: Any) -> tuple[float, float]:
    point = (
        entity.ocs().to_wcs(entity.get_placement()[1]) if entity.dxftype() == "TEXT" else entity.dxf.insert
    )
    return point.x, point.y
