"""A front drawn on Matplotlib axes."""

from collections.abc import Sequence
from typing import Any

from swapyard_solver.assignment.trade_off.goals import MOVES

from .curve import LABELS, CurvePoint, Entry, curve_of, goal_of, knee

_INK, _KNEE, _TODAY = "#1f5f99", "#c2571a", "#444444"


def draw_front(
    axes: Any, front: Sequence[Entry], today_point: CurvePoint | None = None, chosen: int | None = None
) -> None:
    """Cost against the second goal, with the knee, today's layout and point number `chosen` marked."""
    curve, goal = curve_of(front), goal_of(front)
    costs, values = ([float(number) for number in column] for column in zip(*curve, strict=True))
    # Steps, because there is no layout on the straight line between two points.
    axes.step(values, costs, where="pre", color=_INK, linewidth=1, alpha=0.5)
    axes.plot(values, costs, "o", color=_INK, markersize=4 if len(curve) < 150 else 2)

    def mark(point: CurvePoint, label: str, **style: Any) -> None:
        axes.plot([float(point.value)], [float(point.cost)], linestyle="", label=label, **style)

    if today_point:
        mark(today_point, "today", marker="s", color=_TODAY, markersize=7)
    if number := knee(front):
        mark(curve[number - 1], f"knee, point {number}", marker="D", color=_KNEE, markersize=6)
    if chosen:
        ring = {"markersize": 13, "fillstyle": "none", "markeredgewidth": 1.5}
        mark(curve[chosen - 1], f"point {chosen}, as drawn", marker="o", color=_INK, **ring)
    label = LABELS[goal]
    axes.set(
        title=f"Cost against {label}", xlabel="departments moved" if goal == MOVES else label, ylabel="cost"
    )
    for axis, numbers in ((axes.xaxis, values), (axes.yaxis, costs)):
        axis.get_major_locator().set_params(nbins=6, integer=all(number.is_integer() for number in numbers))
        axis.set_major_formatter(lambda value, _: f"{value:,.10g}" if abs(value) < 1e8 else f"{value:.4g}")
    axes.margins(0.05, 0.1)
    axes.grid(alpha=0.25)
    if today_point or number or chosen:
        axes.legend(frameon=False, fontsize=9)
