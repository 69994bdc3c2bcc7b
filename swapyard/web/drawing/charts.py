"""Charts with two axes: a search's progress, and a trade-off curve."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from swapyard_db.queries.layout_queries import Convergence

from .shapes import Point

_WIDTH, _HEIGHT = 600, 300
_LEFT, _RIGHT, _TOP, _BOTTOM = 84, 580, 16, 250
_MOST_STEPS = 200


class Tick(NamedTuple):
    text: str
    at: float


class Chart(NamedTuple):
    across_title: str
    up_title: str
    across: list[Tick]
    up: list[Tick]
    path: str
    points: list[Point]
    today: Point | None = None
    size: Point = (_WIDTH, _HEIGHT)
    plot: tuple[int, int, int, int] = (_LEFT, _TOP, _RIGHT, _BOTTOM)


class _Axis:
    """Maps values to positions, with a little room at both ends."""

    def __init__(self, values: Sequence[float], start: float, end: float) -> None:
        low, high = min(values), max(values)
        room = (high - low) * 0.06 or abs(high) * 0.05 or 1
        self.low, self.high, self._start, self._end = low - room, high + room, start, end
        self._whole = all(float(value).is_integer() for value in values)

    def at(self, value: float) -> float:
        return round(self._start + (value - self.low) / (self.high - self.low) * (self._end - self._start), 1)

    def ticks(self) -> list[Tick]:
        values = [v for v in round_ticks(self.low, self.high, 6) if v.is_integer() or not self._whole]
        return [Tick(f"{v:,.10g}" if abs(v) < 1e8 else f"{v:.4g}", self.at(v)) for v in values]


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, that cut the range into at most so many steps."""
    rough = (high - low) / most
    if not rough > 0:
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * (1 - 1e-9))
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def _staircase(points: Sequence[Point]) -> str:
    return "M{} {}".format(*points[0]) + "".join(f"H{x}V{y}" for x, y in points[1:])


def progress_chart(history: Convergence, objective: str) -> Chart | None:
    """Time is logarithmic, as most records come in a search's first moments."""
    if not history.values:
        return None
    end = max(history.end, 0.01)
    records = list(zip(history.seconds, history.values, strict=True))[-_MOST_STEPS:]
    # Of the records from before the axis begins, only the last is kept.
    values = {math.log10(max(seconds, end / 1000)): value for seconds, value in records}
    across = _Axis([*values, math.log10(end / 10), math.log10(end)], _LEFT, _RIGHT)
    up = _Axis(list(values.values()), _BOTTOM, _TOP)
    points = [(across.at(time), up.at(value)) for time, value in values.items()]
    powers = range(math.floor(across.low), math.ceil(across.high))
    times = [factor * 10.0**power for power in powers for factor in (1, 3)]
    ticks = [
        Tick(f"{t:g}", across.at(math.log10(t))) for t in times if across.low < math.log10(t) < across.high
    ]
    path = f"{_staircase(points)}H{across.at(math.log10(end))}"
    return Chart("seconds of search", f"best {objective}", ticks, up.ticks(), path, points)


def front_chart(front: Sequence[Point], today: Point | None, goal: str) -> Chart:
    """Each point, and today's, is a second goal's value and a cost."""
    everything = [*front, today] if today else front
    across = _Axis([value for value, _ in everything], _LEFT, _RIGHT)
    up = _Axis([cost for _, cost in everything], _BOTTOM, _TOP)
    points = [(across.at(value), up.at(cost)) for value, cost in front]
    marked = (across.at(today[0]), up.at(today[1])) if today else None
    return Chart(goal, "cost", across.ticks(), up.ticks(), _staircase(points[::-1]), points, marked)
