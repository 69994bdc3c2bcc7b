"""A layout as a workbook: its kind's own sheets, what it costs, and why."""

from typing import Any

from swapyard_solver.problem import Layout, Problem

from ..explaining import Explanation, explain
from ..explaining.sections import sections_of
from .kinds import writers_of
from .saving import add_sheet, as_xlsx, new_workbook

# They only report on the layout, so the pages do not take them for a plant's tables.
REPORT_SHEETS = ("Costliest flows", "Summary", "Why", "Intensity")
_MOST_POINTS = 2_000


def as_workbook(problem: Problem, layout: Layout, today: Layout | None = None) -> bytes:
    book, why = new_workbook(), explain(problem, layout, today)
    writers_of(problem).add_sheets(problem, layout, book)
    costliest = [[flow[key] for key in ("from", "to", "amount", "distance", "cost")] for flow in why.flows]
    add_sheet(book, "Costliest flows", [["from", "to", "flow", "distance", "cost"], *costliest], headed=True)
    add_sheet(book, "Summary", _summary(why))
    _add_why(book, problem, why)
    _add_intensity(book, why)
    return as_xlsx(book)


def _summary(why: Explanation) -> list[list[Any]]:
    keys = ("instance", "cost", "closeness", "baseline_cost", "saving", "distance", "baseline_distance")
    keys += ("hours", "baseline_hours", "move_cost", "payback", "length_unit", "currency", "period")  # type: ignore[assignment]
    named = {key.replace("baseline", "today's").replace("_", " "): getattr(why, key) for key in keys}
    return [[name, value] for name, value in named.items() if value is not None]


def _add_why(book: Any, problem: Problem, why: Explanation) -> None:
    from openpyxl.styles import Font

    rows: list[list[Any]] = []
    bold = []
    for section in sections_of(problem, why):
        bold.append(len(rows) + 1)
        rows += [[section.title], *([line] for line in section.lines)]
        if section.table is not None:
            bold.append(len(rows) + 1)
            rows += [list(section.table.headings), *map(list, section.table.rows)]
        rows.append([])
    sheet = add_sheet(book, "Why", rows, width=22)
    for number in bold:
        for cell in sheet[number]:
            cell.font = Font(bold=True)


def _add_intensity(book: Any, why: Explanation) -> None:
    from openpyxl.chart import Reference, ScatterChart, Series

    points = why.intensity[:_MOST_POINTS]
    titles = ["flow", "distance", *["today's distance"] * (why.baseline_cost is not None)]
    sheet = add_sheet(book, "Intensity", [titles, *(point[: len(titles)] for point in points)], headed=True)
    if not points:
        return
    chart = ScatterChart()
    chart.title, chart.x_axis.title, chart.y_axis.title = "Intensity against distance", "distance", "flow"
    chart.x_axis.delete = chart.y_axis.delete = False
    for column, title in enumerate(("new", "today")[: len(titles) - 1], 2):
        amounts, distances = (Reference(sheet, k, 2, k, len(points) + 1) for k in (1, column))
        series = Series(amounts, distances, title=title)
        series.marker.symbol, series.graphicalProperties.line.noFill = "circle", True
        chart.series.append(series)
    sheet.add_chart(chart, "E2")
