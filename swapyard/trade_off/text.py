"""A front as plain text, and as the JSON of `swapyard front`."""

from collections.abc import Sequence
from typing import Any

from swapyard_db.queries.records import difference
from swapyard_solver.assignment.trade_off.goals import MOVES
from swapyard_solver.plant.matrices import Number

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
    front: Sequence[Entry], today: CurvePoint | None, list_moves: ListMoves | None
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
    return entries


def front_as_text(
    front: Sequence[Entry], today: CurvePoint | None = None, list_moves: ListMoves | None = None
) -> str:
    """A row for each point, with the knee marked. Moves read from the fewest to the most."""
    goal, marked, curve = goal_of(front), knee(front), curve_of(front)
    numbers = range(len(front), 0, -1) if goal == MOVES else range(1, len(front) + 1)
    heading = ["point", "cost", LABELS[goal], *(["saving", "of today", "of best saving"] if today else [])]
    rows: list[Sequence[object]] = [[*heading, ""]]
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
