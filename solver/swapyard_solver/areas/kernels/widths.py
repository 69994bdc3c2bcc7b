"""Cutting a region back to the part that a square of its min width can slide about in.

The pieces' edges divide the region's bounding box into a grid. Each column of the grid is a bit mask of rows.
"""

from typing import Any

from ...plant.matrices import Array
from ...vectors.compiler import called, inlined
from .state import MOST_LINES, Model, Workspace


@called
def _add_line(lines: Array, count: int, place: float) -> int:
    """Insert a place into the sorted lines, unless it is there or they are full. Returns the new count."""
    at = 0
    while at < count and lines[at] < place:
        at += 1
    if count == MOST_LINES or (at < count and lines[at] == place):
        return count
    for line in range(count, at, -1):
        lines[line] = lines[line - 1]
    lines[at] = place
    return count + 1


@called
def _paint(work: Workspace, columns: int, rows: int, boxes: Array, box: int, is_own: bool) -> None:
    mask = 0
    for row in range(rows):
        if boxes[box, 1] <= work.down[row] and work.down[row + 1] <= boxes[box, 3]:
            mask |= 1 << row
    for column in range(columns):
        if boxes[box, 0] <= work.across[column] and work.across[column + 1] <= boxes[box, 2]:
            work.columns[column].solid |= mask
            work.columns[column].own |= mask * is_own


@called
def _draw_grid(model: Model, work: Workspace, count: int, needs: Any) -> tuple[int, int]:
    """Paint the clipped pieces and the pillars among them. Returns the numbers of columns and rows."""
    across = down = 0
    for piece in range(count):
        for side in range(0, 4, 2):
            across = _add_line(work.across, across, work.clipped[piece, side])
            down = _add_line(work.down, down, work.clipped[piece, side + 1])
    for column in work.columns[:across]:
        column.solid = column.own = column.reached = 0
    for piece in range(count):
        _paint(work, across - 1, down - 1, work.clipped, piece, True)
    left, top, right, bottom = work.across[0], work.down[0], work.across[across - 1], work.down[down - 1]
    pillars = model.pillars
    for pillar in range(needs.first_pillar, needs.end_pillar):
        box = pillars[pillar]
        if box[0] < right and box[2] > left and box[1] < bottom and box[3] > top:
            _paint(work, across - 1, down - 1, pillars, pillar, False)
    return across - 1, down - 1


@called
def _long_runs(down: Array, mask: int, width: float, touching: int) -> tuple[int, float]:
    """The mask's runs that are `width` long and share a row with `touching`, and the greatest length."""
    kept, longest, row = 0, 0.0, 0
    while mask >> row:
        first = row
        while (mask >> row) & 1:
            row += 1
        run = (1 << row) - (1 << first)
        if run & touching and down[row] - down[first] >= width:
            kept, longest = kept | run, max(longest, down[row] - down[first])
        row += 1
    return kept, longest


@inlined
def _largest_square(work: Workspace, columns: int, enough: float) -> float:
    largest = 0.0
    for first in range(columns):
        mask = work.columns[first].solid
        for last in range(first, columns):
            mask &= work.columns[last].solid
            span = work.across[last + 1] - work.across[first]
            if span > largest:
                largest = max(largest, min(span, _long_runs(work.down, mask, 0.0, mask)[1]))
            if largest >= enough:
                return enough
    return largest


@inlined
def _list_windows(work: Workspace, columns: int, width: float) -> int:
    """List each span of columns that the square covers as it slides across, with the rows where it fits."""
    count, first, last = 0, 0, 0
    while last < columns and work.across[last + 1] < work.across[0] + width:
        last += 1
    while last < columns:
        window = work.windows[count]
        window.first, window.last, window.solid, window.reached = first, last, work.columns[first].solid, 0
        for column in work.columns[first : last + 1]:
            window.solid &= column.solid
        count += 1
        if first < last and work.across[first + 1] + width <= work.across[last + 1]:
            first += 1
        else:
            last += 1
    return count


@inlined
def _slide_square(work: Workspace, columns: int, width: float) -> None:
    """Mark what the square reaches from the roomiest place where it fits."""
    count, windows = _list_windows(work, columns, width), work.windows
    most_room, start, start_rows = 0.0, 0, 0
    for index in range(count):
        window = windows[index]
        longest = _long_runs(work.down, window.solid, width, window.solid)[1]
        room = longest * (work.across[window.last + 1] - work.across[window.first])
        if room > most_room:
            runs = _long_runs(work.down, window.solid, longest, window.solid)[0]
            most_room, start, start_rows = room, index, runs & -runs
    windows[start].reached = start_rows
    spreading = True
    while spreading:
        spreading = False
        for index in range(count):
            window = windows[index]
            beside = windows[max(index - 1, 0)].reached | windows[min(index + 1, count - 1)].reached
            reached = _long_runs(work.down, window.solid, width, window.reached | beside)[0]
            spreading |= reached != window.reached
            window.reached = reached
    for window in windows[:count]:
        for column in work.columns[window.first : window.last + 1]:
            column.reached |= window.reached


@inlined
def _list_reached(work: Workspace, columns: int, hair: float) -> int:
    """Replace the clipped pieces by what was reached of them. Returns their count."""
    count, first, pieces = 0, 0, work.clipped
    for end in range(1, columns + 1):
        mask = work.columns[first].own & work.columns[first].reached
        if end < columns and work.columns[end].own & work.columns[end].reached == mask:
            continue
        row = 0
        while mask >> row and count < len(pieces) - 1:
            top = row
            while (mask >> row) & 1:
                row += 1
            pieces[count, 0], pieces[count, 1] = work.across[first], work.down[top]
            pieces[count, 2], pieces[count, 3] = work.across[end], work.down[row]
            count += min(work.across[end] - work.across[first], work.down[row] - work.down[top]) > hair
            row += 1
        first = end
    return count


@called
def keep_wide_part(
    model: Model, work: Workspace, department: int, count: int, hair: float
) -> tuple[int, float]:
    """Drop the narrow parts of the clipped pieces. Returns the new count, and the width of what is left.

    If no square of the min width fits, the largest that does is used in its place.
    """
    needs = model.needs[department]
    columns, rows = _draw_grid(model, work, count, needs)
    if max(columns, rows) + 1 == MOST_LINES:  # too intricate to judge here, so the layout's check will
        return count, needs.min_width
    width = _largest_square(work, columns, needs.min_width)
    _slide_square(work, columns, width * (1 - 2e-7))
    for column in work.columns[:columns]:
        if column.own & ~column.reached:
            return _list_reached(work, columns, hair), width
    return count, width


@called
def keep_best_rectangle(model: Model, work: Workspace, department: int, count: int) -> None:
    """Make the first clipped piece the largest rectangle within them all, favouring a wide one."""
    needs, best, piece = model.needs[department], 0.0, work.clipped[0]
    columns, _ = _draw_grid(model, work, count, needs)
    for first in range(columns):
        mask = work.columns[first].own
        for last in range(first, columns):
            mask &= work.columns[last].own
            width, row = work.across[last + 1] - work.across[first], 0
            while mask >> row:
                top = row
                while (mask >> row) & 1:
                    row += 1
                height = work.down[row] - work.down[top]
                worth = width * height * min(width, height, needs.width + 1e-9)
                if worth > best:
                    best, piece[0], piece[1] = worth, work.across[first], work.down[top]
                    piece[2], piece[3] = work.across[last + 1], work.down[row]
                row += 1
