"""Which columns of a list or of routings hold the amount and the unit cost."""

import itertools
import re

import numpy as np

from swapyard_solver.plant.names import listing

from ..columns.finding import Columns
from ..columns.headings import PERIOD, UNIT_COST, Role, mentions_total, plain_words
from ..tables.numbers import is_figure, rough_values

_ROW_TOTAL = rf"\b(annual|yearly|monthly|weekly|daily|extended|ext|line|gesamt\w*|per ({PERIOD}))\b"
_PER_UNIT = r"\b(unit|per|each|rate|factor|pro|je|par|por|unitario|unitaire|birim)\b|stück|einheit"


def find_amount(columns: Columns, role: Role) -> int | None:
    """The column that is headed as an amount, or else the only column of numbers with an unknown heading."""
    if columns.choice(role) or columns.has(role):
        return columns.take_one(role, _in_main_table(columns, role, columns.candidates(role)))
    unknown = [
        column for column in columns.unknown() if columns.is_numeric(column) and columns.sample(column)
    ]
    unknown = [column for column in unknown if columns.heading(column)]  # not the numbers of the rows
    if len(unknown) == 1:
        return columns.guess(role, unknown[0])
    return columns.take_one(role, unknown)


def find_unit_cost(columns: Columns, amount: int | None) -> int | None:
    """The column that multiplies the amount. One that holds each row's whole cost is not it."""
    if columns.choice(UNIT_COST):
        return columns.find(UNIT_COST)
    headed = [c for c in columns.all if c not in columns.taken and UNIT_COST.matches(columns.heading(c))]
    headed = _in_main_table(columns, UNIT_COST, headed)
    words = {column: _heading_and_unit(columns, column) for column in headed}
    costs = [c for c in headed if not mentions_total(words[c]) and not re.search(_ROW_TOTAL, words[c])]
    per_unit = [column for column in costs if re.search(_PER_UNIT, words[column])]
    if per_unit:
        exact = [column for column in per_unit if UNIT_COST.rank(columns.heading(column)) == 0]
        return columns.take_one(UNIT_COST, exact or per_unit)
    if len(costs) == 1:
        return guess_unit_cost(columns, costs[0], amount)
    return columns.take_one(UNIT_COST, costs)


def guess_unit_cost(columns: Columns, column: int, amount: int | None) -> int | None:
    """Take a column as the unit cost, unless its numbers show it to be each row's whole cost."""
    factors = None if amount is None else _factors_of(columns, column, amount)
    if factors is None:
        return columns.guess(UNIT_COST, column)
    product = " times ".join(map(columns.label, factors)) + (
        " times a fixed rate" if len(factors) == 1 else ""
    )
    remark = f"{columns.label(column)} is {product}, so it is no unit cost and was ignored"
    columns.table.warn(f"{remark}; see --columns", columns.first.number, column)
    return None


def _heading_and_unit(columns: Columns, column: int) -> str:
    return plain_words(f"{columns.heading(column)} {columns.units.cell(column) if columns.units else ''}")


def _factors_of(columns: Columns, cost: int, amount: int) -> list[int] | None:
    """The amount and up to two other columns, if the cost is in proportion to their product."""
    others = [c for c in columns.all if c not in (cost, *columns.taken) and columns.is_numeric(c)][:8]
    for count in range(3):
        for factors in itertools.combinations(others, count):
            if _is_product(columns, cost, [amount, *factors]):
                return [amount, *factors]
    return None


def _is_product(columns: Columns, cost: int, factors: list[int]) -> bool:
    names = [column for column in columns.taken if column not in factors]
    rows = [
        row
        for row in columns.body
        if all(is_figure(row.cell(column)) for column in (cost, *factors)) and all(map(row.cell, names))
    ]
    values = rough_values([row.cell(column) for row in rows for column in (cost, *factors)])
    if not values:
        return False
    table = np.reshape(values, (len(rows), -1))
    with np.errstate(all="ignore"):
        costs, products = table[:, 0], table[:, 1:].prod(axis=1)
        rates = costs[products != 0] / products[products != 0]
        if not len(rates):
            return False
        rate = np.median(rates)
        steady = np.isclose(rates, rate, rtol=0.01, atol=0).mean() >= 0.75  # totals are rounded, or stale
    if len(factors) > 1 and np.isclose(rate, 1, rtol=0.01):
        return bool(steady)
    return bool(steady) and len(rates) > 1 and costs.min() < 0.9 * costs.max()


def _in_main_table(columns: Columns, role: Role, candidates: list[int]) -> list[int]:
    """Refuse a column that seems to belong to a table at the side, with labels of its own."""
    last = max(columns.taken, default=0)
    for column in candidates:
        gaps = [gap for gap in range(last, column) if gap not in columns.all]
        labels = [c for c in range(gaps[-1] + 1, column) if not columns.is_numeric(c)] if gaps else []
        if labels and len(columns.sample(column)) != len(columns.sample(last)) and not columns.chosen:
            cause = f"{listing(map(columns.label, [*labels, column]))} may be another table"
            raise columns.unclear(cause, [{role: other} for other in candidates])
    return candidates
