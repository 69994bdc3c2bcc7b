"""What goes where, from today's layout to a point of a front."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.geometry.rectangles import bounding_box
from swapyard_solver.problem import Layout
from swapyard_solver.registry import kind_of

from .curve import Entry


class Move(NamedTuple):
    department: str
    old_place: str
    new_place: str


def moves_to(entry: Entry, today: Mapping[str, str]) -> list[Move]:
    """The moves between sites. A department is followed by the one whose site it takes."""
    layout = entry["layout"]
    moving = [name for name in layout if layout[name] != today[name]]
    leaves = {today[name]: name for name in moving}
    taken = {layout[name] for name in moving}
    moves: dict[str, Move] = {}
    # Chains that end on a spare site are followed from their beginning; the rest are rings.
    for first in sorted(moving, key=lambda name: today[name] in taken):
        name = first
        while name is not None and name not in moves:
            moves[name] = Move(name, today[name], layout[name])
            name = leaves.get(layout[name])
    return list(moves.values())


ListMoves = Callable[[Entry], list[Move]]


def moves_from(instance: Any, today: Layout) -> ListMoves:
    """A function that lists the moves to any entry of a front, for any kind of problem."""
    instance, today = instance.plain, instance.plain_layout(today)
    if isinstance(instance, Instance):
        return lambda entry: moves_to(entry, instance.named(today))

    def listed(entry: Entry) -> list[Move]:
        layout = kind_of(instance).layout_of(instance, entry)
        moves = map(Move, instance.departments, _places(instance, today), _places(instance, layout))
        return [move for move, moved in zip(moves, instance.moved(layout, today), strict=True) if moved]

    return listed


def _places(instance: Any, layout: Layout) -> list[str]:
    """Each department's bounding box, as in "20 x 15 at 30,0", and the way that a machine faces."""
    facing = instance.fields_of(layout).get("facing") or {}
    places = []
    for name, region in zip(instance.departments, instance.regions(layout), strict=True):
        x, y, width, height = (round(length, 9) + 0.0 for length in bounding_box(region).tolist())
        way = f" facing {facing[name]}" if name in facing else ""
        places.append(f"{width:.4g} x {height:.4g} at {x:.4g},{y:.4g}{way}")
    return places
