"""Adding up the moves between departments that lists and routings hold."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swapyard_solver.plant.matrices import MAX_SITES, Array
from swapyard_solver.plant.names import name_key

from ..columns.finding import Columns
from ..tables.numbers import Exact, Numbers, as_array
from ..tables.rows import Row
from .details import Details, DetailsOfMoves
from .near_names import warn_of_near_names


class Flows(NamedTuple):
    """A matrix of flows, and its departments if the table named them."""

    matrix: Array
    names: list[str] | None
    shape: str  # in words, for the user
    priced: bool = False  # whether a column of unit costs has multiplied them
    details: Details | None = None


class Moves:
    """Moves between departments, named as they come. `unit_cost` is the column that prices them."""

    def __init__(self, columns: Columns, unit_cost: int | None) -> None:
        self._table = table = columns.table
        self._unit_cost, self._details = unit_cost, DetailsOfMoves(columns)
        self.numbers = Numbers.of(table)
        self.one = self.numbers.code("1", 0, 0)
        self._names: list[str] = []
        self._by_key: dict[str, int] = {}
        self._by_spelling: dict[str, int] = {}
        self._moves = array("i")  # from, to, code of the amount, code of the unit cost
        self._remarks: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)

    def department(self, name: str, row: int, column: int) -> int:
        """The number of the department that a cell names."""
        if name not in self._by_spelling:
            self._table.require_name(name, "department", row, column)
            self._by_spelling[name] = self._by_key.setdefault(name_key(name), len(self._names))
            if len(self._by_key) > len(self._names):
                self._names.append(name)
            if len(self._names) > MAX_SITES:
                cause = f"there are more than the limit of {MAX_SITES:,} departments"
                raise self._table.error(cause, row, column)
        return self._by_spelling[name]

    def remark(self, text: str, row: int, column: int) -> None:
        """Note a warning. The same one about several cells is given once."""
        self._remarks[text].append((row, column))

    def amount(self, row: Row, column: int | None) -> int:
        """The code of a row's amount, which is 1 if there is no column for it."""
        if column is None:
            return self.one
        if not row.cell(column):
            if len(row.cells) <= column and self._table.delimiter:
                raise self._table.error("the amount is missing; is the row cut off?", row.number, column)
            self.remark("the amount is blank, so this row adds nothing", row.number, column)
        return self.numbers.code(row.cell(column), row.number, column)

    def add(self, route: Sequence[int], amount: int, row: Row, part: str | None = None) -> None:
        """Move an amount, given as its code, along a route, at the unit cost that `row` holds."""
        price, column = self.one, self._unit_cost
        if column is not None and row.cell(column):
            price = self.numbers.code(row.cell(column), row.number, column)
        elif column is not None:
            self.remark("the unit cost is blank, and was taken as 1", row.number, column)
        for here, there in pairwise(route):
            self._moves.extend((here, there, amount, price))
            self._details.note(here, there, row, part)

    def flows(self, shape: str) -> Flows:
        """The sum of the moves. Departments keep their order, unless all are numbers."""
        if not self._names:
            raise self._table.error("it has headings but no rows")
        values, names = self.numbers.values(), self._names
        matrix, details = self._matrix(values), self._details.collected(names, self._each_move(values))
        for text, cells in self._remarks.items():
            self._table.warn_of_each(text, cells)
        uses = np.count_nonzero(matrix, axis=0) + np.count_nonzero(matrix, axis=1)
        on_one_route = {name for name, count in zip(names, uses, strict=True) if count <= 2}
        warn_of_near_names(self._table, names, on_one_route)
        if all(name.isdecimal() and len(name) < 19 for name in names):
            order = np.argsort([int(name) for name in names])
            matrix, names = matrix[np.ix_(order, order)], [names[i] for i in order]
        return Flows(matrix, names, shape, self._unit_cost is not None, details)

    def _each_move(self, values: list[Exact]) -> Iterator[tuple[int, int, Exact]]:
        for here, there, amount, price in zip(*(self._moves[start::4] for start in range(4)), strict=True):
            yield here, there, values[amount] * values[price]

    def _matrix(self, values: list[Exact]) -> Array:
        size = len(self._names)
        totals: defaultdict[int, Exact] = defaultdict(int)
        for here, there, amount in self._each_move(values):
            totals[here * size + there] += amount
        with self._table.at():
            amounts = as_array(list(totals.values()))
        matrix = np.zeros((size, size), amounts.dtype)
        matrix.flat[list(totals)] = amounts
        return matrix
