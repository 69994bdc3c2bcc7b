"""Laying floors and a chart out on one sheet."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from swapyard_db.queries.layout_queries import Convergence
from swapyard_solver.problem import Layout, Problem

from ... import trade_off
from ..kinds import writers_of
from ..scene import styles
from ..scene.charts import progress_chart
from ..scene.drawer import IN_A_FILE
from ..scene.legend import SWATCH, legend_of
from ..scene.lettering import length_of
from ..scene.shapes import Panel, Point, Scene, Text
from ..text import scores

_MARGIN, _TITLE, _LEAST_WIDTH = 16, 30, 600
_SMALL, _ROW = 12, 19  # the size of the legend's text, and the height of its rows


class FrontData(NamedTuple):
    """A trade-off's curve, where today's layout stands, and which point is shown, counting from 1."""

    points: list[dict[str, Any]]
    today: trade_off.CurvePoint | None
    chosen: int


class PlotData(NamedTuple):
    """All that a picture shows. With a front, that is drawn in place of the history."""

    instance: Problem
    layout: Layout
    today: Layout | None
    history: Convergence
    front: FrontData | None = None


def sheet_of(data: PlotData, parts: Sequence[str]) -> tuple[list[Panel], Point]:
    """The panels, and the size of the sheet. Wide floors go one above the other."""
    floors = _floors(data, parts)
    stacked = any(scene.frame[2] > 1.7 * scene.frame[3] for scene in floors)
    rows = [[scene] for scene in floors] if stacked else [floors] * bool(floors)
    width = max([_LEAST_WIDTH, *(sum(scene.frame[2] + _MARGIN for scene in row) - _MARGIN for row in rows)])
    if "history" in parts:
        rows.append([_chart(data, width)])
    panels, top = [], float(_MARGIN)
    for row in rows:
        left = float(_MARGIN)
        for scene in row:
            panels += [Panel(scene, (left, top)), *_explained(scene, left, top + scene.frame[3])]
            left += scene.frame[2] + _MARGIN
        top = max(y + scene.frame[3] for scene, (_, y) in panels) + _MARGIN
    return panels, (width + 2 * _MARGIN, top)


def _floors(data: PlotData, parts: Sequence[str]) -> list[Scene]:
    problem = data.instance
    name = textwrap.shorten(problem.name, 60, placeholder="…") or problem.name[:60]
    drawer = writers_of(problem).drawer(problem, IN_A_FILE)
    return [
        _titled(
            drawer.picture(layout, drawer.moved(layout, data.today) if data.today else ()),
            f"{title}: {scores(*problem.measure(layout), problem)}",
        )
        for part, title, layout in (("today", "Today", data.today), ("layout", name, data.layout))
        if part in parts and layout
    ]


def _chart(data: PlotData, width: float) -> Scene:
    if data.front:
        goal = trade_off.LABELS[trade_off.goal_of(data.front.points)]
        return _titled(trade_off.draw_front(*data.front, width)[0], f"Cost against {goal}")
    objective = data.instance.objective
    chart = progress_chart(data.history, objective, width) or Scene((0, 0, width, 0), [])
    return _titled(chart, f"Best {objective} against time")


def _titled(scene: Scene, title: str) -> Scene:
    left, top, width, height = scene.frame
    width = max(width, 17 * length_of(title), *(_SMALL * length_of(name) + 40 for _, name in scene.key))
    heading = Text([title], (left, top - _TITLE / 2), 17, styles.TITLE, "start")
    return scene._replace(frame=(left, top - _TITLE, width, height + _TITLE), items=[*scene.items, heading])


def _explained(scene: Scene, left: float, top: float) -> Iterator[Panel]:
    """The legend, the key and the note, in rows under a scene."""
    width, column = scene.frame[2], max((_SMALL * length_of(name) + 40 for _, name in scene.key), default=0)

    def words(text: str, x: float = 0, style: styles.Style = styles.MARK) -> Text:
        return Text([text], (x, SWATCH[3] / 2), _SMALL, style, "start")

    legend = [
        Scene((0, 0, _SMALL * length_of(meaning) + 40, _ROW), [*sample.items, words(meaning, 27)])
        for sample, meaning in legend_of(scene)
    ]
    key = [
        Scene((0, 0, column, _ROW), [words(number, 22, styles.TITLE)._replace(anchor="end"), words(name, 27)])
        for number, name in scene.key
    ]
    lines = textwrap.wrap(scene.note, int(width / (0.58 * _SMALL)), break_long_words=False)
    top += 6
    for entries in filter(None, (legend, key, [Scene((0, 0, width, _ROW), [words(line)]) for line in lines])):
        x = 0.0
        for entry in entries:
            if x and x + entry.frame[2] > width:
                x, top = 0.0, top + _ROW
            yield Panel(entry, (left + x, top))
            x += entry.frame[2]
        top += _ROW + 3
