"""Charts with two axes."""

import math
from collections.abc import Sequence
from itertools import pairwise

from swapyard_db.queries.layout_queries import Convergence
from swapyard_solver.rounding import round_up

from . import styles
from .shapes import Item, Point, Scene, Shape, Text, dots, line

_WIDTH, _HEIGHT = 600, 300
_LEFT, _TOP, _BOTTOM = 96, 20, 250
_MOST_STEPS = 200


class _Axis:
    """Maps values to positions, with a little room at both ends. `ticks` are positions, by their text."""

    def __init__(self, values: Sequence[float], start: float, end: float) -> None:
        low, high = min(values), max(values)
        room = (high - low) * 0.06 or abs(high) * 0.05 or 1
        self.low, self.high, self.start, self.end = low - room, high + room, start, end
        whole = all(float(value).is_integer() for value in values)
        ticks = [tick for tick in round_ticks(self.low, self.high, 6) if tick.is_integer() or not whole]
        self.ticks = {f"{tick:,.10g}" if abs(tick) < 1e8 else f"{tick:.4g}": self.at(tick) for tick in ticks}

    def at(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)


class Chart:
    """Axes that span some points. `points` are where those fall in the scene."""

    def __init__(self, points: Sequence[Sequence[float]], width: float = _WIDTH) -> None:
        across, up = zip(*points or [(0, 0)], strict=True)
        self.across, self.up = _Axis(across, _LEFT, width - 20), _Axis(up, _BOTTOM, _TOP)
        self.points: list[Point] = [(self.across.at(x), self.up.at(y)) for x, y in points]
        self._frame = (0, 0, width, _HEIGHT)

    def scene(self, across_title: str, up_title: str, plotted: Sequence[Item]) -> Scene:
        right, across, up = self.across.end, self.across.ticks, self.up.ticks
        rules = [line([(_LEFT, y), (right, y)]) for y in up.values()]
        rules += [line([(x, _TOP), (x, _BOTTOM)]) for x in across.values()]
        texts = [
            *(Text([text], (_LEFT - 8, y), anchor="end") for text, y in up.items()),
            *(Text([text], (x, _BOTTOM + 14)) for text, x in across.items()),
            Text([across_title], ((_LEFT + right) / 2, _BOTTOM + 38)),
            Text([up_title], (9, (_TOP + _BOTTOM) / 2), upright=True),
        ]
        return Scene(self._frame, [Shape("".join(rules), styles.RULE), *texts, *plotted])


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Multiples of a round number, that cut the range into at most so many steps."""
    rough = (high - low) / most
    if not rough > 0:
        return []
    step = float(round_up(rough))
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def staircase(points: Sequence[Point]) -> Shape:
    steps = (corner for (_, y), after in pairwise(points) for corner in ((after[0], y), after))
    return Shape(line([points[0], *steps]), styles.CURVE)


def scatter_chart(points: Sequence[Sequence[float]], across_title: str, up_title: str) -> Scene:
    chart = Chart(points)
    cloud = Shape(dots(chart.points, 2.5), styles.POINT._replace(opacity=0.55))
    return chart.scene(across_title, up_title, [cloud])


def progress_chart(history: Convergence, objective: str, width: float = _WIDTH) -> Scene | None:
    """Time is logarithmic, as most records come in a search's first moments."""
    if not history.values:
        return None
    end = max(history.end, 0.01)
    records = list(zip(history.seconds, history.values, strict=True))[-_MOST_STEPS:]
    # Of the records from before the axis begins, only the last is kept.
    values = {math.log10(max(seconds, end / 1000)): value for seconds, value in records}
    best = history.values[-1]
    chart = Chart([*values.items(), (math.log10(end), best), (math.log10(end / 10), best)], width)
    axis = chart.across
    times = [k * 10.0**power for power in range(math.floor(axis.low), math.ceil(axis.high)) for k in (1, 3)]
    axis.ticks = {f"{t:g}": axis.at(math.log10(t)) for t in times if axis.low < math.log10(t) < axis.high}
    plotted = [staircase(chart.points[:-1]), Shape(dots(chart.points[:-2], 3.5), styles.POINT)]
    return chart.scene("seconds of search", f"best {objective}", plotted)
