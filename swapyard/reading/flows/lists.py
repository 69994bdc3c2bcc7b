"""Flows as a list, with a row for each move: from, to and amount."""

import re

from swapyard_solver.plant.names import listing

from ..columns.finding import Columns
from ..columns.headings import (
    AMOUNT,
    DEPARTMENT,
    FROM,
    SITE,
    SIZE,
    STEP,
    TO,
    UNIT_COST,
    mentions_total,
    plain_words,
    role_of,
)
from ..columns.list_rows import data_rows
from .amounts import find_amount, find_unit_cost, guess_unit_cost
from .moves import Flows, Moves

_LATER_END = r"\b(end|ende|fin|finish|stop|sink|receiver|arrival|after|drop|dropoff|delivery|kime|nereye)\b"


def read_list(columns: Columns) -> Flows:
    """The flows in a list of moves. Repeated pairs add up."""
    by_position = not (columns.has(FROM) and columns.has(TO))
    source, target = find_ends(columns)
    amount, unit_cost = _amount_by_position(columns) if by_position else _amount_by_heading(columns)
    if by_position:
        _check_names_are_shared(columns, source, target)
    columns.warn_of_guesses()
    moves = Moves(columns, unit_cost)
    for row in data_rows(columns, (source, target), amount):
        here = moves.department(row.cell(source), row.number, source)
        there = moves.department(row.cell(target), row.number, target)
        if here == there:
            moves.remark("this move stays in one department, so it travels no distance", row.number, target)
        moves.add((here, there), moves.amount(row, amount), row)
    priced = "" if unit_cost is None else " times unit cost"
    return moves.flows(f"list of from, to, amount{priced}{columns.ignored()}")


def find_ends(columns: Columns, ordered: bool = True) -> tuple[int, int]:
    """The columns of the two departments: by their headings, or else the first that could be them.

    Unless the pair is `ordered`, which is which does not matter, and is not worth a warning.
    """
    source, target = columns.find(FROM), columns.find(TO)
    if source is not None and target is not None:
        return source, target
    wanted = [role for role, column in ((FROM, source), (TO, target)) if column is None]
    free = [
        c for c in columns.unknown(DEPARTMENT, SITE, STEP, SIZE) if columns.heading(c) or not columns.header
    ]
    worded = [column for column in free if not columns.is_numeric(column)]
    if not columns.header or len(worded) < len(wanted):
        worded = [c for c in free if c in worded or role_of(columns.heading(c)) is not SIZE]
    if len(worded) < len(wanted):
        raise columns.missing("a list needs two columns of departments, headed from and to", FROM, TO)
    ends = worded[: len(wanted)]
    if re.search(_LATER_END, plain_words(columns.heading(ends[0]))):
        ends.reverse()
    assign = columns.guess if ordered else columns.take
    guessed = {role: assign(role, column) for role, column in zip(wanted, ends, strict=True)}
    return guessed[FROM] if source is None else source, guessed[TO] if target is None else target


def _amount_by_heading(columns: Columns) -> tuple[int | None, int | None]:
    amount = find_amount(columns, AMOUNT)
    if amount is not None:
        return amount, find_unit_cost(columns, amount)
    costs = columns.candidates(UNIT_COST)
    if len(costs) == 1:  # all that is known of a move is what it costs
        return columns.guess(AMOUNT, costs[0]), None
    others = [column for column in columns.all if column not in columns.taken]
    only_unknown = len(others) == 1 and others == columns.unknown()
    measured = [c for c in others if columns.heading(c) and (columns.is_numeric(c) or only_unknown)]
    if measured and columns.choice(AMOUNT) is None:
        cause = f"a list needs a column for the amount, but it has {listing(map(columns.label, measured))}"
        unknown = [column for column in measured if column in columns.unknown()]  # not hours or metres
        options = [{AMOUNT: column} for column in (*unknown, None)]
        raise columns.unclear(f"{cause} (amount=none counts each row once)", options)
    if columns.choice(AMOUNT) is None:
        columns.table.warn("there is no column for the amount, so each row counts once")
    return None, None


def _amount_by_position(columns: Columns) -> tuple[int | None, int | None]:
    """With unknown headings, the amount comes after the departments, and a unit cost after that."""
    amount = columns.find(AMOUNT)
    free = [column for column in columns.unknown() if column > min(columns.taken)]
    if amount is None and free and columns.choice(AMOUNT) is None:
        if len(free) > 2:
            cause = "a list with so many columns needs the headings from, to and amount"
            raise columns.missing(cause, FROM, TO, AMOUNT)
        free.sort(key=lambda column: not columns.is_numeric(column))
        amount = columns.guess(AMOUNT, free.pop(0))
    if amount is None:
        return _amount_by_heading(columns)
    free = [column for column in free if not mentions_total(columns.heading(column))]
    if len(free) == 1 and columns.is_numeric(free[0]) and not columns.has(UNIT_COST) and not columns.chosen:
        return amount, guess_unit_cost(columns, free[0], amount)
    return amount, find_unit_cost(columns, amount)


def _check_names_are_shared(columns: Columns, source: int, target: int) -> None:
    """Warn if no name is in both columns, as the rows may then be parts and their work centres."""
    sources, targets = columns.sample(source), columns.sample(target)
    if set(sources) & set(targets) or len(set(sources)) > len(sources) / 2:
        return
    ends = f"{columns.label(source)} and {columns.label(target)}"
    remark = f"no name is in both {ends}; if rows are the operations of parts, say --shape operations"
    if [role_of(columns.heading(column)) for column in (source, target)] == [None, DEPARTMENT]:
        raise columns.unclear(
            f"{remark}, and if they are moves, name their ends", [{FROM: source, TO: target}]
        )
    columns.table.warn(remark)
