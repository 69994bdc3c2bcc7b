"""A DXF file, opened: its units, its layers, and its lines with every block put in its place."""

import io
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

import ezdxf
import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.filemanagement import dxf_stream_info
from ezdxf.lldxf.tagger import binary_tags_loader

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array

from ..tables.source import Source
from .curves import LINE_KINDS, points_of
from .marks import APPLICATION, unescaped
from .skimming import skimmed
from .units import NO_UNITS, metres_in, metres_in_code

MOST_LINES = 1_000_000  # with those of a block counted each time that it is inserted
MOST_POINTS = 2_000_000  # on the layers that are read
_DEEPEST_BLOCK = 32
_CURVE_ERROR = 0.0005  # in metres
_FARTHEST = 1e15


class Stroke(NamedTuple):
    """A line or a curve, in the drawing's coordinates."""

    layer: str
    points: Array

    @property
    def is_closed(self) -> bool:
        return len(self.points) > 3 and bool((self.points[0] == self.points[-1]).all())


class Drawing:
    """The model space of a DXF file. `unit` is what its numbers are in, if not what the file says.

    With `is_wanted`, only the lines of the layers that it accepts are sure to be there, and no text is.
    """

    def __init__(
        self, source: Source, unit: str | None, is_wanted: Callable[[str], bool] | None = None
    ) -> None:
        self.source = source
        with source.binary() as file:
            content = file.read()
        if source.suffix == ".dwg" or content.startswith(b"AC10"):
            raise source.error("this CAD drawing is a DWG file; save it as DXF")
        with self.reading():
            self._document, self._cut = _load(content, is_wanted)
            self.space = self._document.modelspace()
            # ezdxf makes up a header, in metres, for a file that has none.
            self.units = int(self._document.units) if b"$INSUNITS" in content else NO_UNITS
        self.metres = metres_in(unit) if unit else metres_in_code(self.units)  # in one of its units
        self.is_exported = APPLICATION in self._document.appids
        self._counts: dict[str, Counter[str]] = {}

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn whatever a damaged file raises into an error that names it."""
        try:
            yield
        except InputError:
            raise
        except Exception:  # ezdxf has no one class for them all
            raise self.source.error("the drawing is damaged, or is not DXF") from None

    def scale_for(self, length_unit: str | None) -> float:
        """How many of its units make one of a plant's, which is a metre unless it is named."""
        return 1.0 if self.metres is None else float(f"{(metres_in(length_unit) or 1) / self.metres:.14g}")

    @cached_property
    def layers(self) -> Counter[str]:
        """How many lines and curves each layer has, for those that have any."""
        with self.reading():
            counts = self._count(self.space, 0) + self._cut
        if counts.total() > MOST_LINES:
            raise self.source.error(f"the drawing has more than the limit of {MOST_LINES:,} lines and curves")
        return counts

    def _count(self, entities: Iterable[Any], depth: int) -> Counter[str]:
        if depth > _DEEPEST_BLOCK:
            raise self.source.error(f"a block holds itself, or blocks are nested over {_DEEPEST_BLOCK} deep")
        counts: Counter[str] = Counter()
        for entity in _shown(entities):
            if entity.dxftype() != "INSERT":
                counts[layer_of(entity)] += 1
                continue
            if (name := entity.dxf.name) not in self._counts:
                self._counts[name] = self._count(entity.block() or (), depth + 1)
            for layer, count in self._counts[name].items():
                counts[layer_of(entity) if layer == "0" else layer] += count * entity.mcount
        return counts

    def strokes(self, layers: Iterable[str], entities: Iterable[Any] | None = None) -> list[Stroke]:
        """What is drawn on some layers, by the whole drawing or by some of its entities."""
        error = _CURVE_ERROR / (self.metres or 1)
        walk = _Walk(set(layers), lambda entity: points_of(entity, error), self.source)
        with self.reading():
            return walk.strokes(self.space if entities is None else entities, "0")


class _Walk:
    """One pass through a drawing, in which each block's curves are worked out only once."""

    def __init__(self, layers: set[str], points: Callable[[Any], Array], source: Source) -> None:
        self._layers, self._points, self._source = layers, points, source
        self._blocks: dict[tuple[str, str], list[Stroke]] = {}

    def strokes(self, entities: Iterable[Any], inherited: str) -> list[Stroke]:
        """Within a block, what is on layer 0 takes the layer that the block is inserted on."""
        found, total = [], 0
        for entity in _shown(entities):
            layer = inherited if (own := layer_of(entity)) == "0" else own
            if entity.dxftype() == "INSERT":
                strokes: Iterable[Stroke] = self._inserted(entity, layer)
            elif layer in self._layers:
                strokes = [Stroke(layer, self._points(entity))]
            else:
                continue
            for stroke in strokes:
                if not (np.abs(stroke.points) < _FARTHEST).all():
                    raise self._source.error(f"a line on layer {stroke.layer} has no usable coordinates")
                if (total := total + len(stroke.points)) > MOST_POINTS:
                    raise self._source.error(f"its layers have more than the limit of {MOST_POINTS:,} points")
                if len(stroke.points) > 1:
                    found.append(stroke)
        return found

    def _inserted(self, insert: Any, layer: str) -> Iterator[Stroke]:
        if (key := (insert.dxf.name, layer)) not in self._blocks:
            self._blocks[key] = self.strokes(insert.block() or (), layer)
        if strokes := self._blocks[key]:
            for each in insert.multi_insert() if insert.mcount > 1 else [insert]:
                matrix = np.array(list(each.matrix44().rows()))
                yield from (Stroke(its, points @ matrix[:2, :2] + matrix[3, :2]) for its, points in strokes)


def layer_of(entity: Any) -> str:
    name = entity.dxf.layer
    return unescaped(name) if "\\" in name else name


def _shown(entities: Iterable[Any]) -> Iterator[Any]:
    """The lines, curves and blocks among some entities. A dynamic block hides those of its other states."""
    for entity in entities:
        kind = entity.dxftype()
        if kind == "MLINE":
            yield from _shown(entity.virtual_entities())
        elif (kind in LINE_KINDS or kind == "INSERT") and not entity.dxf.get("invisible"):
            yield entity


def _load(content: bytes, is_wanted: Callable[[str], bool] | None) -> tuple[Any, Counter[str]]:
    """The document, and how many lines of each layer were left out of it."""
    if content.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(content)), Counter()
    try:
        encoding = dxf_stream_info(io.TextIOWrapper(io.BytesIO(content), "utf-8", "ignore")).encoding
        kept, cut = skimmed(content, is_wanted) if is_wanted else (content, Counter())
        return ezdxf.read(io.TextIOWrapper(io.BytesIO(kept), encoding)), cut
    except Exception:  # the reader that mends faults takes twice as long, so it is tried second
        return recover.read(io.BytesIO(content), errors="replace")[0], Counter()
