"""A CAD drawing's layers, each with a small picture and a box to tick for each role. Ticks set `layers`."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from swapyard_solver.errors import InputError
from swapyard_solver.plant.matrices import Array

from ...reading.cad.layers import ROLES, Layers, find_layers, parse_layers
from ...reading.tables.source import Hints, Source
from ..safety.uploads import Form
from .draft import Draft
from .roles import is_drawing

_MOST_LAYERS = 100
_MOST_BYTES_PICTURED = 3_000_000  # pictures need the whole file parsed, at each reading
_MOST_POINTS = 3_000  # in one layer's picture
_PICTURE_SIDE = 1_000


class Layer(NamedTuple):
    name: str
    lines: int
    ticks: dict[str, bool]  # by role
    path: str  # as SVG writes one, in a square that all layers share; empty if there is no picture


def layers_of(draft: Draft) -> list[Layer]:
    """The layers of the drawing that is the floor. There are none if it cannot be opened."""
    files = [table.file for table in draft.tables if table.role == "sites" and is_drawing(table.file)]
    if not files:
        return []
    from ...reading.cad.drawing import Drawing

    is_pictured = len(files[0].content) <= _MOST_BYTES_PICTURED
    lines: dict[str, list[Array]] = {}
    chosen: Layers = {}
    try:
        drawing = Drawing(Source(files[0], Hints()), None, lambda layer: is_pictured)
        counts = dict(drawing.layers.most_common(_MOST_LAYERS))
    except InputError:
        return []
    with suppress(InputError):  # a slip in the typed setting can be mended by ticking
        chosen = find_layers(parse_layers(draft.settings.get("layers")), drawing.layers, drawing.source)
    with suppress(InputError):
        for stroke in drawing.strokes(counts) if is_pictured else ():
            lines.setdefault(stroke.layer, []).append(stroke.points)
    paths = _paths(lines)
    return [
        Layer(name, counts[name], {role: name in chosen.get(role, ()) for role in ROLES}, paths.get(name, ""))
        for name in sorted(counts, key=str.casefold)
    ]


def with_ticks(setting: str, form: Form) -> str:
    """The setting `layers`, replaced by the ticks if they differ from those that the page showed."""
    before, now = form.texts("layer-was"), form.texts("layer")
    return setting if set(before) == set(now) else ",".join(now)


def _paths(lines: dict[str, list[Array]]) -> dict[str, str]:
    if not lines:
        return {}
    every = np.vstack([points for its in lines.values() for points in its])
    top_left = every[:, 0].min(), every[:, 1].max()
    scale = _PICTURE_SIDE / (np.ptp(every, axis=0).max() or 1) * np.array([1, -1])
    paths = {}
    for name, its in lines.items():
        if sum(map(len, its)) <= _MOST_POINTS:
            corners = (((points - top_left) * scale).round().astype(int) for points in its)
            paths[name] = "".join("M" + " ".join(f"{x},{y}" for x, y in line) for line in corners)
    return paths
