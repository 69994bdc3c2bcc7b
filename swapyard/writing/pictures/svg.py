"""Scenes as SVG. Every look is an attribute, as the pages' security policy bars inline styles."""

import re
from collections.abc import Sequence
from html import escape

from ..scene.shapes import Item, Panel, Point, Scene, Text, Tile
from ..scene.styles import Style

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_svg(panels: Sequence[Panel], size: Point) -> bytes:
    width, height = map(round, size)
    groups = (
        f'<g transform="translate({x - scene.frame[0]:.1f} {y - scene.frame[1]:.1f})">'
        f"{elements(scene._replace(on_demand=()))}</g>"
        for scene, (x, y) in panels
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif">'
        f'<rect width="{width}" height="{height}" fill="white"/>{"".join(groups)}</svg>\n'
    ).encode()


def elements(scene: Scene, editable: bool = False) -> str:
    """What goes inside an <svg>. If it is `editable`, its tiles are buttons."""
    written, tiles = [], 0
    for item in scene.items:
        button = ""
        if editable and isinstance(item, Tile):
            button = f' id="tile-{tiles}" role="button" tabindex="{-1 if tiles else 0}"'
            tiles += 1
        written.append(_element(item, button))
    written.append('<g class="on-demand" visibility="hidden">')
    written += [*(_element(item, "") for item in scene.on_demand), "</g>"]
    return '<g stroke-linejoin="round" stroke-linecap="round">{}</g>'.format("\n".join(written))


def _element(item: Item, button: str) -> str:
    if isinstance(item, Text):
        return _text(item)
    if isinstance(item, Tile):
        data = _data("department", item.department) + _data("site", item.site)
        opening = f'<g class="tile {item.style.name}"{_paint(item.style)}{data}{button}>'
        return f'{opening}<title>{_escaped(item.title)}</title><path d="{item.path}"/></g>'
    ends = _data("ends", " ".join(map(str, item.departments)) or None)
    return f'<path class="{item.style.name}" d="{item.path}"{_paint(item.style)}{ends}/>'


def _text(text: Text) -> str:
    (x, y), style = text.at, text.style._replace(width=text.halo)
    lines = "".join(
        f'<tspan x="0" y="{down:.1f}">{_escaped(line)}</tspan>' for line, down in text.baselines()
    )
    return (
        f'<text class="{style.name}" transform="translate({x:.1f} {y:.1f}){" rotate(-90)" * text.upright}" '
        f'font-size="{text.size:g}" text-anchor="{text.anchor}" paint-order="stroke"'
        f"{_paint(style)}{_data('department', text.department)}>{lines}</text>"
    )


def _paint(style: Style) -> str:
    paint = f' fill="{style.fill}"'
    if style.stroke != "none":
        paint += f' stroke="{style.stroke}" stroke-width="{style.width:.3g}"'
    if style.dashes:
        paint += f' stroke-dasharray="{" ".join(map(str, style.dashes))}"'
    return paint if style.opacity == 1 else f'{paint} opacity="{style.opacity:.2f}"'


def _data(name: str, value: object) -> str:
    return "" if value is None else f' data-{name}="{value}"'


def _escaped(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text))
