"""What several pages say about a layout: how good it is, and the trade-off that it is part of."""

from typing import NamedTuple

from swapyard_db.connection.database import Database
from swapyard_db.queries.records import BestLayout, RunStatus, difference
from swapyard_solver.plant.matrices import Number

from ... import text, trade_off
from ...actions.queries import today_on_front
from ..drawing.charts import Chart, front_chart
from ..rendering import number
from ..shown import Shown


class Standing(NamedTuple):
    """Such as "at most 2.9% above optimal", and what that rests on."""

    headline: str
    grounds: str


def standing_of(shown: Shown, best: BestLayout) -> Standing:
    """By the best bound that was ever certified for the layout's instance."""
    guarantee = text.guarantee_for(shown.cost, shown.closeness, best)
    if guarantee is None:
        return Standing("not proven", "no bound is known")
    prover = "a published proof" if best.proof == "published" else "Swapyard's own proof"
    headline = guarantee.partition(" (")[0]
    if best.optimal:
        return Standing(headline, f"by {prover}")
    if best.upper_bound is not None:
        return Standing(headline, f"no closeness is above {number(best.upper_bound)}")
    return Standing(headline, f"no layout costs less than {number(best.lower_bound)}")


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
    chart: Chart


def front_of(db: Database, instance: object, run: RunStatus) -> Front | None:
    if not run.front:
        return None
    curve, today = trade_off.curve_of(run.front), today_on_front(db, instance, run)
    goal = trade_off.LABELS[trade_off.goal_of(run.front)]
    rows = [
        FrontRow(number, point.cost, point.value, difference(today.cost, point.cost) if today else None)
        for number, point in enumerate(curve, 1)
    ]
    marked = (today.value, today.cost) if today else None
    chart = front_chart([(point.value, point.cost) for point in curve], marked, goal)
    return Front(run.run, goal, rows, trade_off.knee(run.front), chart)
