"""An explanation in words and tables, which the terminal, the pages and the workbook all show."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from swapyard_solver.problem import Problem

from ..writing.labels import cost_unit, heading, per_period, periods, with_unit
from ..writing.scene import styles
from ..writing.scene.charts import Chart
from ..writing.scene.shapes import Item, Scene, Shape, Text, dots
from .accounts import Payback
from .facts import Explanation

_MOST_LISTED = 10


def amount(value: Any) -> str:
    """A figure for a manager: with thousands parted, and about four digits at least."""
    if not isinstance(value, int | float):
        return "-" if value is None else str(value)
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def as_cells(self) -> list[list[str]]:
        return [list(self.headings), *(list(map(amount, row)) for row in self.rows)]

    def figure_columns(self) -> list[bool]:
        """Whether each column holds numbers, which are set to the right."""
        columns = zip(*self.rows, strict=True)
        return [all(not isinstance(cell, str) or cell.endswith("%") for cell in column) for column in columns]

    def without_empty_columns(self) -> "Table":
        kept = [k for k in range(len(self.headings)) if any(row[k] is not None for row in self.rows)]
        return Table([self.headings[k] for k in kept], [[row[k] for k in kept] for row in self.rows])


class Section(NamedTuple):
    title: str
    lines: Sequence[str] = ()
    table: Table | None = None


def sections_of(problem: Problem, why: Explanation) -> Iterator[Section]:
    money, length = cost_unit(problem), why.length_unit
    yield _totals(problem, why)
    if why.equipment:
        yield Section("The fleet", table=fleet_table(problem, why.equipment, why.baseline_equipment))
    if why.moves is not None:
        rows = [list(move.values()) for move in why.moves]
        table = Table(("step", "department", "from", "to"), rows) if rows else None
        yield Section(
            "The moves, in an order that can be followed", [] if rows else ["Nothing moves."], table
        )
    headings = "from", "to", "flow", heading("distance today", length), heading("distance", length)
    costs = heading("cost today", money), heading("cost", money)
    for title, listed, first in (("flows", why.flows, headings), ("parts", why.parts, ("part",))):
        if listed:
            table = Table((*first, *costs), [list(each.values()) for each in listed[:_MOST_LISTED]])
            yield Section(f"The {title} that cost most", table=table.without_empty_columns())
    if why.a_pairs_apart is not None and why.x_pairs_adjacent is not None:
        rows = [["A", *pair, "not adjacent"] for pair in why.a_pairs_apart]
        rows += [["X", *pair, "adjacent"] for pair in why.x_pairs_adjacent]
        table = Table(("rating", "department", "and", "are"), rows) if rows else None
        yield Section(
            "Ratings that are not met", [] if rows else ["Every A pair is adjacent, and no X pair is."], table
        )
    if why.robustness and why.moves:
        yield _robustness(problem, why)


def _totals(problem: Problem, why: Explanation) -> Section:
    each, move_cost = per_period(problem), why.move_cost or 0
    travel = "distance travelled" if why.equipment else "flow times distance"
    compared = [
        (heading(travel, f"{why.length_unit or ''} {each}".strip()), why.baseline_distance, why.distance),
        (heading("hours", each), why.baseline_hours, why.hours),
        (heading("cost", cost_unit(problem)), why.baseline_cost, why.cost - move_cost),
    ]
    rows = [
        [
            what,
            old,
            new,
            *((None, None) if old is None else (old - new, f"{(old - new) / abs(old):.1%}" if old else None)),
        ]
        for what, old, new in compared
        if new is not None
    ]
    table = Table(("", "today", "this layout", "saving", "share"), rows).without_empty_columns()
    if why.saving is None:
        return Section("What it takes", ["Solve with today's layout to see the saving and the moves."], table)
    lines = [] if not why.move_cost else [payback_line(problem, Payback(move_cost, why.saving + move_cost))]
    return Section("The saving", [f"{line[0].upper()}{line[1:]}." for line in lines], table)


def payback_line(problem: Problem, payback: Payback) -> str:
    cost = f"the moves cost {with_unit(amount(payback.move_cost), problem.annotations.currency)} once"
    if payback.periods is None:
        return f"{cost}, and never pay back"
    saved = with_unit(amount(payback.running_saving), cost_unit(problem) or "in each period")
    return f"{cost} and save {saved}, so they pay back in {periods(payback.periods, problem)}"


def fleet_table(
    problem: Problem, fleet: list[dict[str, Any]], today: list[dict[str, Any]] | None = None
) -> Table:
    headings = "equipment", "units today", "units", heading("hours", per_period(problem)), "utilisation"
    rows = [
        [
            *(each["name"], today and today[position]["units"], each["units"], each["hours"]),
            *(f"{each['utilisation']:.0%}", each["cost"], len(each["moves"])),
        ]
        for position, each in enumerate(fleet)
    ]
    return Table((*headings, heading("cost", cost_unit(problem)), "flows"), rows).without_empty_columns()


def _robustness(problem: Problem, why: Explanation) -> Section:
    found: Any = why.robustness
    low, high, least = (amount(found[key]) for key in ("low", "high", "least"))
    varied = "part's volume" if why.parts else "flow"
    return Section(
        f"If volumes are out by {found['spread']:.0%}",
        [
            f"In {found['draws']} seeded draws, each {varied} was off by up to {found['spread']:.0%}.",
            f"The layout saved in {found['share_that_saves']:.0%} of them. Nine in ten saved {low} to "
            f"{with_unit(high, cost_unit(problem))}, and the worst saved {least}.",
        ],
    )


def intensity_chart(why: Explanation) -> Scene:
    """Each flow's amount against its length. In a good layout the heavy flows are on the left."""
    new = [(point[1], point[0]) for point in why.intensity]
    old = [(point[2], point[0]) for point in why.intensity if len(point) > 2]
    chart, today = Chart([*old, *new]), styles.POINT._replace(fill=styles.ORANGE, opacity=0.6)
    items: list[Item] = [
        Shape(dots(chart.points[: len(old)], 3), today),
        Shape(dots(chart.points[len(old) :], 3), styles.POINT._replace(opacity=0.75)),
    ]
    for x, words, style in ((400, "today", today), (480, "this layout", styles.POINT)) if old else ():
        items += [Shape(dots([(x, 9)], 4), style), Text([words], (x + 9, 9), anchor="start")]
    return chart.scene(
        heading("distance", why.length_unit), heading("flow", why.period and f"a {why.period}"), items
    )
