"""Scenes as PNG, painted by Matplotlib."""

import io
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import matplotlib.text
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from ..scene.shapes import Panel, Point, Shape, Text, Tile

_FONTS = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
    "Noto Sans",
)
_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "Z": Path.CLOSEPOLY}
_ALIGNMENTS: dict[str, Any] = {"start": "left", "middle": "center", "end": "right"}
_ENLARGED, _MOST_PIXELS = 1.35, 5000
_drawing = threading.Lock()  # the filters for warnings are global


def as_png(panels: Sequence[Panel], size: Point) -> bytes:
    """A scene's pixel is one of Matplotlib's points, so that sizes and widths need no converting."""
    width, height = size
    figure = Figure(figsize=(width / 72, height / 72), dpi=72 * min(_ENLARGED, _MOST_PIXELS / max(size)))
    for scene, (x, y) in panels:
        shift = Affine2D().translate(x - scene.frame[0], y - scene.frame[1] - height)
        transform = shift.scale(1 / width, -1 / height) + figure.transFigure
        for item in scene.items:
            for artist in _lines(item) if isinstance(item, Text) else [_patch(item)]:
                figure.add_artist(artist).set(transform=transform, zorder=1)
    file = io.BytesIO()
    with _drawing, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(file, format="png", dpi="figure", facecolor="white")
    return file.getvalue()


def _patch(shape: Shape | Tile) -> Artist:
    points, codes, style = list[float](), [], shape.style
    for command, numbers in re.findall("([MLQZ])([^MLQZ]*)", shape.path or "M0 0"):
        values = numbers.split() or ["0", "0"]
        points += map(float, values)
        codes += [_CODES[command]] * (len(values) // 2)
    return PathPatch(
        Path(np.array(points).reshape(-1, 2), codes),
        facecolor=style.fill,
        edgecolor=style.stroke,
        linewidth=style.width,
        linestyle=(0, [dash / style.width for dash in style.dashes]) if style.dashes else "solid",
        alpha=style.opacity,
        capstyle="round",
        joinstyle="round",
    )


def _lines(text: Text) -> Iterator[Artist]:
    (x, y), style = text.at, text.style
    halo = [] if style.stroke == "none" else [withStroke(linewidth=text.halo, foreground=style.stroke)]
    for line, down in text.baselines():
        yield matplotlib.text.Text(
            *((x + down, y) if text.upright else (x, y + down)),
            line,
            color=style.fill,
            size=text.size,
            family=_installed_fonts(),
            horizontalalignment=_ALIGNMENTS[text.anchor],
            rotation=90 * text.upright,
            rotation_mode="anchor",
            path_effects=halo,
            usetex=False,
            parse_math=False,
        )


@cache
def _installed_fonts() -> list[str]:
    """The first comes with Matplotlib, and the others are for other scripts."""
    installed = {font.name for font in fontManager.ttflist}
    return [name for name in _FONTS if name in installed]
