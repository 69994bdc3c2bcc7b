"""What it costs to move one unit between each two departments, which multiplies their flow."""

import logging

import numpy as np

from swapyard_solver.plant.matrices import Array, exact_product, is_triangular
from swapyard_solver.plant.names import Names, listing

from ..charts.finding import read_chart
from ..charts.names import find_names
from ..columns.advice import ColumnsError
from ..columns.finding import Columns
from ..columns.headings import AMOUNT, UNIT_COST
from ..columns.list_rows import data_rows
from ..columns.wrong_table import wrong_table_error
from ..tables.cells import DASHES
from ..tables.numbers import Numbers
from ..tables.places import FileError
from ..tables.sheet import Sheet
from .amounts import find_amount
from .lists import find_ends
from .shapes import recognise

log = logging.getLogger("swapyard.formats")

_EXPECTED = "unit costs: a chart like that of the flows, or a list headed from,to,unit cost"


def read_unit_costs(table: Sheet, departments: Names) -> tuple[Array, Array]:
    """The costs in a chart or a list of pairs, and whether each is given at all."""
    columns = Columns(table)
    shape = "chart" if find_names(table) else recognise(columns)
    if shape not in ("chart", "list"):
        raise wrong_table_error(table, _EXPECTED)
    try:
        return _listed(columns, departments) if shape == "list" else _charted(table, departments)
    except ColumnsError as error:  # --columns does not apply to this table, so it is no advice
        raise FileError(error.place, f"{error.problem}; head them from, to and unit cost") from None


def _charted(table: Sheet, departments: Names) -> tuple[Array, Array]:
    chart = read_chart(table, "department")
    matrix, size = chart.matrix(), len(departments)
    order = list(range(size)) if chart.labels is None else []
    for label in chart.labels or ():
        with table.at(label.row, label.column):
            order.append(departments.find(label.text))
    if len(matrix) != len(order):
        raise table.error(f"it has no names, and costs for {len(matrix)} departments, not {size}")
    costs, given = np.zeros((size, size), matrix.dtype), np.zeros((size, size), bool)
    costs[np.ix_(order, order)] = matrix
    given[np.ix_(order, order)] = [
        [chart.cell(i, j) not in DASHES for j in range(len(order))] for i in range(len(order))
    ]
    # The side that is empty, in the chart's own order, is filler.
    if is_triangular(matrix):
        empty_side = np.triu(np.ones_like(matrix, bool), 1)
        given[np.ix_(order, order)] &= ~(empty_side.T if np.triu(matrix, 1).any() else empty_side)
    return costs, given


def _listed(columns: Columns, departments: Names) -> tuple[Array, Array]:
    table, ends = columns.table, find_ends(columns)
    cost = columns.find(UNIT_COST)
    if cost is None and not columns.has(AMOUNT):
        cost = find_amount(columns, UNIT_COST) if columns.header else columns.guess(UNIT_COST, columns.all[2])
    if cost is None:
        raise wrong_table_error(table, _EXPECTED)
    columns.warn_of_guesses()
    numbers, codes = Numbers.of(table), np.zeros((len(departments),) * 2, np.int32)
    for row in data_rows(columns, ends, known=departments):
        pair = []
        for column in ends:
            table.require_name(row.cell(column), "department", row.number, column)
            with table.at(row.number, column):
                pair.append(departments.find(row.cell(column)))
        code = numbers.code(row.cell(cost), row.number, cost)
        if codes[*pair] not in (0, code):
            raise table.error("this pair has another cost above", row.number, cost)
        codes[*pair] = code
    return numbers.array(codes), codes > 0


def priced_flows(flow: Array, costs: Array, given: Array, departments: Names, origin: str) -> Array:
    """Flows times unit costs. A cost that is given one way holds both ways, and one not given is 1."""
    costs = np.where(given, costs, np.where(given.T, costs.T, 1))
    doubts = {
        "no unit cost, so it was taken as 1": ~given & ~given.T,
        "a unit cost of 0, so it adds nothing": costs == 0,
    }
    if (given & given.T & (costs != costs.T)).any():  # so the two ways are not meant to be alike
        doubts["no unit cost, so it was taken as the other way's"] = ~given & given.T
    for remark, doubtful in doubts.items():
        pairs = np.argwhere(doubtful & (flow != 0))
        if len(pairs):
            named = listing((f"{departments[i]} to {departments[j]}" for i, j in pairs.tolist()), most=4)
            log.warning("%s: some flow has %s: %s", origin, remark, named)
    return exact_product(flow, costs)
