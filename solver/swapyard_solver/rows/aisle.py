"""Choosing where the aisle runs on a floor, and finding where each department may then stand along it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry.floor import Cell, Floor
from ..geometry.rectangles import NOWHERE, corners
from ..plant.matrices import Array
from ..plant.names import listing
from .problem import NORTH, SOUTH, RowProblem
from .shapes import sizes_in_rows

Span = tuple[float, float]


class Aisle(NamedTuple):
    top: float  # its north edge
    facings: tuple[int, ...]  # of each row
    sizes: Array  # each department's length and depth
    spans: list[list[list[Span]]]  # [row][department]: the stretches of x that its centre may take

    @property
    def homeless(self) -> list[int]:
        """The departments that have no place in any row."""
        return [index for index, its in enumerate(zip(*self.spans, strict=True)) if not any(its)]


def drawn_aisle(floor: Floor) -> Array | None:
    """The longest rectangle of a plan's aisle cells that runs from west to east, if there is one."""
    if floor.cells is None or floor.cell is None:
        return None
    is_aisle, best = floor.cells == Cell.AISLE, (1, 0, 0)  # its length, first column and row
    for row, cells in enumerate(is_aisle):
        for first, end in np.flatnonzero(np.diff(cells, prepend=False, append=False)).reshape(-1, 2).tolist():
            best = (end - first, first, row) if end - first > best[0] else best
    length, first, row = best
    width = int(np.append(is_aisle[row:, first : first + length].all(axis=1), False).argmin())
    return np.array([first, row, length, width]) * floor.cell if 0 < width < length else None


def place_aisle(problem: RowProblem) -> Aisle:
    """The aisle that leaves departments most places. Raises InputError if the rows plainly cannot fit."""
    floor, width, names = problem.floor, problem.aisle_width, problem.departments
    most_depth = (floor.depth - width) / problem.rows
    sizes = sizes_in_rows(problem.footprints, problem.areas, problem.least_sides, width, most_depth)
    for index, region in problem.fixed.items():
        if len(region) > 1:
            raise InputError(f"{names[index]} is fixed on several rectangles, but in a row it must be one")
        sizes[index] = sizes[index] if problem.footprints.is_machine[index] else region[0, 2:]
    if sideways := np.flatnonzero(~problem.may_face[:, [SOUTH, NORTH]].any(axis=1)).tolist():
        raise InputError(
            f"{listing(names[k] for k in sideways)} must face east or west, but the aisle of --rows runs "
            "from west to east, so every front looks north or south"
        )

    def merit(aisle: Aisle) -> tuple[float, ...]:
        each = [its for row in aisle.spans for its in row]
        return (
            -len(aisle.homeless),
            sum(map(bool, each)),
            round(sum(b - a for its in each for a, b in its), 6),
        )

    choices = [(SOUTH, NORTH)] if problem.rows == 2 else [(SOUTH,), (NORTH,)]
    tops = dict.fromkeys(
        min(max(top, 0.0), max(0.0, floor.depth - width)) for top in _tops_to_try(problem, sizes)
    )
    aisle = max((_aisle_at(problem, top, facings, sizes) for facings in choices for top in tops), key=merit)
    _require_fit(problem, aisle)
    return aisle


def _tops_to_try(problem: RowProblem, sizes: Array) -> Iterator[float]:
    floor, width = problem.floor, problem.aisle_width
    drawn = drawn_aisle(floor)
    if drawn is not None and math.isclose(drawn[3], width):
        yield float(drawn[1])
        return
    deepest = float((sizes[:, 1] + problem.footprints.rooms[:, 2]).max())
    if not problem.fixed:
        yield from (deepest, (floor.depth - width) / 2, floor.depth - width - deepest)
    edges = list(problem.fixed.values())[:1] or [floor.closed, *problem.barred.values()]
    for edge in np.unique(corners(np.vstack(edges))[:, [1, 3]]).tolist():
        yield from (edge, edge - width, edge + deepest, edge - width - deepest)


def _aisle_at(problem: RowProblem, top: float, facings: tuple[int, ...], sizes: Array) -> Aisle:
    floor, slack = problem.floor, float(problem.slack.min()) / 4
    solid, closed, may_face = corners(floor.solid), corners(floor.closed), problem.may_face
    clear = _left_between(
        (0.0, floor.width), _in_the_way(solid, top, top + problem.aisle_width, 0, 0, slack), slack
    )
    left, right = max(clear, key=lambda span: span[1] - span[0], default=(0.0, 0.0))

    def spans_of(index: int, facing: int) -> list[Span]:
        half, depth = sizes[index, 0] / 2, sizes[index, 1]
        south, west, north, east = problem.footprints.margins(index, facing).tolist()
        upper = top - depth if facing == SOUTH else top + problem.aisle_width
        lower = upper + depth
        is_inside = upper - north >= -slack and lower + south <= floor.depth + slack
        if not is_inside or not may_face[index, facing]:
            return []
        least, most = max(left, west) + half, min(right, floor.width - east) - half
        if index in problem.fixed:
            x, y = problem.fixed[index][0, :2].tolist()
            least, most = max(least, x + half), min(most, x + half) if abs(y - upper) <= slack else -math.inf
        taken = [
            *_in_the_way(closed, upper, lower, half, half, slack),
            *_in_the_way(corners(problem.barred.get(index, NOWHERE)), upper, lower, half, half, slack),
            *_in_the_way(solid, upper - north, lower + south, half, half, slack),
            *_in_the_way(solid, upper, lower, half + west, half + east, slack),
        ]
        return _left_between((least, most), taken, slack)

    return Aisle(
        top, facings, sizes, [[spans_of(k, facing) for k in range(problem.size)] for facing in facings]
    )


def _in_the_way(
    boxes: Array, upper: float, lower: float, west: float, east: float, slack: float
) -> list[Span]:
    """The stretches of x that these boxes rule out, for something that reaches so far west and east of x."""
    if not len(boxes):
        return []
    met = boxes[(boxes[:, 1] < lower - slack) & (boxes[:, 3] > upper + slack)]
    return [(left - east, right + west) for left, _, right, _ in met.tolist()]


def _left_between(whole: Span, taken: list[Span], slack: float) -> list[Span]:
    """What is left of a span. The ends of those that are taken stay free, so some may be single points."""
    spans, (least, most) = [], whole
    for first, end in [*sorted(taken), (math.inf, math.inf)]:
        if min(first, most) >= least - slack:
            spans.append((least, max(least, min(first, most))))
        least = max(least, end)
    return spans


def _require_fit(problem: RowProblem, aisle: Aisle) -> None:
    floor, names, footprints = problem.floor, problem.departments, problem.footprints
    rows = "one row" if problem.rows == 1 else "two rows"
    advice = (
        "; the aisle runs from west to east, along the floor's first size"
        if floor.depth > floor.width
        else ""
    )
    if homeless := aisle.homeless:
        causes = ["the floor is too shallow, or blocked"]
        causes += ["the rules on places leave no one straight aisle"] * bool(problem.fixed or problem.barred)
        causes += ["some may not be turned to face it"] * (not problem.may_face[homeless].all())
        raise InputError(
            f"{listing(names[k] for k in homeless)} cannot stand in {rows} on the {floor.size} floor, beside "
            f"an aisle {problem.aisle_width:g} wide: {'; or '.join(causes)}{advice}"
        )
    lengths, clearance = aisle.sizes[:, 0], np.sort(footprints.clearance)
    # In each row, all but one machine can claim a gap of their own, which is at least their clearance.
    needed = float(lengths.sum() + clearance[: -problem.rows].sum())
    usable = sum(any(row) for row in aisle.spans)
    if needed > usable * floor.width * (1 + 1e-9):
        more = ", --rows 2" if problem.rows == 1 else ", a deeper one" if usable == 1 else ""
        raise InputError(
            f"the {floor.size} floor is too short for {rows}: the fronts and their clearances need "
            f"at least {needed:.6g}, and it has {usable * floor.width:g}{advice}; "
            f"give a longer floor{more}, or no floor"
        )
