"""A front as a chart."""

from collections.abc import Sequence

from swapyard_solver.assignment.trade_off.goals import MOVES

from ..writing.scene import styles
from ..writing.scene.charts import Chart, staircase
from ..writing.scene.shapes import Item, Point, Scene, Shape, Text, dots, polygon
from .curve import LABELS, CurvePoint, Entry, curve_of, goal_of, knee


def draw_front(
    front: Sequence[Entry], today: CurvePoint | None, chosen: int | None = None, width: float = 600
) -> tuple[Scene, list[Point]]:
    """Cost against the second goal, and where each point is. The knee, today and `chosen` are marked."""
    curve, goal = curve_of(front), goal_of(front)
    chart = Chart([(point.value, point.cost) for point in [*curve, *filter(None, [today])]], width)
    points = chart.points[: len(curve)]
    # Steps, because there is no layout on the straight line between two points.
    items: list[Item] = [staircase(points[::-1]), Shape(dots(points, 3), styles.POINT)]

    def label(words: str, x: float, y: float) -> Text:
        return Text([words], (min(x, width - 4 * len(words)), y), style=styles.CALLOUT)

    if today:
        x, y = chart.points[-1]
        diamond = polygon([(x, y - 9), (x + 9, y), (x, y + 9), (x - 9, y)])
        items += [Shape(diamond, styles.Style("today", styles.ORANGE)), label("today", x, y - 19)]
    if number := knee(front):
        x, y = points[number - 1]
        items.append(label(f"knee, point {number}", x, y + 20))
    if chosen:
        x, y = points[chosen - 1]
        items += [Shape(dots([(x, y)], 8), styles.RING), label(f"point {chosen}, as drawn", x, y - 19)]
    return chart.scene("departments moved" if goal == MOVES else LABELS[goal], "cost", items), points
