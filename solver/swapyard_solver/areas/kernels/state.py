"""The arrays that the kernels work on.

A layout is a forest of slicing trees, one for each room: a connected part of the floor. Nodes are numbered
with the movable departments first, then the gaps, which are leaves that hold spare area, then the cuts,
then the rooms. A room's node has its tree as its first child.
"""

from typing import Any, NamedTuple

import numpy as np

from ...plant.matrices import Array
from ...vectors.references import by_reference

# Nodes are stored as 16-bit numbers. This widens one, so that it mixes with counters and with -1.
signed: Any = np.int64

LANES = 8  # departments that are priced at a time

# A cut along axis 0 puts its first child on the left, and along axis 1 on top.
LINK = np.dtype([("child", "u2", 2), ("parent", "u2"), ("axis", "u2")])

# A node's plot of floor. The fields after `area` are for departments only.
PLOT = np.dtype(
    [
        ("low", "f8", 2),
        ("high", "f8", 2),
        ("area", "f8"),  # of open floor
        ("wanted", "f8"),  # the area that a plot of this shape would need to hold the department
        ("fault", "f8"),  # how far it is from valid, as a cost
        ("shape_penalty", "f8"),  # a cost for thin offshoots, which are valid but of no use
        ("centre", "f8", 2),
    ]
)

NEEDS = np.dtype(
    [
        ("area", "f8"),
        ("width", "f8"),  # the least that a rectangle's short side may be, by either limit
        ("min_width", "f8"),
        ("max_aspect", "f8"),
        ("weight", "f8"),  # the cost of a fault of unit length
        ("zone", "i8"),  # departments that may use the same floor share a zone; zone 0 is all of it
        ("first_pillar", "i8"),  # those that may stand within its min width
        ("end_pillar", "i8"),
    ]
)

RATED_PAIR = np.dtype([("first", "u2"), ("second", "u2"), ("rating", "f8")], align=True)

GAP_LIMIT = np.dtype(
    [("first", "u2"), ("second", "u2"), ("least", "f8"), ("most", "f8"), ("weight", "f8")], align=True
)
# A gap limit's fault as a cost, before the move in hand and after it.
GAP_FAULT = np.dtype([("kept", "f8"), ("tried", "f8")])

MOST_LINES = 62  # of the grid on which widths are measured, so that a column's rows fit in one integer
# Bit masks of a column's rows: the department's own, those and the pillars', and those that a square reaches.
COLUMN = np.dtype([("own", "i8"), ("solid", "i8"), ("reached", "i8")])
# Neighbouring columns, with the rows that are solid in all of them.
WINDOW = np.dtype([("first", "i8"), ("last", "i8"), ("solid", "i8"), ("reached", "i8")])

# Departments that slide together, and how far they may go each way.
ROW = np.dtype([("first", "i8"), ("end", "i8"), ("axis", "i8"), ("back", "f8"), ("ahead", "f8")])

# The running figures of a walk.
TOTALS = np.dtype(
    [
        ("cost", "f8"),  # flow times distance
        ("walls", "f8"),  # minus the ratings of neighbours, with part of each for too short a wall
        ("closeness", "f8"),
        ("fault", "f8"),
        ("shape_penalty", "f8"),
        ("best", "f8"),  # the lowest score of a valid tree so far
        ("stamp", "i8"),
        ("cuts", "i8"),  # how many nodes of each sort the move in hand has touched
        ("departments", "i8"),
        ("gaps", "i8"),
    ]
)


@by_reference
class Model(NamedTuple):
    """An instance as the kernels see it. Fixed departments are numbered after the movable ones."""

    movable: int
    leaves: int
    first_room: int
    needs: Array
    flow: Array  # float32 and symmetric, with rows padded to whole vectors
    flow_once: Array  # the same above the diagonal, and zero elsewhere
    partner_start: Array  # where each department's heaviest links begin in the next two
    partners: Array
    partner_flow: Array
    rated: Array  # empty unless the objective is closeness
    least_wall: float
    tiles: Array  # the open floor, as rows of left, top, right and bottom
    tile_start: Array  # where the tiles of each zone and room begin
    pillars: Array  # in the same form as tiles
    gap_limits: Array
    grid: float  # if above 0, every cut is moved to the nearest multiple of it
    whole_width: bool  # min widths hold for every part of a department, not only its bounding box
    only_rectangles: bool  # even where a plot wraps round a fixed department
    by_edges: bool  # walls or gaps count, so every move needs each department's exact pieces
    euclidean: bool
    plain: bool  # the floor is one rectangle, open to all
    loose: bool  # there is spare area to share out
    unit: float  # roughly what one misplaced department costs


@by_reference
class Workspace(NamedTuple):
    """One thread's tree and its scratch space."""

    links: Array
    plots: Array
    saved: Array  # the plots as they were before the move in hand
    best_links: Array
    best_areas: Array
    penalties: Array  # what the fault of each department, and then of each gap limit, is multiplied by
    gap_faults: Array
    totals: Array  # of one record
    x: Array  # every department's centroid, as float32
    y: Array
    pieces: Array  # each department's rectangles, as rows of left, top, right and bottom
    piece_count: Array
    saved_pieces: Array
    saved_piece_count: Array
    cuts: Array  # the nodes that the move in hand has touched, with parents before children
    departments: Array
    gaps: Array
    stamps: Array
    rows: Array
    members: Array  # of those rows
    pulls: Array  # how far off each of a row's partners is, and the flow with it
    clipped: Array  # the tiles within one plot
    backing: Array  # the length of wall that each of those shares with others, by axis
    across: Array  # the lines of the grid on which widths are measured
    down: Array
    columns: Array
    windows: Array
    random: Array
    stop: Array
