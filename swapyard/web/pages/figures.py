"""What several pages say about a layout: how good it is, and the trade-off that it is part of."""

from typing import NamedTuple

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import BestLayout, RunStatus, difference
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Problem

from ... import trade_off
from ...actions.queries import today_on_front
from ...writing import text
from ...writing.scene.shapes import Point, Scene
from ..goals import prover_of
from ..layout_views import LayoutView
from ..rendering import number


class Standing(NamedTuple):
    """Such as "at most 2.9% above optimal", and what that rests on."""

    headline: str
    grounds: str
    provable: bool = False  # whether a proof could still tell more


def _bound(value: Number | None) -> str:
    """A float keeps its digits, as rounding could claim more than was proven."""
    return text.figure(value) if isinstance(value, float) else number(value)


def standing_of(shown: LayoutView, best: BestLayout) -> Standing:
    """How good a layout is, judged by the best bound that is certified for its instance."""
    guarantee = text.guarantee_for(shown.cost, shown.closeness, best)
    provable = not best.optimal and prover_of(shown.version.instance) is not None
    if guarantee is None:
        return Standing("not proven", "no bound is known", provable)
    if best.optimal:
        grounds = "by a published proof" if best.proof == "published" else "by Swapyard's own proof"
    elif best.upper_bound is not None:
        grounds = f"none is above {_bound(best.upper_bound)}"
    else:
        grounds = f"none costs under {_bound(best.lower_bound)}"
    if text.has_only_first_bound(best):
        grounds += f"; {text.FIRST_BOUND}, which a proof tightens"
    return Standing(guarantee.partition(" (")[0], grounds, provable)


class FrontRow(NamedTuple):
    number: int
    cost: Number
    value: Number
    saving: Number | None


class Front(NamedTuple):
    run: int
    goal: str
    rows: list[FrontRow]
    knee: int | None
    chart: Scene
    points: list[Point]  # where each row is on the chart


def front_of(db: Database, instance: Problem, run: RunStatus) -> Front | None:
    if not run.front:
        return None
    curve, today = trade_off.curve_of(run.front), today_on_front(db, instance, run)
    goal = trade_off.LABELS[trade_off.goal_of(run.front)]
    rows = [
        FrontRow(number, point.cost, point.value, difference(today.cost, point.cost) if today else None)
        for number, point in enumerate(curve, 1)
    ]
    return Front(run.run, goal, rows, trade_off.knee(run.front), *trade_off.draw_front(run.front, today))
