"""A front as plain text, and as the JSON of `swapyard front`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from swapyard_db.queries.records import difference
from swapyard_solver.assignment.trade_off.goals import MOVES
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Problem
from swapyard_solver.registry import kind_of

from ..explaining.accounts import Payback, payback_of
from ..explaining.sections import amount
from ..writing.labels import cost_unit, heading, periods
from ..writing.text import columns, figure
from .curve import LABELS, CurvePoint, Entry, curve_of, goal_of, knee
from .moves import ListMoves, Move

_MOST_MOVES_LISTED = 25  # under each point of the table; `--point N` lists them all
_INDENT, _WIDTH = " " * 7, 100


def front_summary(front: Sequence[Entry]) -> str:
    """One line on a front that has points."""
    curve, label = curve_of(front), LABELS[goal_of(front)]

    def described(point: CurvePoint) -> str:
        return f"cost {figure(point.cost)}, {label} {figure(point.value)}"

    if len(curve) == 1:
        return f"a front of 1 point ({described(curve[0])})"
    summary = f"a front of {len(curve):,} points, from ({described(curve[0])}) to ({described(curve[-1])})"
    number = knee(front)
    return summary if number is None else f"{summary}; its knee is point {number}"


def numbered_entries(
    front: Sequence[Entry],
    today: CurvePoint | None,
    list_moves: ListMoves | None,
    paybacks: Sequence[Payback] = (),
) -> list[dict[str, Any]]:
    """The entries with all that the table shows of them. Keys that need today's layout are null without."""
    marked, entries = knee(front), []
    for number, entry in enumerate(front, 1):
        saving, moved = None, None
        if today and list_moves:
            saving = difference(today.cost, entry["cost"])
            moves = list_moves(entry)
            moved = [{"department": name, "from": old, "to": new} for name, old, new in moves]
        entries.append({"point": number, "knee": number == marked, **entry, "saving": saving, "moved": moved})
    for entry, payback in zip(entries, paybacks, strict=False):
        entry.update(
            move_cost=payback.move_cost, running_saving=payback.running_saving, payback=payback.periods
        )
    return entries


def paybacks_of(problem: Problem, front: Sequence[Entry], today: CurvePoint | None) -> list[Payback]:
    """One for each point, or none if moving has no price."""
    if today is None or problem.annotations.move_costs is None:
        return []
    layouts = (kind_of(problem.plain).layout_of(problem.plain, entry) for entry in front)
    savings = (difference(today.cost, entry["cost"]) for entry in front)
    return list(filter(None, map(partial(payback_of, problem), layouts, savings)))


def paybacks_as_text(problem: Problem, paybacks: Sequence[Payback]) -> str:
    """From the fewest moves to the most."""
    money, running = problem.annotations.currency, cost_unit(problem) or "each period"
    rows: list[Sequence[object]] = [
        ("point", heading("cost of moves", money), heading("saving", running), "net of the moves", "payback")
    ]
    for number, payback in reversed(list(enumerate(paybacks, 1))):
        time = None if payback.periods is None else periods(payback.periods, problem)
        net = payback.running_saving - payback.move_cost
        rows.append((number, *map(amount, (*payback, net)), time))
    return columns(rows)


def front_as_text(
    front: Sequence[Entry], today: CurvePoint | None = None, list_moves: ListMoves | None = None
) -> str:
    """A row for each point, with the knee marked. Moves read from the fewest to the most."""
    goal, marked, curve = goal_of(front), knee(front), curve_of(front)
    numbers = range(len(front), 0, -1) if goal == MOVES else range(1, len(front) + 1)
    headings = ["point", "cost", LABELS[goal], *(["saving", "of today", "of best saving"] if today else [])]
    rows: list[Sequence[object]] = [[*headings, ""]]
    if today and not (goal == MOVES and today == curve[-1]):
        rows.append(["today", figure(today.cost), figure(today.value), "", "", "", ""])
    for number in numbers:
        cost, value = curve[number - 1]
        saving = _saving(today.cost, cost, curve[0].cost) if today else []
        rows.append([number, figure(cost), figure(value), *saving, "knee" if number == marked else ""])

    table = columns(rows).split("\n")
    lines = table[: -len(front)]
    for number, line in zip(numbers, table[-len(front) :], strict=True):
        lines.append(line)
        if goal == MOVES and list_moves:
            lines += _wrapped(list_moves(front[number - 1]))
    return "\n".join(lines)


def _saving(today: Number, cost: Number, cheapest: Number) -> list[str | None]:
    saving, best = difference(today, cost), difference(today, cheapest)
    return [
        figure(saving),
        f"{saving / abs(today):.1%}" if today else None,
        f"{saving / best:.1%}" if best > 0 else None,
    ]


def _wrapped(moves: Sequence[Move]) -> list[str]:
    """Indented lines, with no move broken across two."""
    parts = [f"{name} {old} -> {new}" for name, old, new in moves[:_MOST_MOVES_LISTED]]
    if len(moves) > len(parts):
        parts.append(f"and {len(moves) - len(parts)} more")
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(part) < _WIDTH:
            lines[-1] += f"; {part}"
        else:
            lines.append(_INDENT + part)
    return lines


def point_as_text(
    front: Sequence[Entry], number: int, today: CurvePoint | None, list_moves: ListMoves | None
) -> str:
    """A point's values and, given today's layout, its saving and every move."""
    entry, goal = front[number - 1], goal_of(front)
    values = f"cost {figure(entry['cost'])}, {LABELS[goal]} {figure(entry[goal])}"
    lines = [f"point {number} of {len(front)}{', the knee' if number == knee(front) else ''}: {values}"]
    if today and list_moves:
        lines.append(
            f"saving {figure(difference(today.cost, entry['cost']))} on today's {figure(today.cost)}"
        )
        if moves := list_moves(entry):
            lines.append(columns([("department", "from", "to"), *moves]))
    return "\n".join(lines)
